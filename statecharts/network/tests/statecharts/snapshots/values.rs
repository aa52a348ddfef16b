//! Which of ECMAScript's values are saved, and which are refused.

use super::{JS, reborn, scripted};
use crate::harness::{chart, run_with, start};

/// Each check holds in a run that never stopped, and in one that was saved and restored twice.
#[track_caller]
fn assert_kept(cases: &[(&str, &str)]) {
    for (script, check) in cases {
        let chart = scripted(script);
        assert_eq!(start(&chart).instance.holds(check), Ok(true), "unbroken: {script}");
        let mut run = start(&chart);
        for _ in 0..2 {
            if let Err(error) = run.instance.snapshot() {
                panic!("{script}\n{error}");
            }
            run = reborn(&chart, &mut run);
        }
        assert_eq!(run.instance.holds(check), Ok(true), "restored: {script}");
    }
}

#[test]
fn values_that_json_lacks_come_back() {
    assert_kept(&[
        (
            "var a = [NaN, -0, undefined, 1n, 1/0, 2**60, 0.1]",
            "a[0] !== a[0] && Object.is(a[1], -0) && 2 in a && a[3] === 1n && a[4] > 1e308 && a[5] == 2**60",
        ),
        ("var a = {$: 1, node: 0}, b = {a}; a.b = b", "b.a === a && a.b === b && a.$ === 1"),
        ("var a = [1, , 3]; a.x = 1; a.length = 9", "!(1 in a) && a.x == 1 && a.length == 9"),
        (
            "var m = new Map([[1, new Set([2])]]), d = new Date(5), no = new Date(NaN); m.set(m, d)",
            "m.get(1).has(2) && +d == 5 && m.get(m) === d && isNaN(no)",
        ),
        ("var r = /x/gy; r.test('xx')", "r.flags == 'gy' && r.lastIndex == 1"),
        (
            "var e = new TypeError('x', {cause: 1}), stack = e.stack",
            "e instanceof TypeError && e.message == 'x' && e.cause == 1 && e.stack === stack",
        ),
        (r"var s = '\ud83d\0', o = {[s]: 1}", r"s === '\ud83d\0' && o[s] == 1"),
        (
            "const red = Symbol('red'); var o = {[red]: 1, [Symbol.for('x')]: red}",
            "o[red] == 1 && o[Symbol.for('x')] === red && red.description == 'red'",
        ),
        ("var o = JSON.parse('{\"__proto__\": 1}')", "Object.hasOwn(o, '__proto__')"),
        ("var list = null; for (let i = 0; i < 3000; i++) list = {list}", "list.list.list != null"),
        ("var max = Math.max, all = globalThis", "max === Math.max && all === globalThis"),
    ]);
}

#[test]
fn the_flags_of_properties_and_variables_come_back() {
    assert_kept(&[
        (
            "var box = Object.seal({a: 1})",
            "(box.b = 2, box.a = 3, !box.b && box.a == 3 && !delete box.a)",
        ),
        ("var box = Object.preventExtensions([1])", "!Object.isExtensible(box) && delete box[0]"),
        (
            "var o = Object.defineProperty({}, 'a', {value: 1})",
            "(o.a = 2, o.a == 1 && !Object.keys(o).length)",
        ),
        ("Object.defineProperty(globalThis, 'quiet', {value: 1})", "quiet == 1"),
        ("var a = 1; b = 2", "!delete globalThis.a && delete globalThis.b"),
        (
            "var o = {n: 1, get x() { return this.n }, set x(n) { this.n = n }}",
            "(o.x = 5, o.x == 5 && o.n == 5)",
        ),
        (
            "let n = 1; const c = Object.freeze([n]); function next() { return ++n; }",
            "next() == 2 && n == 2 && Object.isFrozen(c) && !('n' in globalThis)",
        ),
        ("const c = 1; function set() { try { c = 2 } catch { return c } }", "set() == 1"),
        (
            "function read() { try { late } catch { return 1 } } missing(); let late = 1",
            "read() == 1",
        ),
        (
            "var escape = 5, console = {log: 1}; let Map = 2",
            "escape == 5 && console.log == 1 && Map == 2",
        ),
        ("globalThis.x = 1; globalThis.y = 2", "Object.keys(globalThis).join() == 'x,y'"),
    ]);
}

