// A board that is simulated in steps of a second: the water gains 1 degree in each while it is
// heated, and else loses 1 in ten. The button is pressed after 2 s, and the kettle is lifted from
// 30 s to 40 s.

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct Board {
    uint64_t (*millis)(void);
    int32_t (*wait)(uint64_t until);
    int8_t (*celsius)(void);
    void (*set_heater)(bool is_on);
    void (*beep)(uint8_t times);
};

void kettle_run(const struct Board *board);

enum { TIMEOUT = -1, BUTTON, LIFTED, PLACED, DESCALED, MEASURED };

static int second = 0, tenths = 200;
static bool is_heating = false;

static uint64_t millis(void) { return second * UINT64_C(1000); }

static int32_t wait(uint64_t until) {
    if (until <= millis()) return TIMEOUT;
    if (++second > 1000) exit(0);
    tenths += is_heating ? 10 : -(tenths > 200);
    return second == 2 ? BUTTON : second == 30 ? LIFTED : second == 40 ? PLACED : MEASURED;
}

static int8_t celsius(void) { return tenths / 10; }

static void set_heater(bool is_on) {
    is_heating = is_on;
    printf("%3d s, %3d C: heater %s\n", second, celsius(), is_on ? "on" : "off");
}

static void beep(uint8_t times) { printf("%3d s, %3d C: beep x%d\n", second, celsius(), times); }

int main(void) {
    kettle_run(&(struct Board){millis, wait, celsius, set_heater, beep});
    return 1;
}
