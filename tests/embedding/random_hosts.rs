//! Whatever a host does, its recording replays to the same trace without it.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use harelay::json::json;
use harelay::script::{Follower, Growth, Script, Stepper};
use harelay::systems::Run;
use harelay::{Bindings, Call, Chart, Event, EventProcessor, Instance, Runner, ZeroTime};

/// It asks its host at the start, in timers, several times in one macrostep, and in an invoked chart.
const CHART: &str = r##"<scxml xmlns:h="urn:harelay:scxml:1" datamodel="rust">
  <parallel id="all">
    <onentry><if cond="coin"><script>work</script></if><if cond="!coin"><log label="tails"/></if></onentry>
    <transition event="raised error"><log label="heard"/></transition>
    <state id="ticker">
      <state id="tick"><transition h:after="300ms" target="choose"/></state>
      <state id="choose">
        <transition cond="rare" target="choose"><script>work</script></transition>
        <transition cond="coin" target="tock"/>
        <transition target="tick"/>
      </state>
      <state id="tock"><transition h:after="700ms" target="tick"><script>work</script></transition></state>
    </state>
    <state id="poller">
      <state id="polling">
        <transition h:after="130ms" cond="rare" target="polling"><log label="hit"/></transition>
        <transition h:after="130ms" target="polling"/>
        <transition event="post"><send type="mail" target="far" event="letter"/><send type="mail" target="near" event="note" delay="10ms"/></transition>
      </state>
    </state>
    <state id="caller">
      <state id="idle"><transition event="go" cond="coin" target="busy"/></state>
      <state id="busy">
        <invoke id="one" type="rust" src="fetch"/>
        <invoke id="two" type="rust" src="fetch"/>
        <invoke id="child"><content>
          <scxml datamodel="rust">
            <state id="inner">
              <invoke id="one" type="rust" src="odd service"/>
              <transition h:after="200ms" cond="coin" target="inner"><script>work</script></transition>
              <transition event="progress" cond="rare"><send event="up" target="#_parent"/></transition>
            </state>
          </scxml>
        </content></invoke>
        <transition event="progress" cond="coin"><script>work</script></transition>
        <transition event="done.invoke.two stop" target="idle"/>
      </state>
    </state>
  </parallel>
</scxml>"##;

type Trace = Arc<Mutex<Vec<String>>>;
type Calls = Arc<Mutex<Vec<Call>>>;

struct Mail(Mutex<Rng>);

impl EventProcessor for Mail {
    fn types(&self) -> &[&str] {
        &["mail"]
    }

    fn location(&self) -> &str {
        "near"
    }

    fn send(&self, _: &str, event: &Event) -> Result<Option<Event>, String> {
        match self.0.lock().unwrap().u8(..4) {
            0 => Err("lost # \"again\"".to_owned()),
            1 => Ok(Some(Event::new(event.name()).with_raw("line\r\n"))),
            _ => Ok(None),
        }
    }
}

/// An event whose name or data could be taken for a word of a script.
fn odd_event(rng: &mut Rng, name: &str) -> Event {
    let event = Event::new(rng.choice([name, name, "fail", "and", "via", "a b#"]).unwrap());
    let data = [json!(null), json!(3), json!("done"), json!({"x": rng.f64(), "s": "it's\n"})];
    if rng.bool() { event } else { event.with_data(rng.choice(data).unwrap()) }
}

fn reply(call: &Call, rng: &mut Rng) {
    for _ in 0..rng.u8(1..3) {
        match rng.u8(..6) {
            0 => call.finish(rng.choice([json!(null), json!([1, "and"])]).unwrap()),
            1 => call.fail("jammed"),
            _ => call.send(odd_event(rng, "progress")),
        }
    }
}

/// Bindings whose context is a source of random numbers. A host that `may_panic` soon does.
fn bindings(seed: u64, calls: &Calls, may_panic: bool) -> Bindings<Mutex<Rng>> {
    let (calls, starts) = (Arc::clone(calls), Arc::new(Mutex::new(Rng::with_seed(seed))));
    let service = move |call: Call| {
        let (mut calls, mut rng) = (calls.lock().unwrap(), starts.lock().unwrap());
        calls.push(call);
        if rng.u8(..3) == 0 {
            reply(&calls[calls.len().saturating_sub(rng.usize(1..3))], &mut rng);
        }
    };
    Bindings::<Mutex<Rng>>::new()
        .guard("coin", |rng, _| rng.lock().unwrap().bool())
        .guard("rare", move |rng, _| {
            let number = rng.lock().unwrap().u8(..100);
            assert!(!may_panic || number > 0, "a guard has broken");
            number < 15
        })
        .action("work", move |rng, step| {
            let rng = rng.get_mut().unwrap();
            for _ in 0..rng.u8(..3) {
                match rng.u8(..30) {
                    0 if may_panic => panic!("an action has broken"),
                    0..5 => step.fail("it didn't work"),
                    5..18 => step.raise(odd_event(rng, "raised")),
                    _ => step.output(odd_event(rng, "out")),
                }
            }
        })
        .service("fetch", service.clone())
        .service("odd service", service)
}

fn listen(instance: &mut Instance) -> Trace {
    let trace = Trace::default();
    let own = Arc::clone(&trace);
    instance
        .listen(move |record| own.lock().unwrap().push(harelay::json::to_string(record).unwrap()));
    trace
}

