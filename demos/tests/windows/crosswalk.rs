use harelay::{Chart, Clock, Runner, Running};
use harelay_demos::crosswalk::{CHART, connect};
use harelay_demos::ui::CrosswalkWindow;
use slint::ComponentHandle;
use slint::platform::Key;

use crate::harness::{User, catch_up, on_the_gui_thread};

struct Street {
    window: CrosswalkWindow,
    chart: Running,
}

impl User for Street {
    type Window = CrosswalkWindow;

    fn window(&self) -> &CrosswalkWindow {
        &self.window
    }

    fn settle(&mut self) {
        catch_up(&self.chart);
    }
}

impl Street {
    fn new() -> Self {
        let (window, chart) = (CrosswalkWindow::new().unwrap(), Chart::parse(CHART).unwrap());
        let running = Runner::new(chart.instantiate()).clock(Clock::virtual_time()).spawn();
        connect(&window, chart, &running).unwrap();
        window.show().unwrap();
        let mut street = Self { window, chart: running };
        street.settle();
        street
    }

    /// The traffic light, the pedestrian signal and the states that are lit.
    fn look(&self) -> String {
        let lit = self.list().into_iter().filter(|row| row.accessible_item_selected().unwrap());
        let states: Vec<_> = lit.map(|row| row.accessible_label().unwrap()).collect();
        format!(
            "{}, {}: {}",
            self.read("Traffic light"),
            self.read("Pedestrian signal"),
            states.join(" ")
        )
    }

    /// Lets time pass up to the next timer, and gives that time.
    fn wait(&mut self) -> String {
        self.chart.step();
        self.settle();
        self.chart.inspect(|chart| chart.now().to_string()).wait().unwrap()
    }
}

#[test]
fn the_cross_button_brings_green_after_two_seconds() {
    on_the_gui_thread(|| {
        let mut street = Street::new();
        assert_eq!(street.look(), "red, stop: on normal red");
        street.click("Cross");
        assert_eq!(street.look(), "red, wait: on normal red");
        assert_eq!(street.wait(), "2s");
        assert_eq!(street.look(), "green, walk: on normal green");
        assert_eq!(street.wait(), "8s");
        assert_eq!(street.look(), "yellow, stop: on normal yellow");
    });
}

#[test]
fn the_police_make_it_flash_and_power_switches_it_off() {
    on_the_gui_thread(|| {
        let mut street = Street::new();
        street.wait();
        street.click("Police");
        assert_eq!(street.look(), "yellow, dark: on flashing yellow_on");
        street.wait();
        assert_eq!(street.look(), "dark, dark: on flashing yellow_off");
        street.click("Police");
        assert_eq!(street.look(), "green, walk: on normal green");
        street.click("Power");
        assert_eq!(street.look(), "dark, dark: off");
        street.click("Power");
        assert_eq!(street.look(), "red, stop: on normal red");
    });
}

#[test]
fn it_works_from_the_keyboard_and_from_a_screen_reader() {
    on_the_gui_thread(|| {
        let mut street = Street::new();
        street.press("c");
        assert_eq!(street.read("Pedestrian signal"), "wait");
        street.press("O");
        assert_eq!(street.look(), "dark, dark: off");
        street.element("Power").invoke_accessible_default_action();
        street.settle();
        assert_eq!(street.read("Traffic light"), "red");
        street.press(Key::Tab);
        street.press(Key::Tab);
        street.press(Key::Return);
        assert_eq!(street.read("Traffic light"), "yellow");
        street.press("p");
        assert_eq!(street.read("Traffic light"), "red");
    });
}
