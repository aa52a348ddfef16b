//! What a recording keeps of an application, one kind at a time.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use harelay::engine::Simulation;
use harelay::http::Http;
use harelay::script::{self, Follower, Growth, Script, Stepper};
use harelay::systems::{Run, SystemLoader, Tracer};
use harelay::{Bindings, Chart, Event, EventProcessor, Instance, Runner, Time};
use tempfile::TempDir;

use crate::harness::{chart, timeless};

const TURNSTILE: &str = r#"<scxml datamodel="rust">
  <state id="locked">
    <transition event="coin"><script>count</script></transition>
    <transition cond="paid" target="open"/>
  </state>
  <state id="open"><transition event="push" target="locked"><script>reset</script></transition></state>
</scxml>"#;

fn turnstile_bindings() -> Bindings<u32> {
    Bindings::<u32>::new()
        .guard("paid", |coins, _| *coins >= 2)
        .action("count", |coins, _| *coins += 1)
        .action("reset", |coins, step| {
            step.output(Event::new("took").with_data(std::mem::take(coins)))
        })
        .with_saved_context()
}

fn folder() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("turnstile.scxml"), TURNSTILE).unwrap();
    let file = folder.path().join("run.events");
    (folder, file)
}

fn turnstile(folder: &TempDir) -> Instance {
    let chart = Chart::load(folder.path().join("turnstile.scxml")).unwrap();
    chart.instantiate_with(&turnstile_bindings(), 0).unwrap()
}

/// Records a run that is sent these events, and returns the recording.
fn record(instance: Instance, file: &Path, events: &[&str]) -> String {
    let running = timeless(instance).record(file).unwrap().spawn();
    for event in events {
        running.send(*event).unwrap();
    }
    running.stop().unwrap();
    std::fs::read_to_string(file).unwrap()
}

fn records(instance: &mut Instance) -> mpsc::Receiver<String> {
    let (sender, records) = mpsc::channel();
    instance.listen(move |record| _ = sender.send(harelay::json::to_string(record).unwrap()));
    records
}

#[test]
fn a_guard_has_a_line_only_where_its_answer_changes() {
    let (folder, file) = folder();
    let expected = "model turnstile.scxml
guard paid false
expect states locked
send coin
expect action count
expect states locked
guard paid true
send coin
expect action count
expect states open
action reset output took 2
guard paid false
send push
expect output took 2
expect action reset
expect states locked
";
    assert_eq!(record(turnstile(&folder), &file, &["coin", "coin", "push"]), expected);
    script::run(&file).unwrap();
}

#[test]
fn real_bindings_answer_for_themselves_whatever_a_script_says() {
    let (folder, _) = folder();
    let text = "guard paid true\naction count raise push\nsend coin\nexpect in locked\nexpect action count";
    let instance = Script::parse(text).unwrap().run(turnstile(&folder)).unwrap();
    assert_eq!(instance.context::<u32>(), Some(&1));
}

#[test]
fn the_stand_in_leaves_with_the_script() {
    let instance = Chart::parse(TURNSTILE).unwrap().instantiate();
    let mut instance = Script::parse("send coin").unwrap().run(instance).unwrap();
    assert_eq!(instance.send("coin").unwrap_err().diagnostic().code(), Some("unbound-name"));
}

#[test]
fn a_recording_that_begins_with_a_context_replays_with_and_without_the_application() {
    let (folder, file) = folder();
    let mut instance = turnstile(&folder);
    instance.send("coin").unwrap();
    assert!(record(instance, &file, &["coin"]).contains("\nrestore "));

    let script = Script::load(&file).unwrap();
    assert_eq!(script.run(turnstile(&folder)).unwrap().context::<u32>(), Some(&2));
    let mut alone = script.run(turnstile(&folder).chart().instantiate()).unwrap();
    assert_eq!(alone.active_states(), ["open"]);
    let refusal = alone.snapshot().unwrap_err().to_string();
    assert!(refusal.contains("a stand-in has run actions"), "{refusal}");
}

