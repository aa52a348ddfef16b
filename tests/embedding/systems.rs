//! A system on a thread and as a task, and the one driver under all ways of running a model.

use std::path::Path;
use std::time::Duration;

use harelay::engine::Simulation;
use harelay::script::{self, Script, Stepper};
use harelay::systems::{Run, System, SystemLoader, Tracer};
use harelay::{Clock, Event, Handle, RecvError, RunError, Runner, SendError, Time, ZeroTime};
use tokio::time::sleep;

use crate::harness::{chart, crosswalk};

/// Two crosswalks, of which the far one gets each press of the button after a lag.
const STREET: &str = r#"<system xmlns="urn:harelay:system:1">
  <parameter name="lag" value="1s"/><input name="button"/><output name="light"/>
  <chart name="near" src="crosswalk.scxml"/><chart name="far" src="crosswalk.scxml"/>
  <delay name="wire" time="$lag"/><sink name="presses"/>
  <couple from="button" to="near wire presses"/><couple from="wire" to="far"/>
  <couple from="far.light" to="light"/>
</system>"#;

fn street(folder: &Path, lag: &str) -> System {
    std::fs::copy("demos/charts/crosswalk.scxml", folder.join("crosswalk.scxml")).unwrap();
    std::fs::write(folder.join("street.xml"), STREET).unwrap();
    SystemLoader::default().set("lag", lag).load(folder.join("street.xml")).unwrap()
}

/// A system with no chart: each `letter` comes out as `delivered` after two seconds.
fn post() -> System {
    let text = r#"<system><input name="letter"/><output name="delivered"/><delay name="van" time="2s"/>
        <couple from="letter" to="van"/><couple from="van" to="delivered"/></system>"#;
    SystemLoader::default().parse(text).unwrap()
}

async fn now(handle: &Handle<Run>) -> Time {
    handle.inspect(Run::now).await.unwrap()
}

#[test]
fn a_spawned_system_takes_input_gives_output_and_comes_back() {
    let running = Runner::of(post()).clock(Clock::virtual_time()).spawn();
    let mut outputs = running.outputs();
    let handle = running.handle();
    std::thread::spawn(move || handle.send(Event::new("letter").with_data(7)))
        .join()
        .unwrap()
        .unwrap();
    running.step();
    let output = outputs.recv().unwrap();
    assert_eq!(output.time, Time::from_secs(2));
    assert_eq!(output.message, Event::new("delivered").with_data(7));
    assert_eq!(running.stop().unwrap().system().unwrap().now(), Time::from_secs(2));
    assert_eq!(outputs.recv().unwrap_err(), RecvError::Closed);
}

#[tokio::test(start_paused = true)]
async fn an_event_without_an_input_is_given_back_and_the_system_goes_on() {
    let runner = Runner::of_with_capacity(post(), 1, 1);
    let handle = runner.handle();
    handle.send("letter").unwrap();
    assert_eq!(handle.try_send("letter"), Err(SendError::Full("letter".into())));
    // The input is full, and yet none of these waits.
    let refusal = Err(SendError::NoSuchInput("parcel".into()));
    assert_eq!(handle.send("parcel"), refusal);
    assert_eq!(handle.try_send("parcel"), refusal);
    assert_eq!(handle.send_async("parcel").await, refusal);
    tokio::spawn(runner.run_async());
    assert_eq!(handle.outputs().recv_async().await.unwrap().message.name(), "delivered");
}

#[tokio::test(start_paused = true)]
async fn a_system_is_paused_stepped_resumed_and_sped_up_as_a_chart_is() {
    let runner = Runner::of(post());
    let (handle, task) = (runner.handle(), tokio::spawn(runner.run_async()));
    sleep(Duration::from_secs(1)).await;
    handle.pause();
    handle.send("letter").unwrap();
    sleep(Duration::from_secs(100)).await;
    assert!(handle.inspect(Run::is_at_rest).await.unwrap());
    for seconds in [1, 3] {
        handle.step();
        assert_eq!(now(&handle).await, Time::from_secs(seconds));
    }
    handle.set_speed(Clock::scaled(4.0).unwrap());
    handle.resume();
    handle.send("letter").unwrap();
    sleep(Duration::from_secs(1)).await;
    assert_eq!(now(&handle).await, Time::from_secs(7));
    assert_eq!(handle.lateness().await.unwrap().count(), 1);
    handle.stop();
    task.await.unwrap().unwrap();
    let times: Vec<Time> = handle.outputs().map(|output| output.unwrap().time).collect();
    assert_eq!(times, [3, 5].map(Time::from_secs));
}