#[test]
fn functions_come_back() {
    assert_kept(&[
        (
            r"function ok(s) { return /^[a-z]+$/.test(s); } var o = { f(s) { if (!/^\d+$/.test(s)) last = s; } }",
            "ok('x') && !o.f('x') && last == 'x'",
        ),
        (
            "'use strict'; function f() { return this; } var g = () => f(), h = () => (function () { return typeof this; })()",
            "f() === undefined && g() === undefined && h() == 'undefined'",
        ),
        (
            "function f() { return this; } var g = () => this",
            "f() === globalThis && g() === globalThis",
        ),
        (
            "function make(n) { return (x) => x * 2 } var f = make(1), g = make(2)",
            "f(2) == 4 && f !== g",
        ),
        (
            "function f(n) { return n ? f(0) : 'old' } var g = f; f = () => 'new'",
            "g(1) == 'new' && g.name == 'f' && String(g).startsWith('function f(n)')",
        ),
        ("var g = function f(n) { return n ? f(0) : 'own' }, f = 1", "g(1) == 'own'"),
        (
            "function f() {} f.calls = 3; f.prototype.m = function () { return 1 }",
            "f.calls == 3 && new f().m() == 1",
        ),
        (
            "function* g() { yield 1 } async function h() {}",
            "[...g()][0] == 1 && h() instanceof Promise",
        ),
        (
            "var n = 0, o = {[n++]() { return 1 }}",
            "n == 1 && o[0]() == 1 && String(o[0]).startsWith('[n++]')",
        ),
        ("var k = 2, f = new Function('x', 'return x * k')", "f(2) == 4"),
        (
            "var Cat = (function () { function Cat() {} Cat.make = function () { return new Cat() }; return Cat })()",
            "Cat.make() instanceof Cat",
        ),
        (
            "class A { set(n) { this.n = n } }\nvar o = Object.freeze({set(n) { this.n = n }}), set = A.prototype.set; delete A.prototype.set",
            "!o.set(1) && (() => { try { set.call(o, 1) } catch { return true } })()",
        ),
        ("var up = (a, b) => a - b; class A { m() { return (a, b) => a - b } }", "up(3, 1) == 2"),
    ]);
}

#[test]
fn classes_come_back_and_nothing_of_them_runs_again() {
    assert_kept(&[
        (
            "class P { n = 0; constructor(x) { this.x = x; } get twice() { return 2 * this.x; } } var p = new P(4)",
            "p instanceof P && p.twice == 8 && new P(1).n == 0",
        ),
        ("var made = 0; class C { static id = ++made; static { made += 10 } }", "made == 11 && C.id == 1 && String(C).includes('++made')"),
        (
            "var ns = {B: class { hi() { return 'b' } static s() { return 1 } }};
             class D extends ns.B { constructor() { super(); this.d = 1 } hi() { return super.hi() + 'd' } static s() { return super.s() + 1 } }
             ns = null",
            "new D().hi() == 'bd' && new D().d == 1 && D.s() == 2",
        ),
        ("class C { m() { return 1 } n() {} } C.prototype.m = function () { return 2 }; delete C.prototype.n", "new C().m() == 2 && !new C().n"),
        ("class C { static make() { return new C } static again = () => new C } var K = C; C = null", "K.make() instanceof K && K.again() instanceof K"),
        ("class R { *[Symbol.iterator]() { yield R.name } }", "[...new R()][0] == 'R'"),
        ("class Tally extends Map { up(k) { return super.set(k, 1) } } var t = new Tally().up('a')", "t.get('a') == 1 && t.up('b').size == 2"),
        ("class Oops extends Error {} var e = new Oops('x')", "e instanceof Oops && Error.isError(e)"),
        (
            "var Loud = (Base) => class extends Base { hi() { return super.hi() + '!' } };
             var A = Loud(class { hi() { return 'a' } }), B = Loud(class { hi() { return 'b' } })",
            "new A().hi() + new B().hi() == 'a!b!'",
        ),
    ]);
}

#[test]
fn a_static_initialiser_draws_no_random_number_at_a_restore() {
    let chart = scripted("class C { static id = Math.random() }");
    let mut steady = start(&chart);
    let mut broken = reborn(&chart, &mut steady);
    assert_eq!(steady.instance.snapshot(), broken.instance.snapshot());
}

