//! What surrounds an ECMAScript evaluation: its limits, its promises, `console`, and locations.

use std::time::Duration;

use harelay_engine::Time;
use harelay_statecharts::{Limits, Loader};

use crate::harness::{Run, document, run};

fn on_entry(data: &str, actions: &str) -> Run {
    run(&format!(
        r#"<datamodel>{data}</datamodel><state id="s"><onentry>{actions}</onentry></state>"#
    ))
}

fn script(code: &str) -> Run {
    on_entry("", &format!("<script><![CDATA[{code}]]></script>"))
}

/// The fault of a chart that runs `actions` under changed limits.
fn fault(change: impl FnOnce(&mut Limits), actions: &str) -> String {
    let mut limits = Limits::default();
    change(&mut limits);
    let text = document("", &format!("<state><onentry>{actions}</onentry></state>"));
    let chart = Loader::new().limits(limits).parse(&text).unwrap();
    chart.instantiate().advance(Time::ZERO).unwrap_err().to_string()
}

/// Each of these would take minutes to reach QuickJS's interrupt handler twice.
#[test]
fn the_time_limit_stops_loops_over_slow_built_ins() {
    let rows = "var rows = Array.from({length: 20000}, (_, id) => ({id}));";
    let bytes = "var bytes = new Uint8Array(1e8);";
    let big = "var big = (1n << 400000n) - 1n, product;";
    let scripts = [
        format!("{rows} while (true) JSON.stringify(rows)"),
        format!("{rows} while (true) try {{ JSON.stringify(rows) }} catch {{}}"),
        format!("{rows} rows.forEach(() => rows.map(() => JSON.stringify(rows)))"),
        format!("{rows} (async () => {{ for (;;) await JSON.stringify(rows) }})()"),
        format!(
            "{rows} (function f() {{ Promise.resolve(rows).then(JSON.stringify).finally(f) }})()"
        ),
        format!("{rows} for (;;) new Promise(() => {{ for (;;) JSON.stringify(rows) }})"),
        format!("{bytes} for (;;) bytes.fill(1)"),
        format!("{bytes} for (;;) bytes.indexOf(1)"),
        format!("{big} for (;;) product = big * big"),
        format!("{big} for (;;) try {{ product = big * big }} catch {{}}"),
        "var list = Array(1e5).fill(1.5); for (;;) list.sort()".to_owned(),
        "for (;;) 'ab'.repeat(1e7)".to_owned(),
        "var text = 'a'.repeat(1e6); for (;;) text.replace(/a/g, 'b')".to_owned(),
    ];
    let mut loops: Vec<String> =
        scripts.iter().map(|code| format!("<script><![CDATA[{code}]]></script>")).collect();
    loops.push(
        r#"<foreach array="Array(1e5)" item="i"><script>'ab'.repeat(1e7)</script></foreach>"#
            .into(),
    );
    for actions in loops {
        let fault = fault(|limits| limits.script_time = Duration::from_millis(100), &actions);
        assert!(fault.contains("past the limit of 100ms for one"), "{actions}: {fault}");
    }
}

#[test]
fn deep_recursion_is_an_error_on_a_small_stack() {
    let recursions = [
        "(function f() { f() })()",
        "(function f() { [1].map(f) })()",
        "(async function f() { await 0; (function g() { g() })() })()",
        "JSON.parse('['.repeat(1e5))",
        "var list = []; for (let i = 0; i < 2e4; i++) list = [list]; JSON.stringify(list)",
        "eval('('.repeat(1e5))",
        "new RegExp('(?:'.repeat(1e5))",
        "(function f() { new Date({valueOf: f}) })()",
        "(function f() { new Date(2020, 1) + Date.parse('2020'); f() })()",
        "(function f() { console.log({}); In('s'); Math.random(); _event; f() })()",
    ];
    for code in recursions {
        let body = format!("<state><onentry><script><![CDATA[{code}]]></script></onentry></state>");
        let mut run = Run::new(&crate::harness::chart("", &body));
        let thread = std::thread::Builder::new().stack_size(64 << 10);
        let errors = thread.spawn(move || run.wait("0s").all("error", "message")).unwrap();
        let errors = errors.join().unwrap();
        assert!(errors[0].contains("stack"), "{code}: {errors:?}");
    }
}