#[test]
fn the_states_of_a_system_have_their_charts_paths() {
    let folder = tempfile::tempdir().unwrap();
    let running = Runner::of(street(folder.path(), "1s")).clock(Clock::virtual_time()).spawn();
    let states = running.states();
    running.send("button").unwrap();
    for _ in 0..3 {
        running.step();
    }
    running.stop().unwrap();
    let states: Vec<_> = states.map(Result::unwrap).collect();
    let lines: Vec<String> =
        states.iter().map(|seen| format!("{} {}", seen.time(), seen.atomic().join(" "))).collect();
    assert_eq!(lines.first().unwrap(), "0s near.red far.red");
    assert_eq!(lines.last().unwrap(), "3s near.green far.green");
    let between = states.iter().find(|seen| seen.time() == Time::from_secs(2)).unwrap();
    for name in ["near.green", "near.on", "green", "far.on"] {
        assert!(between.contains(name), "{name} in {lines:?}");
    }
    for name in ["far.green", "near.red", "off", "near"] {
        assert!(!between.contains(name), "{name} in {lines:?}");
    }
}

#[test]
fn a_system_without_charts_has_no_states_and_says_so() {
    let running = Runner::of(post()).clock(Clock::virtual_time()).spawn();
    assert!(running.states().recv().unwrap().atomic().is_empty());
}

#[test]
fn a_block_that_fails_stops_the_system_and_is_named() {
    let text = r#"<system><input name="level"/><hold name="gauge"/>
        <couple from="level" to="gauge"/></system>"#;
    let running = Runner::of(SystemLoader::default().parse(text).unwrap()).spawn();
    running.send(Event::new("level").with_data("high")).unwrap();
    let Err(RunError::Fault(fault)) = running.join() else { panic!("no fault") };
    assert!(fault.to_string().contains("`gauge`"), "{fault}");
}

#[tokio::test(start_paused = true)]
async fn the_recording_of_a_live_system_replays() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("live.events");
    for seed in 0..10 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let runner = Runner::of(street(folder.path(), "3s")).record(&file).unwrap();
        let (handle, task) = (runner.handle(), tokio::spawn(runner.run_async()));
        for _ in 0..20 {
            sleep(Duration::from_millis(rng.u64(..12) * 500)).await;
            handle.send("button").unwrap();
        }
        handle.stop();
        let live = task.await.unwrap().unwrap();

        let script = Script::load(&file).unwrap();
        let replayed = script.run_on(script.model(SystemLoader::default()).unwrap()).unwrap();
        assert_eq!(replayed.now(), live.now());
        assert_eq!(replayed.system().unwrap().results(), live.system().unwrap().results());
        assert!(script.run_on(street(folder.path(), "4s")).is_err());
    }
}

#[test]
fn a_system_is_recorded_from_a_later_time_unless_it_has_taken_input() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("late.events");
    let mut late = post();
    late.advance(Time::from_secs(5)).unwrap();
    let running = Runner::of(late).clock(Clock::virtual_time()).record(&file).unwrap().spawn();
    running.send("letter").unwrap();
    running.step();
    let used = running.stop().unwrap();
    let recording = std::fs::read_to_string(&file).unwrap();
    assert!(recording.ends_with("at 5s\nsend letter\nat 7s\nexpect output delivered\n"));
    script::run(&file).unwrap();

    let refusal = Runner::of(used).record(&file).unwrap_err();
    assert!(refusal.to_string().contains("has taken input"), "{refusal}");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), recording);
}

#[tokio::test(start_paused = true)]
async fn the_trace_of_a_live_run_is_on_the_disk_while_it_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("trace.csv");
    let mut run = Run::from(crosswalk());
    run.trace(Tracer::new().track("state").csv(&file)).unwrap();
    tokio::spawn(Runner::of(run).run_async());
    sleep(Duration::from_secs(9)).await;
    assert!(std::fs::read_to_string(&file).unwrap().ends_with("8,state,green\n"));
}