#[test]
fn the_rust_charts_of_a_system_are_recorded_each_by_its_path() {
    let (folder, file) = folder();
    let system = r#"<system xmlns="urn:harelay:system:1">
        <input name="coin"/><input name="push"/>
        <chart name="near" src="turnstile.scxml"/><chart name="far" src="turnstile.scxml"/>
        <delay name="walk" time="1s"/>
        <couple from="coin" to="near walk"/><couple from="walk" to="far"/><couple from="push" to="near"/>
      </system>"#;
    let path = folder.path().join("gates.xml");
    std::fs::write(&path, system).unwrap();
    let refusal = SystemLoader::default().load(&path).unwrap_err().to_string();
    assert!(refusal.contains("the guard `paid` is not bound"), "{refusal}");

    let listened = |loader: SystemLoader| {
        let (mut run, trace) =
            (Run::from(loader.load(&path).unwrap()), Arc::new(Mutex::new(Vec::new())));
        run.visit_charts(|path, chart| {
            let (path, trace) = (path.to_owned(), Arc::clone(&trace));
            chart
                .listen(move |record| trace.lock().unwrap().push(record.within(&path).to_string()));
        });
        (run, trace)
    };
    let (run, live) = listened(SystemLoader::default().bindings(&turnstile_bindings(), || 0));
    let running =
        Runner::of(run).clock(harelay::Clock::virtual_time()).record(&file).unwrap().spawn();
    for event in ["coin", "coin", "push"] {
        running.send(event).unwrap();
    }
    running.step();
    running.stop().unwrap();
    let text = std::fs::read_to_string(&file).unwrap();
    assert!(
        text.contains("guard far.paid false true\n") && text.contains("action near.reset"),
        "{text}"
    );

    let (run, replayed) = listened(SystemLoader::default().or_stand_in());
    Script::load(&file).unwrap().run_on(run).unwrap();
    assert_eq!(*live.lock().unwrap(), *replayed.lock().unwrap());
    script::run(&file).unwrap();
}

struct Counter(Arc<AtomicU32>);

impl EventProcessor for Counter {
    fn types(&self) -> &[&str] {
        &["basichttp"]
    }

    fn location(&self) -> &str {
        "elsewhere"
    }

    fn send(&self, _: &str, _: &Event) -> Result<Option<Event>, String> {
        self.0.fetch_add(1, Ordering::Relaxed);
        Ok(None)
    }
}

#[test]
fn posts_and_what_came_over_http_replay_and_nothing_is_posted_again() {
    let (_folder, file) = folder();
    // This server takes one request, and answers that it has failed.
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let target = format!("http://{}/", server.local_addr().unwrap());
    let serving = std::thread::spawn(move || {
        let (mut stream, _) = server.accept().unwrap();
        assert!(stream.read(&mut [0; 4096]).unwrap() > 0);
        stream.write_all(b"HTTP/1.1 500 No\r\ncontent-length: 0\r\n\r\n").unwrap();
        let _ = stream.read_to_end(&mut Vec::new());
    });
    let chart = chart(
        "",
        &format!(
            r#"<state id="waiting">
                 <transition event="*" cond="_event.data?.documentElement">
                   <log expr="[_event.raw, _event.origintype, _event.data.documentElement.tagName]"/>
                   <send type="basichttp" targetexpr="_ioprocessors.basichttp.location" event="own"/>
                   <send type="basichttp" target="ftp://x" event="bad" id="at-once"/>
                   <send type="basichttp" target="{target}" event="far" id="later"/>
                 </transition>
                 <transition event="error.communication" cond="_event.sendid == 'later'" target="end">
                   <log expr="[_event.type, _event.data]"/>
                 </transition>
                 <transition event="*"><log expr="[_event.raw, _event.origintype, _event.sendid]"/></transition>
               </state><final id="end"/>"#
        ),
    );
    let (mut instance, http) = (chart.instantiate(), Http::bind("127.0.0.1:0").unwrap());
    let (live, address) =
        (records(&mut instance), http.location()[7..].trim_end_matches('/').to_owned());
    let running = Runner::new(instance).record(&file).unwrap().http(http).unwrap().spawn();
    let mut stream = std::net::TcpStream::connect(&address).unwrap();
    let head = format!("POST /doc HTTP/1.1\r\nhost: {address}\r\ncontent-type: application/xml");
    write!(stream, "{head}\r\ncontent-length: 4\r\n\r\n<a/>").unwrap();
    drop(running.join().unwrap());
    serving.join().unwrap();
    let live: Vec<String> = live.try_iter().collect();
    assert!(live.iter().any(|line| line.contains("BasicHTTPEventProcessor\",\"a\"]")), "{live:?}");

    let posts: Arc<AtomicU32> = Arc::default();
    for has_processor in [false, true] {
        let mut instance = chart.instantiate();
        if has_processor {
            instance.add_processor(Counter(Arc::clone(&posts)));
        }
        let replayed = records(&mut instance);
        Script::load(&file).unwrap().run(instance).unwrap();
        assert_eq!(live, replayed.try_iter().collect::<Vec<String>>());
    }
    assert_eq!(posts.load(Ordering::Relaxed), 0);
}

