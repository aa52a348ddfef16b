//! Pause, resume, step, speed and the readings of zero time.

use std::time::Duration;

use harelay::{Clock, Handle, Runner, Time, ZeroTime};
use tokio::time::sleep;

use crate::harness::{chart, crosswalk};

fn start(runner: Runner) -> Handle {
    let handle = runner.handle();
    tokio::spawn(runner.run_async());
    handle
}

async fn status(handle: &Handle) -> String {
    let look =
        handle.inspect(|chart| format!("{} {}", chart.now(), chart.active_states().join(" ")));
    look.await.unwrap()
}

#[tokio::test(start_paused = true)]
async fn a_pause_stops_the_clock_and_holds_events_and_a_step_takes_one_thing() {
    let handle = start(Runner::new(crosswalk()));
    sleep(Duration::from_secs(1)).await;
    handle.pause();
    handle.send("police").unwrap();
    handle.send("police").unwrap();
    sleep(Duration::from_secs(100)).await;
    assert_eq!(status(&handle).await, "1s red");
    for expected in ["1s yellow_on", "1s red", "9s green"] {
        handle.step();
        sleep(Duration::from_secs(100)).await;
        assert_eq!(status(&handle).await, expected);
    }
    handle.resume();
    sleep(Duration::from_secs(7)).await;
    assert_eq!(status(&handle).await, "16s yellow");
}

#[tokio::test(start_paused = true)]
async fn stopping_takes_the_events_that_a_pause_has_held() {
    let runner = Runner::new(crosswalk());
    let handle = runner.handle();
    handle.pause();
    handle.send("power").unwrap();
    handle.stop();
    assert!(runner.run_async().await.unwrap().is_in("off"));
}

#[tokio::test(start_paused = true)]
async fn a_change_of_speed_holds_from_then_on() {
    let handle = start(Runner::new(crosswalk()));
    sleep(Duration::from_secs(1)).await;
    handle.set_speed(Clock::scaled(4.0).unwrap());
    sleep(Duration::from_secs(2)).await;
    assert_eq!(status(&handle).await, "9s green");
}

/// The clock jumps past the first timer, as it does for a thread that wakes late.
async fn times_of_ticks(reading: ZeroTime) -> (Vec<Time>, Duration) {
    let body = r##"<state id="s">
        <transition h:after="1s" target="s"><send event="tick" target="#_parent"/></transition>
    </state>"##;
    let handle = start(Runner::new(chart("", body).instantiate()).zero_time(reading));
    status(&handle).await;
    tokio::time::advance(Duration::from_millis(1300)).await;
    let mut ticks = handle.outputs();
    let times =
        vec![ticks.recv_async().await.unwrap().time, ticks.recv_async().await.unwrap().time];
    (times, handle.lateness().await.unwrap().worst())
}

#[tokio::test(start_paused = true)]
async fn lateness_adds_up_only_if_transitions_take_time() {
    let late = Duration::from_millis(300);
    for (reading, expected) in
        [(ZeroTime::Instantaneous, [1000, 2000]), (ZeroTime::Elapsing, [1300, 2300])]
    {
        assert_eq!(times_of_ticks(reading).await, (expected.map(Time::from_millis).into(), late));
    }
}
