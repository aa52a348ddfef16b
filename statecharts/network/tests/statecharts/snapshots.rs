//! Saving a run and going on from it.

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
fn values_that_json_lacks_come_back() {
    for (script, check) in [
        (
            "var a = [NaN, -0, undefined, 1n, 1/0]",
            "a[0] !== a[0] && Object.is(a[1], -0) && 2 in a && a[3] === 1n && a[4] > 1e308",
        ),
        ("var a = {$: 1}, b = {a}; a.b = b", "b.a === a && a.b === b && a.$ === 1"),
        (
            r"function ok(s) { return /^[a-z]+$/.test(s); } var o = { f(s) { if (!/^\d+$/.test(s)) last = s; } }",
            "ok('x') && !o.f('x') && last == 'x'",
        ),
        (
            "class A { n = 0 } var a = new A(); function f() { out: for (;;) break out; return typeof window; }",
            "a.n == 0 && f() == 'undefined'",
        ),
        (
            "'use strict'; function f() { return this; } var g = () => f(), h = () => (function () { return typeof this; })()",
            "f() === undefined && g() === undefined && h() == 'undefined'",
        ),
        ("function f() { return this; }", "f() === globalThis"),
        (
            "var m = new Map([[1, new Set([2])]]), d = new Date(5), r = /x/g",
            "m.get(1).has(2) && +d == 5 && r.global",
        ),
        (
            "let n = 1; const c = Object.freeze([n]); function next() { return ++n; }",
            "next() == 2 && n == 2 && Object.isFrozen(c)",
        ),
        (
            "class P { constructor(x) { this.x = x; } twice() { return 2 * this.x; } } var p = new P(4)",
            "p instanceof P && p.twice() == 8",
        ),
        (
            "var e = new TypeError('x'), s = '\\u2028\"'",
            "e instanceof TypeError && e.message == 'x' && s.length == 2",
        ),
    ] {
        let chart = scripted(script);
        assert_eq!(reborn(&chart, &mut start(&chart)).instance.holds(check), Ok(true), "{script}");
    }
}

#[test]
fn data_that_cannot_be_saved_is_named() {
    for (script, reason) in [
        ("var a = {b: [Symbol()]}", "`a.b[0]` cannot be saved: it is a symbol"),
        ("function T() { this.inc = () => ++this.n; } var t = new T()", "closes over `this`"),
        ("var add = x => y => x + y, f = add(1)", "closes over `x`"),
        ("var o = { hi() { return super.toString(); } }", "closes over `super`"),
        ("var p = new Proxy({}, {})", "`p` cannot be saved: it is a proxy"),
        ("Math.random = () => 0.5", "`Math.random` cannot be saved"),
        (r"var s = '\ud83d'", "`s` cannot be saved"),
        ("var w = new WeakMap()", "`w` cannot be saved: it is a WeakMap"),
        ("var f = (() => { let k = 0; return () => k++; })()", "closes over `k`"),
        ("var o = {get x() { return 1; }}", "`o.x` cannot be saved"),
    ] {
        let error = start(&scripted(script)).instance.snapshot().unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_damaged_or_foreign_snapshot_is_refused_and_changes_nothing() {
    let snapshot = run(r#"<state id="a"/>"#).instance.snapshot().unwrap();
    let text = snapshot.to_string();
    for (damaged, reason) in [
        (text[..text.len() / 2].to_owned(), "damaged"),
        (text.replace(r#""time_ns":0"#, r#""time_ns":1"#), "checksum"),
        (text.replace(r#""version":1"#, r#""version":2"#), "version 2"),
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
