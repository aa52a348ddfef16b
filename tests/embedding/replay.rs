//! Recordings, and the files that every later version must open.

use std::sync::mpsc;
use std::time::Duration;

use harelay::script::{self, Script};
use harelay::{Chart, Event, Instance, Loader, Runner, Snapshot, Time, json};

const KITCHEN: &str = "tests/fixtures/kitchen.scxml";

fn traced(mut instance: Instance) -> (Instance, mpsc::Receiver<String>) {
    let (sender, trace) = mpsc::channel();
    instance.listen(move |record| sender.send(json::to_string(record).unwrap()).unwrap());
    (instance, trace)
}

#[tokio::test(start_paused = true)]
async fn a_live_run_replays_to_the_same_trace() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("live run.events");
    for seed in 0..20 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (instance, live) =
            traced(Loader::new().seed(seed).load(KITCHEN).unwrap().instantiate());
        let runner = Runner::new(instance).record(&file).unwrap();
        let (handle, task) = (runner.handle(), tokio::spawn(runner.run_async()));
        for _ in 0..40 {
            tokio::time::sleep(Duration::from_millis(rng.u64(..5) * 500)).await;
            let name = rng.choice(["order", "door", "odd \"name\"\n# wait 1s"]).unwrap();
            handle
                .send(Event::new(name).with_data(json::json!({"dish": "pie\n#", "n": rng.f64()})))
                .unwrap();
        }
        handle.stop();
        task.await.unwrap().unwrap();

        let script = Script::load(&file).unwrap();
        let chart = script.chart(Loader::new());
        let (instance, replayed) = traced(chart.unwrap().instantiate());
        script.run(instance).unwrap();
        assert_eq!(live.try_iter().collect::<Vec<_>>(), replayed.try_iter().collect::<Vec<_>>());
    }
    assert!(std::fs::read_to_string(file).unwrap().contains("expect output"));
}

#[test]
fn a_recording_holds_a_chart_that_has_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.events");
    let text = r##"<scxml><!-- a # "b" \ -->
        <state id="a"><transition event="go" target="b"/></state><state id="b"/></scxml>"##;
    let running =
        Runner::new(Chart::parse(text).unwrap().instantiate()).record(&file).unwrap().spawn();
    running.send("go").unwrap();
    running.stop().unwrap();

    let script = Script::load(&file).unwrap();
    let chart = script.chart(Loader::new()).unwrap();
    assert_eq!((chart.text(), chart.path()), (text, None));
    assert_eq!(script.run(chart.instantiate()).unwrap().active_states(), ["b"]);
}

#[test]
fn the_recording_of_format_1_passes() {
    script::run("tests/fixtures/kitchen-1.events").unwrap();
}

#[test]
fn the_snapshot_of_format_1_goes_on() {
    let snapshot = Snapshot::load("tests/fixtures/kitchen-1.snapshot.json").unwrap();
    let chart = Loader::new().or_overrides(snapshot.overrides()).load(KITCHEN).unwrap();
    let mut instance = chart.instantiate();
    instance.restore(&snapshot).unwrap();
    assert_eq!(instance.now(), Time::from_secs(6));
    let script = "expect states open ticking
        expect data served.get('soup') == 1 && tips.length == 1 && total() == tips[0]
        send door
        expect states cooking ticking
        at 9s
        expect output served {\"dish\": \"pie\", \"at\": 9000}
        at 12s
        expect output served {\"dish\": \"tart\", \"at\": 12000}
        expect data ticks == 2";
    Script::parse(script).unwrap().run(instance).unwrap();
}

#[test]
fn the_snapshot_of_format_2_goes_on() {
    let mut instance = Chart::load("tests/fixtures/pantry.scxml").unwrap().instantiate();
    instance.restore(&Snapshot::load("tests/fixtures/pantry-2.snapshot.json").unwrap()).unwrap();
    let script = r"expect data made == 1 && Jar.serial == 1 && twice(2) == 4 && notes.round === Math.round
        expect data notes[secret].has(shelf) && notes.error instanceof RangeError && notes.error.message == 'full'
        expect data [...shelf.get('honey')].join() == '100,0' && Object.isSealed(shelf.get('honey'))
        expect data last === list.getElementById('jam') && last.previousSibling.textContent == 'Tea'
        expect data Object.is(odd[1], -0) && odd[3] == 10n ** 20n && odd[4] == '\ud83d' && !(5 in odd)
        expect data odd[6].global && odd[7].getTime() == 5
        at 3s
        expect output three
        at 4s
        expect states closed";
    Script::parse(script).unwrap().run(instance).unwrap();
}

#[test]
fn a_failure_from_a_test_shows_the_line_and_the_last_steps() {
    let script = Script::parse("wait 8s\nexpect states red").unwrap();
    let chart = Chart::load("demos/charts/crosswalk.scxml").unwrap();
    let shown = format!("{:?}", script.run(chart.instantiate()).unwrap_err());
    for part in ["<script>:2:", "expect states red", "green", "the last steps"] {
        assert!(shown.contains(part), "{shown}");
    }
}

#[test]
fn the_recording_with_a_host_s_answers_replays() {
    let script = Script::load("tests/fixtures/gate-2.events").unwrap();
    let (instance, trace) = traced(script.chart(Loader::new()).unwrap().instantiate());
    script.run(instance).unwrap();
    let mut events: Vec<String> = Vec::new();
    for line in trace.try_iter() {
        let record: json::Value = line.parse().unwrap();
        if record["kind"] == "event" {
            events.push(format!("{} {}", record["t"], record["name"].as_str().unwrap()));
        }
    }
    let expected = [
        "0.0 card",
        "0.0 progress",
        "0.5 progress",
        "0.5 done.invoke.spare",
        "0.5 charged",
        "0.5 error.execution",
        "0.5 note",
        "1.75 error.communication",
        "2.75 card",
        "2.75 error.execution",
    ];
    assert_eq!(events, expected);
}