#[test]
fn promise_jobs_run_after_every_kind_of_evaluation() {
    let run = run(
        r#"<script>var n = 0; function work() { Promise.resolve().then(() => n++); return 1 }</script>
        <datamodel><data id="x" expr="Promise.resolve().then(() => x = 'bound')"/></datamodel>
        <state id="s">
          <onentry>
            <log expr="x"/>
            <assign location="x" expr="work()"/><log expr="n"/>
            <log expr="work() + 'st'"/><log expr="n"/>
            <if cond="work()"><log expr="n"/></if>
            <send event="e"><param name="p" expr="work()"/></send><log expr="n"/>
            <foreach array="[work()]" item="i"><log expr="n"/></foreach>
            <script>work(); throw 1</script>
          </onentry>
          <onentry><log expr="n"/></onentry>
          <transition event="e" cond="work()"><log expr="n"/></transition>
        </state>"#,
    );
    assert_eq!(run.story(), "+s bound 1 1st 2 3 4 5 !error.execution 6 7");
}

#[test]
fn each_unhandled_rejection_is_an_error_with_its_reason() {
    let run = script(
        "Promise.reject('one'); (async () => { await 0; throw new Error('three') })();
         Promise.reject('two'); queueMicrotask(() => { throw 'job' }); throw 'own'",
    );
    assert_eq!(run.all("error", "message"), ["own", "job", "one", "two", "Error: three"]);
}