#[test]
fn a_reply_reaches_the_trace_at_its_own_time() {
    let (started, calls) = mpsc::channel();
    let body = r#"<state id="busy"><invoke type="rust" src="work"/><transition event="done" target="idle"/></state><state id="idle"/>"#;
    let bindings = Bindings::new().service("work", move |call| started.send(call).unwrap());
    let mut run = Run::from(chart("", body).instantiate_with(&bindings, ()).unwrap());
    let (sampled, samples) = mpsc::channel();
    let tracer = Tracer::new().track("state");
    run.trace(
        tracer.on_sample(move |sample| _ = sampled.send((sample.time, sample.value.clone()))),
    )
    .unwrap();
    run.advance(Time::from_secs(1)).unwrap();
    calls.recv().unwrap().finish(1);
    run.advance(Time::from_secs(2)).unwrap();
    assert_eq!(samples.try_iter().last(), Some((Time::from_secs(2), "idle".into())));
}

#[tokio::test(start_paused = true)]
async fn a_follower_keeps_up_with_timers_that_change_only_data() {
    let (_folder, file) = folder();
    let body = r#"<datamodel><data id="n" expr="0"/></datamodel>
        <state id="s"><transition h:after="10ms" cond="n &lt; 105" target="s"><assign location="n" expr="n + 1"/></transition></state>"#;
    let runner = Runner::new(chart("", body).instantiate()).record(&file).unwrap();
    let (handle, task) = (runner.handle(), tokio::spawn(runner.run_async()));
    let mut follower = Follower::new(&file);
    tokio::time::sleep(Duration::from_millis(555)).await;
    let Ok(Growth::Start(script)) = follower.poll() else { panic!("no start") };
    let mut stepper = Stepper::with_script(chart("", body).instantiate().into(), script).unwrap();
    assert_eq!(stepper.horizon(), Some(Time::from_millis(500)));
    for (event, time) in [(None, 1060), (Some("poke"), 4555)] {
        tokio::time::sleep(Duration::from_secs(2)).await;
        if let Some(event) = event {
            handle.send(event).unwrap();
            tokio::task::yield_now().await;
        }
        let Ok(Growth::More(more)) = follower.poll() else { panic!("nothing more") };
        stepper.append(more).unwrap();
        while stepper.next_time().is_some() {
            stepper.step().unwrap();
        }
        assert_eq!(stepper.run().now(), Time::from_millis(time));
        assert_eq!(stepper.run_mut().holds("n == 105"), Ok(true));
        // The file is a whole script at any moment.
        script::run(&file).unwrap();
    }
    handle.stop();
    task.await.unwrap().unwrap();
    let text = std::fs::read_to_string(&file).unwrap();
    assert!(
        text.ends_with("\"\nexpect states s\nat 4.555s\nsend poke\nexpect states s\n"),
        "{text}"
    );
}

