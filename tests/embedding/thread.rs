//! A chart on its own thread.

use std::sync::mpsc;

use harelay::{Bindings, Event, Handle, Missed, RecvError, RunError, Runner, SendError};

use crate::harness::{chart, crosswalk, echo, timeless};

#[test]
fn eight_threads_send_a_million_events_and_none_is_lost_or_reordered() {
    let body = r#"<state id="s"><transition event="e"><script>count</script></transition></state>"#;
    let bindings = Bindings::<[u32; 8]>::new().action("count", |next, step| {
        let (sender, number): (usize, u32) = step.event().unwrap().data_as().unwrap();
        assert_eq!(next[sender], number);
        next[sender] += 1;
    });
    let instance = chart(r#"datamodel="rust""#, body).instantiate_with(&bindings, [0; 8]).unwrap();
    let running = timeless(instance).spawn();
    std::thread::scope(|scope| {
        for sender in 0..8 {
            let handle: Handle = running.handle();
            scope.spawn(move || {
                for number in 0..125_000 {
                    handle.send(Event::new("e").try_with_data(&(sender, number)).unwrap()).unwrap();
                }
            });
        }
    });
    assert_eq!(running.stop().unwrap().context(), Some(&[125_000_u32; 8]));
}

#[test]
fn a_full_input_refuses_or_holds_the_sender_and_stopping_takes_what_was_accepted() {
    let runner = Runner::with_capacity(echo(), 2, 100);
    let handle = runner.handle();
    (0..2).try_for_each(|_| handle.try_send("ping")).unwrap();
    assert_eq!(handle.try_send("ping"), Err(SendError::Full(Event::new("ping"))));
    let waiting = std::thread::spawn({
        let handle = handle.clone();
        move || handle.send("ping")
    });
    let running = runner.spawn();
    waiting.join().unwrap().unwrap();
    running.stop().unwrap();
    assert_eq!(handle.outputs().count(), 3);
    assert_eq!(handle.send("ping"), Err(SendError::Closed(Event::new("ping"))));
}

#[test]
fn a_sender_that_waits_is_told_when_the_chart_will_never_run() {
    let runner = Runner::with_capacity(echo(), 1, 1);
    let handle = runner.handle();
    handle.send("ping").unwrap();
    let waiting = std::thread::spawn(move || handle.send("ping"));
    drop(runner);
    assert!(matches!(waiting.join().unwrap(), Err(SendError::Closed(_))));
}

#[test]
fn a_slow_subscriber_is_told_what_it_missed_and_a_vanished_one_stalls_nothing() {
    let running = Runner::with_capacity(echo(), 16, 4).spawn();
    let mut slow = running.outputs();
    drop((running.outputs(), running.states()));
    (0..100).try_for_each(|_| running.send("ping")).unwrap();
    running.stop().unwrap();
    assert_eq!(slow.recv().unwrap_err(), RecvError::Missed(Missed(96)));
    assert_eq!(slow.map(Result::unwrap).count(), 4);
}

#[test]
fn a_callback_gets_each_change_of_state() {
    let running = timeless(crosswalk()).spawn();
    let (seen, changes) = mpsc::channel();
    running.states().on_each(move |states| {
        let states = states.unwrap();
        seen.send((states.atomic().join(" "), states.contains("on"))).unwrap();
    });
    ["nothing", "police", "power"].into_iter().try_for_each(|name| running.send(name)).unwrap();
    running.stop().unwrap();
    assert_eq!(
        changes.iter().collect::<Vec<_>>(),
        [("red".into(), true), ("yellow_on".into(), true), ("off".into(), false)]
    );
}

#[test]
fn a_panic_in_an_action_reaches_the_owner_and_names_the_state() {
    let body = r#"<state id="idle"><transition event="go" target="busy"/></state>
        <state id="busy"><onentry><script>burn</script></onentry></state>"#;
    let bindings = Bindings::new().action("burn", |(), _| panic!("too hot"));
    let instance = chart(r#"datamodel="rust""#, body).instantiate_with(&bindings, ()).unwrap();
    let running = timeless(instance).spawn();
    let mut outputs = running.outputs();
    running.send("go").unwrap();
    let Err(RunError::Fault(fault)) = running.join() else { panic!("no fault") };
    assert_eq!(fault.state(), Some("busy"));
    assert!(
        fault.to_string().contains("`busy`") && fault.to_string().contains("too hot"),
        "{fault}"
    );
    assert_eq!(outputs.recv().unwrap_err(), RecvError::Closed);
}

#[test]
fn so_does_a_fault() {
    let body = r#"<state id="spin"><transition target="spin"/></state>"#;
    let error = timeless(chart("", body).instantiate()).spawn().join().unwrap_err();
    assert!(matches!(&error, RunError::Fault(fault) if fault.state() == Some("spin")), "{error}");
}

#[test]
fn each_subscription_made_before_the_start_has_the_first_outputs() {
    let text = r##"<scxml><final><onentry><send event="hello" target="#_parent"/></onentry></final></scxml>"##;
    let runner = Runner::new(harelay::Chart::parse(text).unwrap().instantiate());
    let subscriptions = [runner.handle().outputs(), runner.handle().outputs()];
    runner.run().unwrap();
    for outputs in subscriptions {
        let names: Vec<_> = outputs.map(|output| output.unwrap().message.to_string()).collect();
        assert_eq!(names, ["hello"]);
    }
}
