//! Restoring into an edited chart.

use harelay_statecharts::{ChangeKind, Loader, Snapshot};

use super::{JS, reborn, scripted};
use crate::harness::{Run, chart, document, folder, start};

/// The snapshot of a chart one second after it has taken `go`.
fn saved(attributes: &str, body: &str) -> Snapshot {
    let mut run = start(&chart(attributes, body));
    run.send("go").wait("1s").instance.snapshot().unwrap().to_string().parse().unwrap()
}

/// A run of `body` that goes on from a snapshot, and what the upgrade has reported.
#[track_caller]
pub(super) fn upgrade(snapshot: &Snapshot, body: &str) -> (Run, Vec<String>) {
    let mut run = Run::new(&chart(JS, body));
    let changes = run.instance.upgrade(snapshot).unwrap_or_else(|error| panic!("{error}\n{body}"));
    (run, changes.iter().map(ToString::to_string).collect())
}

#[track_caller]
fn refusal(old: &str, new: &str) -> String {
    let mut run = start(&chart(JS, new));
    let before = run.instance.snapshot();
    let error = run.instance.upgrade(&saved(JS, old)).unwrap_err().to_string();
    assert_eq!(run.instance.snapshot(), before);
    error
}

/// A chart with a top-level script, which runs `action` on `go`.
pub(super) fn with_script(script: &str, action: &str) -> String {
    format!(
        r#"<script><![CDATA[{script}]]></script>
        <state id="s"><transition event="go"><script><![CDATA[{action};]]></script></transition></state>"#
    )
}

