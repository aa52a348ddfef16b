//! The values that an `<invoke>` gives to its chart.

use crate::harness::{Run, chart, start};

/// A chart that passes `value` to a child, which logs `check` after a second.
fn invoking(script: &str, value: &str, check: &str) -> harelay_statecharts::Chart {
    let body = format!(
        r#"<script><![CDATA[{script}]]></script><state id="s"><invoke><param name="x" expr="{value}"/>
          <content><scxml><datamodel><data id="x" expr="'default'"/></datamodel>
            <state id="c"><transition h:after="1s"><log expr="{check}"/></transition></state></scxml></content></invoke>
          <transition event="error"><log expr="_event.data.reason"/></transition></state>"#
    );
    chart("", &body)
}

#[test]
fn values_reach_an_invoked_chart_unchanged_also_across_a_snapshot() {
    for (script, value, check) in [
        ("", "Infinity", "x === Infinity"),
        ("", "-0", "Object.is(x, -0)"),
        ("", "undefined", "x === undefined"),
        ("", "10n ** 30n", "x === 10n ** 30n"),
        (
            "",
            "({a: [NaN, undefined], b: undefined})",
            "isNaN(x.a[0]) == (x.a[1] === undefined) == ('b' in x)",
        ),
        ("", "[1, , 3]", "!(1 in x)"),
        ("", "new Map([[1, new Date(5)]])", "x.get(1).getTime() == 5"),
        ("var a = {}; a.self = a", "a", "x.self === x"),
        ("var a = []", "[a, a]", "x[0] === x[1]"),
        ("", "({toJSON() { return 1 }, n: 2})", "x.n == 2"),
        ("", "(n) => Math.abs(n)", "x(-2) == 2"),
        ("class P { n = 4; get twice() { return 2 * this.n } }", "new P", "x.twice == 8"),
        ("var k = 1", "({n: 2, f() { return k }})", "x.n == 2"),
    ] {
        let chart = invoking(script, value, check);
        let (mut steady, mut restored) = (start(&chart), Run::new(&chart));
        restored.instance.restore(&steady.instance.snapshot().unwrap()).unwrap();
        for run in [&mut steady, &mut restored] {
            assert_eq!(run.wait("1s").all("log", "value"), ["true"], "{value}");
        }
    }
}

#[test]
fn a_function_that_uses_the_variables_of_its_chart_throws_in_the_child() {
    let check = "(() => { try { return x.f() } catch (error) { return error.message } })()";
    let logs =
        start(&invoking("var k = 1", "({f: () => k})", check)).wait("1s").all("log", "value");
    assert_eq!(logs, ["`x.f` uses variables of the invoking chart, so it cannot be called here"]);
}

#[test]
fn a_value_that_cannot_be_copied_fails_the_invoke() {
    let logs = start(&invoking("", "[new WeakMap]", "1")).wait("1s").all("log", "value");
    assert_eq!(logs, ["`x[0]` cannot be passed to the invoked chart: it is a WeakMap"]);
}