#[test]
fn a_rejection_has_its_line_and_ends_its_block_only() {
    let run = run("<state id='s'><onentry><script>let a;
          (async () => { missing() })()</script><log label='skipped'/></onentry>
        <onentry><log expr='(async () => { await 0; missing() })()'/></onentry>
        <onentry><log expr='1 + 1'/></onentry></state>");
    assert_eq!(run.story(), "+s !error.execution !error.execution 2");
    assert_eq!(run.all("error", "line"), ["3", "4"]);
}

#[test]
fn a_rejection_that_is_handled_later_in_the_evaluation_is_no_error() {
    let run = script(
        "const late = Promise.reject('late');
         (async () => { await 0; await 0; try { await late } catch (reason) { console.log(reason) } })()",
    );
    assert_eq!(run.story(), "+s late");
}

#[test]
fn a_rejection_in_the_array_of_a_loop_does_not_disturb_the_next_loop() {
    let run = run(r#"<state id="s">
        <onentry><foreach array="Promise.reject(), [1]" item="i"><log expr="i"/></foreach></onentry>
        <onentry><foreach array="[2, 3]" item="i"><log expr="i"/></foreach></onentry></state>"#);
    assert_eq!(run.story(), "+s !error.execution 2 3");
}

#[test]
fn console_writes_records_in_order_with_log() {
    let run = on_entry(
        "",
        r#"<log expr="'first'"/>
           <script>console.log({a: 1}); console.warn('n is', 2, [3], undefined); console.info('%s: %d%%', 'load', 7.5, '%s')</script>
           <log expr="console.debug('inner'), 'outer'"/>
           <script>console.error(new Error('x')); missing()</script>"#,
    );
    assert_eq!(
        run.story(),
        r#"+s first {"a":1} n is 2 [3] undefined load: 7% %s inner outer Error: x !error.execution"#
    );
    assert_eq!(run.all("log", "label"), ["null", "null", "warn", "info", "debug", "null", "error"]);
}

#[test]
fn no_member_of_console_throws() {
    let run = script(
        "const ring = Object.create(null); ring.self = ring;
         for (const name of Object.getOwnPropertyNames(console)) {
           console[name](); console[name](ring); console[name](Symbol(), 1n, ring, '\\ud800');
         }
         console.time('t'); console.assert(true, 'no'); console.assert(false, 'yes')",
    );
    assert_eq!(run.all("error", "message"), [""; 0]);
    assert!(run.story().contains("[symbol] 1 [object] \u{FFFD} "));
    assert!(run.story().ends_with(" yes") && !run.story().contains(" no "));
}

#[test]
fn what_console_writes_in_one_evaluation_counts_against_the_heap() {
    let flood = "<script>for (;;) console.log('x'.repeat(1e4))</script>";
    let fault = fault(|limits| limits.script_heap = 4 << 20, flood);
    assert!(fault.contains("past the limit of 4 MiB"), "{fault}");
}

#[test]
fn a_chart_may_have_its_own_console() {
    for declaration in [
        r#"<datamodel><data id="console" expr="1"/></datamodel>"#,
        "<script>var console = 1</script>",
        "<script>let console = 1</script>",
    ] {
        let run = run(&format!(
            r#"{declaration}<state id="s"><onentry><assign location="console" expr="console + 1"/><log expr="console"/></onentry></state>"#
        ));
        assert_eq!(run.story(), "+s 2");
    }
}

#[test]
fn words_that_only_strict_code_reserves_are_locations() {
    let words =
        "package interface implements public private protected static let yield eval arguments";
    for word in words.split(' ') {
        let run = on_entry(
            &format!(r#"<data id="{word}" expr="({{}})"/><data id="a" expr="({{}})"/>"#),
            &format!(
                r#"<assign location="{word}.n" expr="1"/><log expr="{word}.n"/>
                   <assign location="{word}" expr="'key'"/><assign location="a[{word}]" expr="2"/><log expr="a.key"/>
                   <foreach array="[3]" item="{word}"><log expr="{word}"/></foreach>
                   <foreach array="[3]" item="a" index="{word}"><log expr="{word}"/></foreach>
                   <send event="e" idlocation="{word}"/><log expr="{word}"/>"#
            ),
        );
        assert_eq!(run.story(), "+s 1 2 3 0 send.1_1", "{word}");
    }
}

#[test]
fn a_child_returns_values_to_words_that_strict_code_reserves() {
    let run = run(
        r##"<datamodel><data id="public" expr="1"/><data id="static" expr="1"/></datamodel>
        <state id="s">
          <invoke namelist="public"><param name="n" location="static"/><finalize/>
            <content><scxml><state><onentry>
              <send event="back" target="#_parent"><param name="public" expr="2"/><param name="n" expr="3"/></send>
            </onentry></state></scxml></content>
          </invoke>
          <transition event="back"><log expr="[public, static]"/></transition>
        </state>"##,
    );
    assert_eq!(run.all("log", "value"), ["[2,3]"]);
}

#[test]
fn such_a_location_must_still_be_declared_and_writable() {
    let declarations = "const public = 1; let static = Object.freeze({n: 1}), private = 'n';
        Object.defineProperty(globalThis, 'interface', {value: 1})";
    for (location, reason) in [
        ("package", "ReferenceError"),
        ("public", "TypeError"),
        ("interface", "TypeError"),
        ("static.n", "TypeError"),
        ("static[private]", "TypeError"),
        ("private.length", "TypeError"),
        ("package + 1", "SyntaxError"),
        ("package, private", "SyntaxError"),
    ] {
        let run = run(&format!(
            r#"<script>{declarations}</script><state><onentry><assign location="{location}" expr="2"/></onentry>
               <onentry><assign location="private" expr="typeof package"/><log expr="private"/></onentry></state>"#
        ));
        let errors = run.all("error", "message");
        assert!(errors.len() == 1 && errors[0].starts_with(reason), "{location}: {errors:?}");
        assert_eq!(run.all("log", "value"), ["undefined"]);
    }
}

#[test]
fn half_a_surrogate_pair_is_logged_as_a_replacement_and_is_not_sent() {
    let body = r#"<state id="s"><onentry><log expr="'😀'.slice(0, 1)"/><send event="e"><content expr="'😀'.slice(0, 1)"/></send></onentry>
        <transition event="error"><log expr="_event.data.reason"/></transition></state>"#;
    let logs = crate::harness::run(body).all("log", "value");
    assert!(logs[0] == "\u{FFFD}" && logs[1].contains("half of a surrogate pair"), "{logs:?}");
}

#[test]
fn console_and_errors_show_each_half_of_a_surrogate_pair_as_one_replacement() {
    let run = script(r"console.log('한\udc00\ud800😀'); throw 'a\ud800b'");
    assert_eq!(run.all("log", "value"), ["한\u{FFFD}\u{FFFD}😀"]);
    let message = &run.all("error", "message")[0];
    assert!(message.contains("a\u{FFFD}b"), "{message}");
}
