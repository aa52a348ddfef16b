//! Just below each limit a chart works; just past it comes an error that names the limit.

use std::time::Duration;

use harelay_engine::Time;
use harelay_statecharts::{Chart, Event, Limits, Loader};

use crate::harness::{document, folder, start};

fn loader(change: impl FnOnce(&mut Limits)) -> Loader {
    let mut limits = Limits::default();
    change(&mut limits);
    Loader::new().limits(limits)
}

/// The first error in loading and starting a chart; empty if there is none.
fn error(loader: &Loader, body: &str) -> String {
    let started = loader.parse(&document("", body)).map_err(|error| error.to_string());
    let started = started.and_then(|chart| {
        chart.instantiate().advance(Time::ZERO).map_err(|fault| fault.to_string())
    });
    started.err().unwrap_or_default().lines().next().unwrap_or_default().to_owned()
}

#[track_caller]
fn assert_limit(loader: &Loader, limit: usize, body: impl Fn(usize) -> String, message: &str) {
    assert_eq!(error(loader, &body(limit)), "");
    let error = error(loader, &body(limit + 1));
    assert!(error.contains(message), "{error}");
}

fn repeat(count: usize, action: &str) -> String {
    format!(
        r#"<state><onentry><foreach array="Array({count})" item="i">{action}</foreach></onentry></state>"#
    )
}

#[test]
fn the_defaults_are_those_of_the_manual() {
    let limits = Limits::default();
    assert_eq!(
        (limits.file_size, limits.script_heap, limits.script_time),
        (64 << 20, 256 << 20, Duration::from_secs(5))
    );
    assert_eq!([limits.microsteps, limits.queued_events, limits.pending_timers], [1_000_000; 3]);
    assert_eq!((limits.nesting, limits.invoke_depth, limits.invoked_charts), (1000, 64, 10_000));
}

#[test]
fn file_size() {
    let text = document("", "<state/>");
    let folder = folder(&[("chart.scxml", &text)]);
    let load = |limit: usize| {
        loader(|limits| limits.file_size = limit).load(folder.path().join("chart.scxml"))
    };
    assert!(load(text.len()).is_ok());
    assert!(load(text.len() - 1).unwrap_err().to_string().contains("past the file size limit of"));
}