/// Gives a model a `button` at 1 s and at 4.5 s, in three ways, and returns the recording of each.
fn recordings(make: impl Fn() -> Run, folder: &Path) -> [String; 3] {
    let file = folder.join("run.events");
    let read = || std::fs::read_to_string(&file).unwrap();

    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
    runtime.unwrap().block_on(async {
        let runner = Runner::of(make()).record(&file).unwrap();
        let (handle, task) = (runner.handle(), tokio::spawn(runner.run_async()));
        for millis in [1000, 3500] {
            sleep(Duration::from_millis(millis)).await;
            handle.send("button").unwrap();
        }
        sleep(Duration::from_millis(15_750)).await;
        handle.stop();
        task.await.unwrap().unwrap();
    });
    let by_task = read();

    let script = Script::parse("at 1s\nsend button\nat 4.5s\nsend button\nat 20.25s").unwrap();
    let mut stepper = Stepper::with_script(make(), script).unwrap();
    stepper.record(&file).unwrap();
    while stepper.next_input().is_some() {
        stepper.step().unwrap();
    }
    stepper.finish().unwrap();
    let by_script = read();

    let mut stepper = Stepper::new(make());
    stepper.record(&file).unwrap();
    for (millis, input) in [(1000, Some("button")), (4500, Some("button")), (20_250, None)] {
        while stepper.next_time().is_some_and(|time| time <= Time::from_millis(millis)) {
            stepper.step().unwrap();
        }
        stepper.wait(Time::from_millis(millis)).unwrap();
        if let Some(input) = input {
            stepper.send(input).unwrap();
        }
    }
    stepper.finish().unwrap();
    [by_task, by_script, read()]
}

#[test]
fn a_task_a_script_and_a_stepper_record_a_run_alike() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for [by_task, by_script, by_hand] in [
        recordings(|| crosswalk().into(), folder),
        recordings(|| street(folder, "1s").into(), folder),
    ] {
        assert!(by_task.contains("expect output light"), "{by_task}");
        assert_eq!(by_task, by_script);
        assert_eq!(by_task, by_hand);
    }
}

#[test]
fn a_recording_ends_with_the_input_that_has_caused_a_fault() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("fault.events");
    let body = r#"<state id="calm"><transition event="go" target="spin"/></state>
        <state id="spin"><transition target="spin"/></state>"#;
    let runner = Runner::new(chart("", body).instantiate()).clock(Clock::virtual_time());
    let running = runner.record(&file).unwrap().spawn();
    running.send("go").unwrap();
    assert!(matches!(running.join(), Err(RunError::Fault(_))));
    let recording = std::fs::read_to_string(&file).unwrap();
    assert!(recording.ends_with("expect states calm\nsend go\n"), "{recording}");
}

#[test]
fn a_run_passes_on_the_reading_of_zero_time_also_while_it_is_traced() {
    let body = r#"<state id="s"><transition h:after="1s" target="s"/></state>"#;
    for is_traced in [false, true] {
        let mut run = Run::from(chart("", body).instantiate());
        run.advance(Time::ZERO).unwrap();
        if is_traced {
            run.trace(Tracer::new().track("state")).unwrap();
        }
        run.set_zero_time(ZeroTime::Elapsing);
        run.advance(Time::from_millis(1300)).unwrap();
        assert_eq!(run.next_deadline(), Some(Time::from_millis(2300)));
    }
}

#[test]
fn each_slip_in_a_script_has_a_code() {
    let folder = tempfile::tempdir().unwrap();
    for (text, code) in [
        ("sned button", "unknown-command"),
        ("wait soon", "malformed-command"),
        ("expect inn red", "unknown-expectation"),
        ("expect data n = 1", "assigning-expectation"),
        ("wait 1m\nset seed 1", "misplaced-command"),
        ("wait 1d\nat 1m", "impossible-time"),
        ("send buton", "unknown-input"),
        ("expect in gren", "unknown-state"),
        ("expect in green", "ambiguous-state"),
        ("restore {}", "unusable-snapshot"),
        ("expect in near.green", "unmet-expectation"),
    ] {
        let script = Script::parse(text).map_err(script::ScriptError::Load);
        let found = match script.and_then(|script| script.run_on(street(folder.path(), "1s"))) {
            Err(script::ScriptError::Load(error)) => error.diagnostics()[0].code(),
            Err(script::ScriptError::Failed { cause, .. }) => cause.code(),
            other => panic!("{text}: {other:?}"),
        };
        assert_eq!(found, Some(code), "{text}");
    }
}
