//! Rust services as the targets of `<invoke>`.

use std::sync::mpsc;
use std::time::Duration;

use harelay::{Bindings, Call, Instance, Runner, Time, service};

use crate::harness::chart;

fn caller(work: impl Fn(Call) + Send + Sync + 'static) -> Instance {
    let body = r##"<state id="busy">
          <invoke id="job" type="rust" src="work"/>
          <transition event="nudge"><send event="question" target="#_job"/></transition>
          <transition event="answer" target="answered"/>
          <transition event="done.invoke.job" cond="_event.data == 7" target="done"/>
          <transition event="error.execution" cond="_event.data.reason.includes('jammed')" target="failed"/>
          <transition h:after="1h" target="gave_up"/>
          <transition event="leave" target="left"/>
        </state>
        <state id="left"/>
        <final id="answered"/><final id="done"/><final id="failed"/><final id="gave_up"/>"##;
    let bindings = Bindings::new().service("work", work);
    chart(r#"datamodel="ecmascript""#, body).instantiate_with(&bindings, ()).unwrap()
}

fn ending(instance: Instance) -> String {
    let running = Runner::new(instance).spawn();
    let _ = running.send("nudge");
    running.join().map_or_else(|error| error.to_string(), |ended| ended.active_states().join(" "))
}

#[test]
fn a_blocking_service_finishes_fails_converses_or_panics() {
    assert_eq!(ending(caller(service::blocking(|_| Ok::<_, String>(7)))), "done");
    assert_eq!(ending(caller(service::blocking(|_| Err::<(), _>("jammed")))), "failed");
    let converse = service::blocking(|call| {
        assert_eq!(call.recv().unwrap().name(), "question");
        call.send("answer");
        Ok::<_, String>(call.recv().is_none())
    });
    assert_eq!(ending(caller(converse)), "answered");
    let message = ending(caller(service::blocking(|_| -> Result<(), String> { panic!("broken") })));
    assert!(message.contains("`busy`") && message.contains("broken"), "{message}");
}

#[test]
fn leaving_the_state_cancels_the_service_and_drops_what_it_sends_later() {
    let (started, calls) = mpsc::channel();
    let mut instance = caller(move |call| started.send(call).unwrap());
    instance.advance(Time::ZERO).unwrap();
    let call = calls.recv().unwrap();
    assert!(!call.is_cancelled());
    assert!(instance.snapshot().unwrap_err().to_string().contains("while the service `work` runs"));
    instance.send("leave").unwrap();
    assert!(call.is_cancelled() && !call.sleep(Duration::from_secs(3600)));
    let (heard, names) = mpsc::channel();
    instance.listen(move |record| heard.send(record.to_string()).unwrap());
    call.finish(7);
    instance.advance(Time::ZERO).unwrap();
    assert_eq!(names.try_iter().count(), 0);
}

#[test]
fn dropping_the_chart_cancels_its_services() {
    let (started, calls) = mpsc::channel();
    caller(move |call| started.send(call).unwrap()).advance(Time::ZERO).unwrap();
    assert!(calls.recv().unwrap().is_cancelled());
}

#[tokio::test(start_paused = true)]
async fn an_async_service_finishes_or_is_aborted_when_its_state_is_left() {
    for (minutes, expected) in [(59, "done"), (61, "gave_up")] {
        let (finished, finishes) = mpsc::channel();
        let work = service::task(move |_| {
            let finished = finished.clone();
            async move {
                tokio::time::sleep(Duration::from_secs(minutes * 60)).await;
                finished.send(()).map(|()| 7)
            }
        });
        let ended = Runner::new(caller(work)).run_async().await.unwrap();
        tokio::time::sleep(Duration::from_secs(3600)).await;
        assert_eq!(ended.active_states(), [expected]);
        assert_eq!(finishes.try_recv().is_ok(), expected == "done");
    }
}
