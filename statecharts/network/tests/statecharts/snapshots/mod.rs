//! Saving a run and going on from it.

mod programs;
mod upgrades;
mod values;
mod version1;

use fastrand::Rng;
use harelay_engine::Time;
use harelay_statecharts::{Chart, Event, Limits, Loader, Snapshot};
use serde_json::json;

use crate::harness::{Run, chart, document, folder, run, run_with, start};
use crate::random;

const JS: &str = r#"datamodel="ecmascript""#;

/// A new instance, which has gone on from the text of the run's snapshot.
fn reborn(chart: &Chart, run: &mut Run) -> Run {
    let mut next = Run::new(chart);
    next.instance.restore(&run.instance.snapshot().unwrap().to_string().parse().unwrap()).unwrap();
    next
}

/// One run never stops; the other is saved and restored before every step. It gives the steps taken.
fn compare(chart: &Chart, events: &[&str], rng: &mut Rng, context: &str) -> usize {
    let [mut steady, mut broken] = [(); 2].map(|()| Run::new(chart));
    if steady.try_wait("0s").is_err() {
        return 0;
    }
    for count in 0..12 {
        broken = reborn(chart, &mut broken);
        let (choice, seen) = (rng.usize(..events.len() + 2), steady.records().len());
        let [left, right] = [&mut steady, &mut broken].map(|run| match events.get(choice) {
            Some(name) => {
                run.instance.send(Event::new(name).with_data(json!({"dish": count}))).is_ok()
            }
            None => run.try_wait("1500ms").is_ok(),
        });
        assert_eq!((left, &steady.records()[seen..]), (right, &broken.records()[..]), "{context}");
        if !left {
            return count;
        }
    }
    assert_eq!(steady.instance.snapshot(), broken.instance.snapshot(), "{context}");
    12
}

#[test]
fn restoring_and_going_on_equals_never_having_stopped() {
    let mut limits = Limits::default();
    limits.microsteps = 40;
    let steps = (0..300).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let scxml = random::scxml(&mut rng);
        let chart = Loader::new().limits(limits).seed(seed).parse(&scxml).unwrap();
        compare(&chart, &["a", "a.x", "b", "c", "ab"], &mut rng, &format!("seed {seed}\n{scxml}"))
    });
    assert!(steps.sum::<usize>() > 1500);
}

#[test]
fn so_it_does_with_data_random_numbers_and_invoked_charts() {
    let child = r##"<scxml datamodel="ecmascript"><datamodel><data id="n" expr="0"/></datamodel>
        <state id="c"><onentry><send event="again" delay="1s"/></onentry>
          <transition event="*" cond="n &lt; 4" target="c"><assign location="n" expr="n + 1"/>
            <send event="tick" target="#_parent"><content expr="n + Math.random()"/></send></transition>
          <transition event="*" target="end"/></state><final id="end"/></scxml>"##;
    let body = format!(
        r#"<datamodel><data id="seen" expr="[]"/><data id="id"/></datamodel>
        <state id="a"><invoke idlocation="id" autoforward="true"><content>{child}</content></invoke>
          <transition event="tick"><log expr="[seen.push(_event.data), Math.random(), Date.now(), id]"/></transition>
          <transition event="later"><send idlocation="id" event="swap" delay="2s" namelist="seen"/></transition>
          <transition event="cancel"><cancel sendidexpr="id"/></transition>
          <transition event="swap done" target="b"><log expr="_event"/></transition></state>
        <state id="b"><invoke src="child.scxml"/><transition event="swap done" target="a"/></state>"#
    );
    let folder = folder(&[("top.scxml", document(JS, &body).as_str()), ("child.scxml", child)]);
    for seed in 0..25 {
        let chart = Loader::new().seed(seed).load(folder.path().join("top.scxml")).unwrap();
        let events = ["later", "cancel", "swap"];
        assert_eq!(
            compare(&chart, &events, &mut Rng::with_seed(seed), &format!("seed {seed}")),
            12
        );
    }
}

fn scripted(script: &str) -> Chart {
    chart(JS, &format!(r#"<script><![CDATA[{script}]]></script><state id="s"/>"#))
}

#[test]
fn an_event_that_cannot_be_delivered_blames_its_send_after_a_restore_too() {
    let chart = chart(
        JS,
        r##"<state id="s"><onentry><send event="a" delay="9s"/>
          <send event="b" target="#_nobody" delay="2s"/></onentry>
          <transition event="error"><log expr="_event.data"/></transition></state>"##,
    );
    let mut steady = start(&chart);
    let mut broken = reborn(&chart, &mut steady);
    assert_eq!(broken.wait("3s").all("log", "value"), steady.wait("3s").all("log", "value"));
    assert!(broken.story().contains(r#""line":3"#), "{}", broken.story());
}

#[test]
fn saving_has_no_time_limit() {
    let mut limits = Limits::default();
    limits.script_time = std::time::Duration::from_millis(300);
    let body = r#"<datamodel><data id="rows" expr="[]"/></datamodel><state id="s">
        <transition event="more"><script>for (let id = 0; id != 500; id++) rows.push({id})</script></transition></state>"#;
    let chart = Loader::new().limits(limits).parse(&document(JS, body)).unwrap();
    let mut run = start(&chart);
    run.send(&["more"; 100].join(" "));
    assert_eq!(reborn(&chart, &mut run).instance.holds("rows.length == 50000"), Ok(true));
}

#[test]
fn a_damaged_or_foreign_snapshot_is_refused_and_changes_nothing() {
    let snapshot = run(r#"<state id="a"/>"#).instance.snapshot().unwrap();
    let text = snapshot.to_string();
    for (damaged, reason) in [
        (text[..text.len() / 2].to_owned(), "damaged"),
        (text.replace(r#""time_ns":0"#, r#""time_ns":1"#), "checksum"),
        (text.replace(r#""version":2"#, r#""version":3"#), "version 3"),
        ("[]".to_owned(), "not a Harelay snapshot"),
    ] {
        let error = damaged.parse::<Snapshot>().unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
    let mut other = run(r#"<state id="b"/>"#);
    assert!(other.instance.restore(&snapshot).unwrap_err().to_string().contains("different chart"));
    assert_eq!(other.states(), "b");
}

#[test]
fn a_file_is_replaced_and_never_written_over() {
    let folder = folder(&[("saved.json", "old")]);
    let (path, link) = (folder.path().join("saved.json"), folder.path().join("link"));
    std::fs::hard_link(&path, &link).unwrap();
    let snapshot = run(r#"<state id="a"/>"#).instance.snapshot().unwrap();
    snapshot.save(&path).unwrap();
    assert_eq!(Snapshot::load(&path), Ok(snapshot));
    assert_eq!(std::fs::read_to_string(link).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn dates_and_random_numbers_follow_the_model() {
    let mut run = run_with(JS, r#"<state id="s"/>"#);
    run.instance.advance(Time::from_millis(1234)).unwrap();
    assert_eq!(run.instance.holds("Date.now() == 1234 && +new Date() == 1234"), Ok(true));
    let text =
        document(JS, r#"<state id="s"><onentry><log expr="Math.random()"/></onentry></state>"#);
    let [a, b, c] =
        [1, 1, 2].map(|seed| start(&Loader::new().seed(seed).parse(&text).unwrap()).story());
    assert!(a == b && a != c, "{a} {b} {c}");
}