/// Runs a random application into `file`. Returns its trace, and whether it has ended without a fault.
async fn record(chart: &Chart, seed: u64, file: &Path) -> (Vec<String>, bool) {
    let (mut rng, calls) = (Rng::with_seed(seed), Calls::default());
    let bindings = bindings(seed, &calls, seed % 5 == 4);
    let mut instance = chart.instantiate_with(&bindings, Mutex::new(Rng::with_seed(seed))).unwrap();
    instance.add_processor(Mail(Mutex::new(rng.fork())));
    let trace = listen(&mut instance);
    let reading = if seed % 3 == 2 { ZeroTime::Elapsing } else { ZeroTime::Instantaneous };
    let runner = Runner::new(instance).zero_time(reading).record(file).unwrap();
    let (handle, task) = (runner.handle(), tokio::spawn(runner.run_async()));
    for _ in 0..40 {
        let span = Duration::from_millis(rng.u64(..5) * 130);
        match rng.u8(..3) {
            0 => tokio::time::sleep(span).await,
            // The chart wakes late, and has several deadlines to catch up with.
            1 => tokio::time::advance(span).await,
            _ => {}
        }
        if rng.bool() {
            let _ = handle.send(rng.choice(["go", "go", "post", "stop"]).unwrap());
        } else {
            for call in calls.lock().unwrap().iter().rev().take(4) {
                if rng.u8(..3) == 0 {
                    reply(call, &mut rng);
                }
            }
        }
    }
    handle.stop();
    let has_passed = task.await.unwrap().is_ok();
    (trace.lock().unwrap().clone(), has_passed)
}

/// Makes all steps up to the end of the inputs, and says whether none has failed.
fn step_through(stepper: &mut Stepper) -> bool {
    while stepper.next_input().is_some()
        || (stepper.horizon().is_some() && stepper.next_time().is_some())
    {
        if stepper.step().is_err() {
            return false;
        }
    }
    true
}

/// Follows a copy of a recording that grows by random numbers of bytes.
fn follow(chart: &Chart, text: &str, copy: &Path, rng: &mut Rng) -> (Vec<String>, bool) {
    let mut instance = chart.instantiate();
    let trace = listen(&mut instance);
    let (mut run, mut stepper) = (Some(Run::from(instance)), None);
    let (mut follower, mut length, mut has_passed) = (Follower::new(copy), 0, true);
    while length < text.len() && has_passed {
        length = text.len().min(length + rng.usize(1..400));
        std::fs::write(copy, &text.as_bytes()[..length]).unwrap();
        match (follower.poll().unwrap(), &mut stepper) {
            (Growth::Start(script), None) => {
                stepper = Some(Stepper::with_script(run.take().unwrap(), script).unwrap())
            }
            (Growth::More(more), Some(stepper)) => stepper.append(more).unwrap(),
            (growth, _) => assert!(matches!(growth, Growth::Nothing), "{growth:?}"),
        }
        has_passed = stepper.as_mut().is_none_or(step_through);
    }
    (trace.lock().unwrap().clone(), has_passed)
}

#[track_caller]
fn assert_same(live: &(Vec<String>, bool), replay: &(Vec<String>, bool), context: &str) {
    let same = live.0.iter().zip(&replay.0).take_while(|(a, b)| a == b).count();
    assert_eq!((live.0.get(same), live.1), (replay.0.get(same), replay.1), "{context}");
}

#[tokio::test(start_paused = true)]
async fn a_random_host_is_replayed_by_a_script_a_stepper_and_a_follower() {
    let folder = tempfile::tempdir().unwrap();
    let (file, chart) = (folder.path().join("run.events"), Chart::parse(CHART).unwrap());
    let mut all = String::new();
    for seed in 0..150 {
        let live = record(&chart, seed, &file).await;
        let text = std::fs::read_to_string(&file).unwrap();
        all += &text;

        let mut instance = chart.instantiate();
        let trace = listen(&mut instance);
        let outcome = Script::load(&file).unwrap().run(instance).map(drop);
        let context = format!("seed {seed}: {outcome:?}\n{text}");
        assert_same(&live, &(trace.lock().unwrap().clone(), outcome.is_ok()), &context);

        let first = Stepper::with_script(chart.instantiate().into(), Script::load(&file).unwrap());
        let mut instance = chart.instantiate();
        let trace = listen(&mut instance);
        let has_passed = step_through(&mut first.unwrap().replay(instance.into()).unwrap());
        assert_same(
            &live,
            &(trace.lock().unwrap().clone(), has_passed),
            &format!("stepped, {context}"),
        );

        let followed =
            follow(&chart, &text, &folder.path().join("copy"), &mut Rng::with_seed(seed));
        assert_same(&live, &followed, &format!("followed, {context}"));
    }
    for part in [
        "guard coin true false",
        "action work raise",
        "\naction work\n",
        " output ",
        " fail \"",
        "\nservice fetch done",
        "\nreply fetch 2 ",
        " and fetch",
        "\npost mail\n",
        "post mail send",
        " via {",
        "\nlate ",
        "panic \"a guard",
        "panic \"an action",
    ] {
        assert!(all.contains(part), "no recording has `{part}`");
    }
}

#[tokio::test(start_paused = true)]
async fn a_recording_also_replays_on_the_real_bindings() {
    let folder = tempfile::tempdir().unwrap();
    let (file, chart) = (folder.path().join("run.events"), Chart::parse(CHART).unwrap());
    for seed in 0..30 {
        let live = record(&chart, seed, &file).await;
        // The services get other random numbers, but their replies come from the script.
        let bindings = bindings(seed + 1000, &Calls::default(), seed % 5 == 4);
        let mut instance =
            chart.instantiate_with(&bindings, Mutex::new(Rng::with_seed(seed))).unwrap();
        let trace = listen(&mut instance);
        let outcome = Script::load(&file).unwrap().run(instance).map(drop);
        let context = format!("seed {seed}: {outcome:?}");
        assert_same(&live, &(trace.lock().unwrap().clone(), outcome.is_ok()), &context);
    }
}