#[test]
fn without_an_upgrade_the_first_difference_is_named() {
    let old = r#"<datamodel><data id="n"/></datamodel><script>const K = 1; function f() { return 1 }</script>
        <state id="a"><transition event="x" target="b"/><transition event="y" target="b"/></state><state id="b"/>"#;
    for (from, to, difference) in [
        (r#"<state id="b"/>"#, r#"<state id="b"/><state id="c"/>"#, "the state `c` is new"),
        (r#""a""#, r#""z""#, "the state `a` has been edited or removed"),
        (r#"<state id="b"/>"#, r#"<final id="b"/>"#, "the state `b` is of another kind"),
        (r#"<data id="n"/>"#, r#"<data id="n"/><data id="m"/>"#, "the variable `m` is new"),
        (r#"event="x""#, r#"event="z""#, "the transition of `a` on `x` to `b` has been edited"),
        ("return 1", "return 2", "the function `f` has been edited"),
        ("const K", "function g() {} const K", "the variable `g` is new"),
        ("K = 1", "K = 2", "a `<script>` of `<scxml>` has been edited"),
    ] {
        let mut instance = chart(JS, &old.replace(from, to)).instantiate();
        let error = instance.restore(&saved(JS, old)).unwrap_err().to_string();
        assert!(error.contains(difference) && error.contains("--upgrade"), "{error}");
    }
}

#[test]
fn comments_and_indentation_are_no_difference() {
    let snapshot = start(&scripted("function f() {\nreturn 1\n}")).instance.snapshot().unwrap();
    let chart = scripted("// One.\nfunction f() {\n    return 1 /* or two */\n\n}");
    let mut run = Run::new(&chart);
    run.instance.restore(&snapshot).unwrap();
    assert_eq!(reborn(&chart, &mut run).instance.holds("f() == 1"), Ok(true));
}

#[test]
fn an_upgrade_to_the_same_chart_changes_nothing() {
    let body = with_script(
        "const id = Math.random(); var table = {once() {}, n: 1}; class A { m() { return A } }",
        "delete table.once; table.n++; made = new A",
    );
    let snapshot = saved(JS, &body);
    let (mut run, changes) = upgrade(&snapshot, &body);
    assert_eq!((changes, run.instance.snapshot()), (Vec::new(), Ok(snapshot)));
}

#[test]
fn data_comes_from_the_snapshot_and_a_new_variable_gets_its_initial_value() {
    let old = r#"<datamodel><data id="total" expr="5"/><data id="cart" expr="[]"/><data id="gone"/></datamodel>
        <state id="s"><transition event="go"><script>total++; cart.push(1); made = 1</script></transition></state>"#;
    let new = r#"<datamodel><data id="total" expr="0"/><data id="cart" expr="[]"/><data id="tip" expr="({cart})"/></datamodel>
        <state id="s"><onentry><log expr="1"/></onentry><transition event="go"/></state>"#;
    let (mut run, changes) = upgrade(&saved(JS, old), new);
    assert_eq!(changes, ["dropped the variable `gone`", "added the variable `tip`"]);
    let check =
        "total == 6 && cart[0] == 1 && tip.cart === cart && made == 1 && !('gone' in globalThis)";
    assert_eq!((run.instance.holds(check), run.wait("1s").story()), (Ok(true), String::new()));
}

#[test]
fn a_change_tells_its_kind_and_its_name() {
    let mut instance =
        chart(JS, r#"<datamodel><data id="n"/></datamodel><state id="s"/>"#).instantiate();
    let changes = instance.upgrade(&saved(JS, r#"<state id="s"/>"#)).unwrap();
    assert_eq!((changes[0].kind(), changes[0].name()), (ChangeKind::Added, "n"));
}

/// An old script, an action that has run, a new script, what then holds, and the first change that is reported.
pub(super) const EDITS: &[[&str; 5]] = &[
    [
        "function f() { return 1 }",
        "kept = {f}",
        "function f() { return 2 }",
        "f() == 2 && kept.f === f",
        "replaced the function `f`",
    ],
    [
        "const f = () => 1",
        "",
        "const f = (a, b) => g(); function g() { return 2 }",
        "f() == 2 && f.length == 2",
        "replaced the function `f`",
    ],
    [
        "var a = () => 0, b = () => 0",
        "",
        "var a = () => 0, b = () => 1",
        "a() == 0 && b() == 1",
        "replaced the function `b`",
    ],
    [
        "function fast() { return 1 } function slow() { return 2 } var mode = fast",
        "mode = slow",
        "function fast() { return 3 } function slow() { return 4 } var mode = fast",
        "mode() == 4",
        "replaced the function `fast`",
    ],
    [
        "class Cart { static made = 0; n = 0; sum() { return this.n } old() {} } var cart = new Cart",
        "cart.n = 5; Cart.made++",
        "class Cart { static made = 0; static max = 9; n = 0; sum() { return this.twice } get twice() { return 2 * this.n } } var cart = new Cart",
        "cart.sum() == 10 && cart instanceof Cart && !cart.old && Cart.made == 1 && Cart.max == 9",
        "replaced the class `Cart`",
    ],
    [
        "class A { m() { return 1 } } var a = new A",
        "",
        "class Base { m() { return 2 } } class A extends Base { m() { return super.m() + 1 } *[Symbol.iterator]() { yield 1 } } var a = new A",
        "a.m() == 3 && a instanceof Base && [...a][0] == 1",
        "replaced the class `A`",
    ],
    [
        "function P() { this.n = 1 } P.prototype.m = function () { return this.n }; var p = new P",
        "p.n = 2",
        "function P() { this.n = 1 } P.prototype.m = function () { return this.k() }; P.prototype.k = function () { return -this.n }; var p = new P",
        "p.m() == -2",
        "replaced the function `P.prototype.m`",
    ],
    [
        "const api = {n: 0, up() { this.n += 1 }}",
        "api.up()",
        "const api = {n: 0, up() { this.n += 10 }, more: {down() { api.n-- }}}",
        "(api.up(), api.more.down(), api.n == 10)",
        "replaced the function `api.up`",
    ],
    [
        "const MAX = 5, TWICE = 2 * MAX, PRICES = Object.freeze({tea: 1}), id = Math.random(), same = id; let n = 0",
        "n++; prices = PRICES; first = id",
        "Math.random(); const MAX = 6, TWICE = 2 * MAX, PRICES = Object.freeze({tea: 2}), id = Math.random(), same = id; let n = 0",
        "TWICE == 12 && prices.tea == 2 && id == first && same == first && n == 1",
        "replaced the constant `MAX`",
    ],
    [
        "function f() {} function g() {}",
        "",
        "function g() {}",
        "typeof f == 'undefined'",
        "dropped the function `f`",
    ],
    ["var f = 5", "", "function f() { return 1 }", "f() == 1", "added the function `f`"],
    [
        "function f() {}",
        "",
        "async function f() {}",
        "f() instanceof Promise && f.constructor.name == 'AsyncFunction'",
        "replaced the function `f`",
    ],
];

/// An old script, an action that has run, a new script and what then holds, where version 1 says too little.
const EDITS_BY_NAME: &[[&str; 4]] = &[
    [
        "const rules = [{n: 'ship', f: () => 1}, {n: 'tax', f: () => 2}]",
        "",
        "const rules = [{n: 'tax', f: () => 3}, {n: 'ship', f: () => 4}]",
        "rules[0].n == 'ship' && rules[0].f() == 4 && rules[1].f() == 3",
    ],
    [
        "var h = {open() { return 1 }}",
        "",
        "function open() { return 2 } var h = {open}",
        "h.open === open && open() == 2",
    ],
    [
        "function open() {} function close() {} var h = {open}",
        "",
        "function open() {} function close() {} var h = {open, close}",
        "h.close === close",
    ],
    ["function a() {} const price = a", "", "function b() {} const price = b", "price === b"],
    [
        "function a() {} function b() {} var f = a, g = a",
        "g = () => 1",
        "function a() {} function b() {} var f = b, g = b",
        "f === b && g() == 1",
    ],
    ["function a() {} var f = a", "", "function a() {} var f = () => 2", "f() == 2"],
    [
        "function A() {} function B() {} function C() {} C.prototype = Object.create(A.prototype); var c = new C",
        "",
        "function A() {} function B() {} function C() {} C.prototype = Object.create(B.prototype); var c = new C",
        "c instanceof B && !(c instanceof A)",
    ],
    [
        "function ms(n) { return n * 60000 } const T = ms(parseInt('1'))",
        "",
        "function ms(n) { return n * 60000 } const T = ms(parseInt('2'))",
        "T == 120000",
    ],
    [
        "function make() { return {hi() { return 1 }} }",
        "o = make()",
        "function make() { return {hi() { return 2 }} }",
        "o.hi() == 2",
    ],
    [
        "var steps = [() => 1, () => 2]",
        "steps.shift()",
        "var steps = [() => 1, () => 3]",
        "steps.length == 1 && steps[0]() == 3",
    ],
    [
        "var a = () => 1, b = () => 2",
        "c = a",
        "var a = () => 2, b = () => 1",
        "a() == 2 && b() == 1 && c === a",
    ],
    [
        "var on = new Map; on.set('x', () => 1); on.set('y', () => 2)",
        "",
        "var on = new Map; on.set('y', () => 3); on.set('x', () => 4)",
        "on.get('x')() == 4 && on.get('y')() == 3",
    ],
];

#[test]
fn code_comes_from_the_chart_wherever_the_data_holds_it() {
    let by_name =
        EDITS_BY_NAME.iter().map(|[old, action, new, check]| [*old, action, new, check, ""]);
    for [old, action, new, check, change] in EDITS.iter().copied().chain(by_name) {
        let body = with_script(new, action);
        let (mut run, changes) = upgrade(&saved(JS, &with_script(old, action)), &body);
        assert!(changes[0].starts_with(change), "{new}\n{changes:?}");
        let mut next = reborn(&chart(JS, &body), &mut run);
        assert_eq!(
            [&mut run, &mut next].map(|run| run.instance.holds(check)),
            [Ok(true), Ok(true)],
            "{new}"
        );
    }
}

#[test]
fn a_function_without_a_counterpart_is_refused_by_name() {
    for [old, action, new, reason] in [
        ["function f() {}", "kept = [f]", "", "`kept[0]` cannot be upgraded"],
        [
            "var steps = [() => 1, () => 2]",
            "",
            "var steps = [() => 0, () => 1, () => 3]",
            "`steps[1]` cannot be upgraded",
        ],
        [
            "var steps = [() => 1, () => 2]",
            "",
            "var steps = [() => 2, () => 3]",
            "`steps[0]` cannot be upgraded",
        ],
        [
            "var all = [{n: 'a', f() { return 1 }}]",
            "",
            "var all = [{n: 'b', f() { return 2 }}]",
            "`all[0].f` cannot be upgraded",
        ],
        ["", "", "var next = ((n) => () => n++)(0)", "`next` cannot be upgraded"],
        ["var n", "", "var n; missing()", "fails: ReferenceError"],
    ] {
        let error = refusal(&with_script(old, action), &with_script(new, action));
        assert!(error.contains(reason), "{error}");
    }
    let error = refusal(
        r#"<state id="s"/>"#,
        r#"<datamodel><data id="n" expr="missing"/></datamodel><state id="s"/>"#,
    );
    assert!(error.contains("the new variable `n`"), "{error}");
}

#[test]
fn active_states_that_do_not_fit_are_named() {
    let old = r#"<parallel id="p"><state id="a"/><state id="b"/></parallel>"#;
    for (new, reason) in [
        (r#"<parallel id="p"><state id="a"/><state id="c"/></parallel>"#, "no state `b`"),
        (
            r#"<state id="p"><state id="a"/><state id="b"/></state>"#,
            "`a` and `b` cannot be active together",
        ),
        (
            r#"<parallel id="p"><state id="a"/><state id="b"/><state id="c"/></parallel>"#,
            "the region `c` of `p`",
        ),
        (
            r#"<parallel id="p"><state id="a"/><state id="b"><state id="c"/></state></parallel>"#,
            "`b` is not an atomic state",
        ),
        (
            r#"<parallel id="p"><state id="a"/><state id="r"><final id="b"/></state></parallel>"#,
            "`b` has become a final state",
        ),
    ] {
        let error = refusal(old, new);
        assert!(error.contains(reason), "{error}");
    }
    assert!(
        refusal(r#"<state id="a"/>"#, r#"<state id="b"/><final id="a"/>"#)
            .contains("`a` would have ended")
    );
    assert!(refusal("<state/>", "<state/><state/>").contains("no id of its own"));
}

#[test]
fn a_running_timer_keeps_its_deadline_and_a_new_one_starts() {
    let old = r#"<state id="s"><transition h:after="500ms"><log label="early"/></transition>
        <transition h:after="5s" target="t"/><transition h:after="2s" target="u"/></state><state id="t"/><state id="u"/>"#;
    let new = r#"<datamodel><data id="wait" expr="'2s'"/></datamodel>
        <state id="s"><transition event="x"/><transition h:after="9s" target="t"/>
        <transition h:afterexpr="wait"><log label="new"/></transition>
        <transition h:after="500ms"><log label="early"/></transition></state><state id="t"/>"#;
    let (mut run, changes) = upgrade(&saved(JS, old), new);
    assert_eq!(run.wait("1999ms").story(), "");
    assert_eq!(run.wait("1ms").story(), "new");
    assert_eq!(run.wait("1999ms").states(), "s");
    assert_eq!(run.wait("1ms").states(), "t");
    assert_eq!(
        changes[changes.len() - 2..],
        ["dropped the running timer of `s`", "added the timer of `s`, which is due at 3s"]
    );
}

#[test]
fn what_an_edit_has_enabled_happens_at_once() {
    let old = r#"<state id="s" h:defer="go"/>"#;
    let new = r#"<state id="s"><transition target="t"/></state><state id="t"><transition event="go" target="u"/></state><state id="u"/>"#;
    let (mut run, changes) = upgrade(&saved(JS, old), new);
    assert_eq!(run.wait("0s").story(), "-s +t -t +u");
    assert!(changes.contains(&"dropped the deferral of `go`, which is offered again".to_owned()));
}

#[test]
fn a_history_is_kept_if_it_fits() {
    let old = r#"<state id="p" initial="b"><history id="h"><transition target="a"/></history><state id="a"/><state id="b"/>
        <transition event="go" target="out"/></state><state id="out"><transition event="back" target="h"/></state>"#;
    for (name, end, is_dropped) in [("b", "b", false), ("c", "a", true)] {
        let (mut run, changes) =
            upgrade(&saved(JS, old), &old.replace(r#""b""#, &format!(r#""{name}""#)));
        assert_eq!(run.send("back").states(), end);
        assert_eq!(changes.contains(&"dropped the history of `p`".to_owned()), is_dropped);
    }
}

#[test]
fn with_late_binding_only_states_that_were_entered_give_their_new_variables_values() {
    let attributes = r#"binding="late""#;
    let data = |id: &str| format!(r#"<datamodel><data id="{id}" expr="1"/></datamodel>"#);
    let new = format!(
        r#"<state id="a">{}<transition event="x" target="b"/></state><state id="b">{}</state>"#,
        data("m"),
        data("n")
    );
    let mut run = Run::new(&chart(attributes, &new));
    run.instance.upgrade(&saved(attributes, r#"<state id="a"/>"#)).unwrap();
    assert_eq!(run.instance.holds("m == 1 && n === undefined"), Ok(true));
    assert_eq!(run.send("x").instance.holds("n == 1"), Ok(true));
}

#[test]
fn invoked_charts_are_upgraded_dropped_and_started() {
    let child = |script: &str| {
        document(
            JS,
            &format!(
                r##"<script>function f() {{ return {script} }}</script><state id="c">
            <transition h:after="2s"><log expr="f()"/></transition></state>"##
            ),
        )
    };
    let files = folder(&[("old/a.scxml", child("'old'")), ("new/a.scxml", child("'new'"))]);
    let load = |name: &str, invokes: &str| {
        let path = files.path().join(name).join("top.scxml");
        std::fs::write(&path, document(JS, &format!(r#"<state id="s">{invokes}</state>"#)))
            .unwrap();
        Loader::new().load(path).unwrap()
    };
    let old = load("old", r#"<invoke id="gone" src="a.scxml"/><invoke id="kept" src="a.scxml"/>"#);
    let new = load("new", r#"<invoke id="kept" src="a.scxml"/><invoke id="fresh" src="a.scxml"/>"#);
    let mut run = Run::new(&new);
    let error = run.instance.restore(&start(&old).instance.snapshot().unwrap()).unwrap_err();
    assert!(error.to_string().contains("the `<invoke>`s of `s` have been edited"), "{error}");
    let changes =
        run.instance.upgrade(&start(&old).wait("1s").instance.snapshot().unwrap()).unwrap();
    assert_eq!(
        changes.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            "dropped the invoked chart `gone`",
            "added the `<invoke>` of `s`",
            "replaced the function `f`, in the invoked chart `kept`"
        ]
    );
    assert_eq!(run.wait("1s").all("log", "value"), ["new"]);
    assert_eq!(run.wait("1s").all("log", "value"), ["new", "new"]);
}