#[test]
fn data_that_cannot_be_saved_is_named() {
    for (script, reason) in [
        (
            "function T() { this.inc = () => ++this.n; } var t = new T()",
            "`t.inc` cannot be saved: it is a function that closes over `this`",
        ),
        (
            "var add = x => y => x + y, f = add(1)",
            "`f` cannot be saved: it is a function that closes over `x`",
        ),
        (
            "var limit = 9; function above(limit) { return x => x > limit } var f = above(5)",
            "closes over `limit`",
        ),
        (
            "var next = (function () { var set = new Set(); return () => set.size })()",
            "closes over `set`",
        ),
        ("var all = []; for (let i = 0; i < 2; i++) all.push(() => i)", "`all[0]` cannot be saved"),
        ("try { throw 1 } catch (e) { var f = () => e }", "closes over `e`"),
        ("function g() { return () => arguments[0] } var f = g(1)", "closes over `arguments`"),
        ("function g() { return () => new.target } var f = g()", "closes over `new.target`"),
        (
            "function h() {} function g() { { function h() {} } return () => h } var f = g()",
            "closes over `h`",
        ),
        (
            "var f = (function () { function helper() {} return () => helper() })()",
            "closes over `helper`",
        ),
        (
            "function g() { function h() {} return [h, () => h] } var a = [g()[0], g()[1]]",
            "closes over `h`",
        ),
        ("var x = 1; with ({x: 2}) var f = () => x", "`with`"),
        ("var x = 1; function g() { eval('var x = 2'); return () => x } var f = g()", "`eval`"),
        ("var k = 1, g = () => k, f = (0, eval)('(k => () => k)(2)')", "`f` cannot be saved"),
        ("var o = { hi() { return super.toString(); } }", "closes over `super`"),
        ("class A { #n = 1 } var a = new A()", "private members"),
        ("var k = 'a'; class A { [k] = 1 }", "computed name"),
        (
            "function g() { 'use strict'; return () => { n = 1 } } var f = () => { n = 1 }",
            "different meanings",
        ),
        ("var f = Math.max.bind(null, 1)", "`f` cannot be saved: it is a bound"),
        ("var p = new Proxy({}, {})", "`p` cannot be saved: it is a proxy"),
        ("var a = {b: [new WeakMap()]}", "`a.b[0]` cannot be saved: it is a WeakMap"),
        ("var w = Object.setPrototypeOf(new WeakSet(), null)", "`w` cannot be saved"),
        ("var p = Promise.resolve(1)", "it is a Promise"),
        ("var b = new Uint8Array(1)", "it is a Uint8Array"),
        ("var i = [1].values()", "it is an iterator"),
        ("var i = (function* () {})()", "it is a running generator"),
        ("var a = (function () { return arguments })()", "`a` cannot be saved"),
        ("var t = (strings => strings)`x`", "tagged template"),
        ("Math.random = () => 0.5", "`Math.random` cannot be saved"),
        ("Math.min = Math.max", "`Math.min` cannot be saved"),
        (
            "Object.defineProperty(Array.prototype, 'last', {value: 1})",
            "`Array.prototype.last` cannot be saved",
        ),
        ("delete String.prototype.trim", "`String.prototype.trim` cannot be saved"),
        ("Object.prototype.get = 1", "`Object.prototype.get` cannot be saved"),
        ("Object.freeze(Math)", "cannot be saved"),
        ("[].values().__proto__.next = null", "ArrayIterator.next` cannot be saved"),
        ("Error.stackTraceLimit = 1", "`Error.stackTraceLimit` cannot be saved"),
        ("_ioprocessors.scxml.x = 1", "`_ioprocessors.scxml.x` cannot be saved"),
        ("delete globalThis.Map", "`Map` cannot be saved"),
        (&format!("var n = 1{}", " + 1".repeat(6000)), "nested more than 5000 deep"),
    ] {
        match start(&scripted(script)).instance.snapshot() {
            Ok(_) => panic!("saved: {script}"),
            Err(error) => assert!(error.to_string().contains(reason), "{script}\n{error}"),
        }
    }
}

#[test]
fn what_an_action_declares_with_let_is_local_to_it() {
    for (script, is_saved) in [
        ("var n = 1; var f = () => n", true),
        ("let n = 1; var f = () => n", false),
        ("let n = 1; f = () => n", false),
        ("'use strict'; var n = 1; globalThis.f = () => n", false),
    ] {
        let body = format!(r#"<state id="s"><onentry><script>{script}</script></onentry></state>"#);
        assert_eq!(run_with(JS, &body).instance.snapshot().is_ok(), is_saved, "{script}");
    }
}

#[test]
fn nodes_inside_an_xml_document_come_back() {
    let chart = chart(
        JS,
        r#"<datamodel><data id="doc"><books xmlns=""><book id="a">One</book><book id="b"/></books></data></datamodel>
        <state id="s"><onentry><foreach array="doc.getElementsByTagName('book')" item="book">
          <script>book.isRead = true; book.appendChild(doc.createTextNode('!'))</script></foreach></onentry></state>"#,
    );
    let check = "book === doc.getElementById('b') && book.isRead && book.previousSibling.childNodes.length == 2
        && doc.documentElement.childNodes.item(0).textContent == 'One!'";
    assert_eq!(reborn(&chart, &mut start(&chart)).instance.holds(check), Ok(true));
}

#[test]
fn a_reference_to_the_event_and_a_change_of_it_come_back() {
    let chart = chart(
        JS,
        r#"<state id="s"><onentry><send event="e"><param name="n" expr="1"/></send></onentry>
          <transition event="e"><script>last = _event.data; last.n++</script></transition></state>"#,
    );
    let check = "last === _event.data && _event.data.n == 2";
    assert_eq!(reborn(&chart, &mut start(&chart)).instance.holds(check), Ok(true));
}