#[test]
fn file_size_after_entities() {
    let entity = "x".repeat(1 << 20);
    let chart = |uses: usize| {
        let body =
            format!("<state><onentry>{}</onentry></state>", r#"<log label="&x;"/>"#.repeat(uses));
        Chart::parse(&format!(
            r#"<!DOCTYPE scxml [<!ENTITY x "{entity}">]>{}"#,
            document("", &body)
        ))
    };
    assert!(chart(3).is_ok());
    assert!(chart(64).unwrap_err().to_string().contains("past the file size limit of 64 MiB"));

    let laughs: String = (1..10)
        .map(|n| format!(r#"<!ENTITY e{n} "{}">"#, format!("&e{};", n - 1).repeat(10)))
        .collect();
    let bomb = format!(
        r#"<!DOCTYPE scxml [<!ENTITY e0 "ha">{laughs}]><scxml name="&e9;"><state/></scxml>"#
    );
    assert!(Chart::parse(&bomb).unwrap_err().to_string().contains("past the file size limit"));
}

#[test]
fn file_size_after_includes() {
    let names: Vec<String> = (0..40).map(|n| format!("{n}.xml")).collect();
    let doubling = |n: usize| {
        format!("<state>{}</state>", format!(r#"<state src="{}.xml"/>"#, n + 1).repeat(2))
    };
    let mut files: Vec<(&str, String)> =
        names.iter().enumerate().map(|(n, name)| (&**name, doubling(n))).collect();
    files.extend([
        ("40.xml", "<state/>".to_owned()),
        ("main.scxml", document("", r#"<state src="0.xml"/>"#)),
    ]);
    let error = loader(|limits| limits.file_size = 1 << 20)
        .load(folder(&files).path().join("main.scxml"))
        .unwrap_err();
    assert!(error.to_string().contains("past the file size limit of 1 MiB"), "{error}");
}

#[test]
fn nesting_of_states() {
    for tag in ["state", "parallel"] {
        let nested = |depth: usize| {
            let innermost = r#"<state id="in"><transition event="e" target="out"/></state>"#;
            let (open, close) =
                (format!("<{tag}>").repeat(depth - 1), format!("</{tag}>").repeat(depth - 1));
            format!(
                r#"{open}{innermost}{close}<state id="out"><transition event="e" target="in"/></state>"#
            )
        };
        assert_limit(
            &Loader::new().lints(true),
            1000,
            nested,
            "past the nesting limit of 1000 levels",
        );
        let mut run = start(&Chart::parse(&document("", &nested(1000))).unwrap());
        assert_eq!(run.send("e e").all("exit", "state").len(), 1001);
        assert!(error(&Loader::new(), &nested(200_000)).contains("past the nesting limit"));
    }
}

#[test]
fn nesting_of_actions() {
    for (open, close) in
        [(r#"<if cond="1 + 1">"#, "</if>"), (r#"<foreach array="[1]" item="i">"#, "</foreach>")]
    {
        let nested = |depth: usize| {
            let recursion = "<script>(function f() { f() })()</script>";
            format!(
                r#"<state><onentry>{}<log label="in"/>{recursion}{}</onentry></state>"#,
                open.repeat(depth),
                close.repeat(depth)
            )
        };
        assert_limit(&Loader::new(), 1000, nested, "past the nesting limit of 1000 levels");
        assert_eq!(
            start(&Chart::parse(&document("", &nested(1000))).unwrap()).all("log", "label"),
            ["in"]
        );
    }
}

#[test]
fn a_chart_of_100_000_states_loads_and_runs() {
    let state = |n: usize| {
        format!(
            r#"<state id="s{n}"><transition event="t" target="s{}"/></state>"#,
            (n + 99_999) % 100_000
        )
    };
    let chart = Loader::new()
        .lints(true)
        .parse(&document("", &(0..100_000).map(state).collect::<String>()))
        .unwrap();
    assert_eq!(start(&chart).send("t t").states(), "s99998");
}

#[test]
fn microsteps_with_the_states_of_the_loop() {
    let counting = |count: usize| {
        format!(
            r#"<datamodel><data id="n" expr="1"/></datamodel>
               <state id="start"><transition target="a"/></state>
               <state id="a"><transition cond="n++ &lt; {count}" target="b"/></state>
               <state id="b"><transition cond="n++ &lt; {count}" target="a"/></state>"#
        )
    };
    let message =
        "past the limit of 5000 microsteps at one instant; the loop runs through `a`, `b`";
    assert_limit(&loader(|limits| limits.microsteps = 5000), 5000, counting, message);
}

#[test]
fn every_kind_of_loop_in_zero_time_is_caught() {
    let echo = r##"<scxml><state id="echo"><onentry><send event="e" target="#_parent"/></onentry><transition event="e" target="echo"/></state></scxml>"##;
    for (body, states) in [
        (
            r#"<state id="a"><onentry><send event="e"/></onentry><transition event="e" target="a"/></state>"#,
            "`a`",
        ),
        (r#"<state id="a"><transition h:after="0s" target="a"/></state>"#, "`a`"),
        (r#"<state id="a"><transition cond="missing" target="a"/></state>"#, "`a`"),
        (
            &format!(
                r##"<state id="a"><invoke id="c"><content>{echo}</content></invoke><transition event="e"><send event="e" target="#_c"/></transition></state>"##
            ),
            "`a`, `echo`",
        ),
        (
            r#"<state id="a"><invoke><content><scxml><final/></scxml></content></invoke><transition event="done" target="a"/></state>"#,
            "`a`",
        ),
    ] {
        let error = error(&loader(|limits| limits.microsteps = 100), body);
        assert!(error.ends_with(&format!("the loop runs through {states}")), "{error}");
    }
}

#[test]
fn input_and_the_passing_of_time_start_the_count_again() {
    let body = r#"<state id="a"><transition event="e" target="a"/><transition h:after="1ns" target="a"/></state>"#;
    let mut instance =
        loader(|limits| limits.microsteps = 3).parse(&document("", body)).unwrap().instantiate();
    assert!((0..10).all(|_| instance.send(Event::new("e")).is_ok()));
    assert_eq!(instance.advance(Time::from_nanos(10)), Ok(()));
}

#[test]
fn a_fault_is_final() {
    let body = r#"<state id="a"><transition event="e" target="b"/></state><state id="b"><transition/></state>"#;
    let mut instance =
        loader(|limits| limits.microsteps = 3).parse(&document("", body)).unwrap().instantiate();
    let fault = instance.send(Event::new("e")).unwrap_err();
    assert_eq!(instance.send(Event::new("e")), Err(fault.clone()));
    assert_eq!(
        (instance.next_deadline(), instance.advance(Time::from_secs(1))),
        (None, Err(fault))
    );
}

#[test]
fn queued_events_of_every_kind() {
    let loader = loader(|limits| (limits.queued_events, limits.pending_timers) = (50, 50));
    for action in [
        r#"<raise event="e"/>"#,
        r#"<send event="e"/>"#,
        r##"<send event="e" target="#_parent"/>"##,
    ] {
        assert_limit(
            &loader,
            50,
            |count| repeat(count, action),
            "past the limit of 50 queued events",
        );
        assert!(error(&loader, &repeat(100_000, action)).contains("50 queued events"));
    }
    let mut instance =
        loader.parse(&document("", r#"<state h:defer="e"/>"#)).unwrap().instantiate();
    assert_eq!((0..60).position(|_| instance.send(Event::new("e")).is_err()), Some(50));
}

#[test]
fn pending_timers_but_not_cancelled_ones() {
    let loader = loader(|limits| limits.pending_timers = 50);
    let send = r#"<send id="x" event="e" delay="1s"/>"#;
    assert_limit(&loader, 50, |count| repeat(count, send), "past the limit of 50 pending timers");
    assert_eq!(error(&loader, &repeat(500, &format!(r#"{send}<cancel sendid="x"/>"#))), "");
}

#[test]
fn nesting_of_invoked_charts() {
    let message = "past the limit of 64 levels of invoked charts";
    let inline = |depth: usize| {
        format!(
            "{}<state/>{}",
            "<state><invoke><content><scxml>".repeat(depth),
            "</scxml></content></invoke></state>".repeat(depth)
        )
    };
    assert_limit(&Loader::new(), 64, inline, message);

    let folder =
        folder(&[("self.scxml", document("", r#"<state><invoke src="self.scxml"/></state>"#))]);
    let fault =
        Chart::load(folder.path().join("self.scxml")).unwrap().instantiate().advance(Time::ZERO);
    assert!(fault.unwrap_err().to_string().contains(message));
}

#[test]
fn invoked_charts_at_once() {
    let many = |count: usize| {
        format!(
            "<state>{}</state>",
            "<invoke><content><scxml><state/></scxml></content></invoke>".repeat(count)
        )
    };
    assert_limit(
        &loader(|limits| limits.invoked_charts = 20),
        20,
        many,
        "past the limit of 20 invoked charts at once",
    );
}

#[test]
fn the_time_of_one_evaluation() {
    let loader = loader(|limits| limits.script_time = Duration::from_millis(20));
    let nested = r#"<foreach array="Array(9999)" item="j"><foreach array="Array(9999)" item="k"/></foreach>"#;
    for endless in [
        "<script>for (;;) {}</script>",
        "<script>for (;;) try { for (;;) {} } catch {}</script>",
        "<script>(function again() { Promise.resolve().then(again) })()</script>",
        r#"<log expr="/(a+)+b/.test('a'.repeat(99))"/>"#,
        r#"<log expr="({toJSON() { for (;;) {} }})"/>"#,
        nested,
    ] {
        let error = error(&loader, &repeat(9999, endless));
        assert!(
            error.contains("past the limit of 20ms for one ECMAScript evaluation"),
            "{endless}: {error}"
        );
    }
}

#[test]
fn the_heap() {
    let loader = loader(|limits| limits.script_heap = 8 << 20);
    assert_eq!(
        error(&loader, "<script>var kept = new ArrayBuffer(6 * 2 ** 20)</script><state/>"),
        ""
    );
    for greedy in [
        "new ArrayBuffer(9 * 2 ** 20)",
        "var list; for (;;) list = {list}",
        "var all = []; for (;;) all.push('x' + all.length)",
    ] {
        let error = error(&loader, &format!("<script>{greedy}</script><state/>"));
        assert!(
            error.contains("past the limit of 8 MiB for the ECMAScript heap"),
            "{greedy}: {error}"
        );
    }
}

#[test]
fn files_outside_the_charts_folder_need_permission() {
    for body in [
        r#"<datamodel><data id="d" src="../other/file"/></datamodel><state/>"#,
        r#"<script src="../other/file"/><state/>"#,
        r#"<state src="../other/file"/>"#,
        r#"<state><invoke src="../other/file"/></state>"#,
        r#"<state><invoke srcexpr="'../other/file'"/></state>"#,
        r#"<state><include xmlns="http://www.w3.org/2001/XInclude" href="../other/file"/></state>"#,
        #[cfg(unix)]
        r#"<state src="link"/>"#,
    ] {
        let folder = folder(&[
            ("own/chart.scxml", document("", body)),
            ("other/file", document("", "<state/>")),
        ]);
        #[cfg(unix)]
        std::os::unix::fs::symlink("../other/file", folder.path().join("own/link")).unwrap();
        let is_refused = |loader: Loader| {
            let loaded = loader.load(folder.path().join("own/chart.scxml"));
            let said = loaded.map_or_else(
                |error| error.to_string(),
                |chart| start(&chart).all("error", "message").concat(),
            );
            said.contains("is outside the folders that this chart may read")
        };
        assert!(is_refused(Loader::new()), "{body}");
        assert!(!is_refused(Loader::new().allow_read(folder.path().join("other"))), "{body}");
    }
}

#[test]
fn there_is_no_network() {
    let data = r#"<datamodel><data id="d" src="http://localhost/d"/></datamodel><state/>"#;
    assert!(error(&Loader::new(), data).contains("a chart has no network access"));
    let send = r#"<send event="e" type="http://www.w3.org/TR/scxml/#BasicHTTPEventProcessor" target="http://localhost/"/>"#;
    let run = start(&Chart::parse(&document("", &repeat(1, send))).unwrap());
    assert!(run.all("error", "message")[0].contains("is not supported"));
}