#[test]
fn a_follower_notices_a_file_that_is_replaced_removed_or_damaged() {
    let (_folder, file) = folder();
    let mut follower = Follower::new(&file);
    let mut after = |text: &str| {
        std::fs::write(&file, text).unwrap();
        follower.poll()
    };
    assert!(matches!(after("model a.scxml\nguard paid true\n"), Ok(Growth::Nothing)));
    assert!(matches!(after("model a.scxml\nguard paid true\nsend a\n"), Ok(Growth::Start(_))));
    assert!(matches!(
        after("model a.scxml\nguard paid true\nsend b\nsend c\n"),
        Ok(Growth::Start(_))
    ));
    let error = after("model a.scxml\nguard paid true\nsend b\nsend c\nsned d\n").unwrap_err();
    assert!(error.to_string().contains("run.events:5:1: error: unknown command"), "{error}");
    std::fs::remove_file(&file).unwrap();
    assert!(matches!(follower.poll(), Ok(Growth::Missing)));
}

#[test]
fn a_stepper_that_follows_lets_no_time_pass_beyond_the_recording() {
    let (_folder, file) = folder();
    std::fs::write(&file, "at 1s\n").unwrap();
    let Ok(Growth::Start(script)) = Follower::new(&file).poll() else { panic!("no start") };
    let mut stepper = Stepper::with_script(crate::harness::crosswalk().into(), script).unwrap();
    while stepper.next_time().is_some() {
        stepper.step().unwrap();
    }
    for seconds in [1, 2] {
        stepper.wait(Time::from_secs(seconds)).unwrap();
        assert_eq!(stepper.run().now(), Time::from_secs(1));
    }
    stepper.stop_following();
    stepper.step().unwrap();
    assert_eq!(stepper.next_time(), Some(Time::from_secs(8)));
}

#[test]
fn a_stepper_replays_and_records_the_guards_that_were_set() {
    let (folder, file) = folder();
    let mut stepper = Stepper::new(turnstile(&folder).chart().instantiate().into());
    assert!(stepper.has_stand_in() && !Stepper::new(turnstile(&folder).into()).has_stand_in());
    assert_eq!(stepper.set_guard("payed", true).unwrap_err().hint(), Some("did you mean `paid`?"));
    stepper.step().unwrap();
    stepper.set_guard("paid", true).unwrap();
    stepper.step().unwrap();
    stepper.send("coin").unwrap();
    assert_eq!(stepper.guards(), [("paid".to_owned(), true)]);

    let mut copy = stepper.replay(stepper.run().restart().unwrap()).unwrap();
    copy.record(&file).unwrap();
    while copy.next_time().is_some() {
        copy.step().unwrap();
    }
    copy.finish().unwrap();
    let text = std::fs::read_to_string(&file).unwrap();
    assert!(
        text.ends_with("guard paid true\nsend coin\nexpect action count\nexpect states open\n"),
        "{text}"
    );
}

#[test]
fn the_input_that_made_a_chart_fail_stays_in_the_recording() {
    let (folder, file) = folder();
    let chart = turnstile(&folder).chart();
    let bindings = turnstile_bindings().action("count", |_, _| panic!("bent coin"));
    let mut stepper = Stepper::new(chart.instantiate_with(&bindings, 0).unwrap().into());
    stepper.record(&file).unwrap();
    stepper.step().unwrap();
    stepper.send("coin").unwrap();
    stepper.step().unwrap_err();
    let failure = script::run(&file).unwrap_err().to_string();
    assert!(failure.contains("the action `count` panicked: bent coin"), "{failure}");
}
