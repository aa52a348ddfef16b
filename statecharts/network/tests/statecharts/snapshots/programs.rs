//! Seeded random programs with closures, classes and property flags.

use fastrand::Rng;

use super::{JS, reborn};
use crate::harness::{chart, start};

/// `use` calls what a variable holds, and `show` writes down all that can be seen of a value.
const OBSERVER: &str = "
function attempt(job) { try { return job(); } catch (error) { return 'threw ' + error; } }
function use(value) {
  if (Object(value) !== value) return value;
  if (typeof value == 'function') return [attempt(() => value(1)), attempt(() => use(new value(2)))];
  return [attempt(() => value.m(1)), attempt(() => value.a), attempt(() => value.p = 7), attempt(() => value.q = 8)];
}
function show(value, seen) {
  if (Object(value) !== value) return typeof value + ' ' + String(value) + Object.is(value, -0);
  if (seen.includes(value)) return '#' + seen.indexOf(value);
  seen.push(value);
  const parts = [Object.isExtensible(value), show(Object.getPrototypeOf(value), seen)];
  if (typeof value == 'function') parts.push(Function.prototype.toString.call(value));
  parts.push(attempt(() => [...Map.prototype.entries.call(value)].flat().map((part) => show(part, seen))));
  for (const key of Reflect.ownKeys(value)) {
    parts.push(show(key, seen), Object.entries(Object.getOwnPropertyDescriptor(value, key)).map(([name, part]) => name + show(part, seen)));
  }
  return '(' + parts + ')';
}
function showAll(values) {
  return show(values, [globalThis, Object.prototype, Function.prototype, Array.prototype, Map, Map.prototype]);
}";

/// In these, `A` and `B` stand for variables, `N` for a number and `K` for a key.
const ORDINARY_VALUES: &[&str] = &[
    "N",
    "[A, , B]",
    "({p: N, K: A, m(x) { return this.p += x }})",
    "({p: N, get a() { return this.p++ }, set a(x) { count += x }})",
    "new Map([[A, B], ['K', N]])",
    "Object.create(A)",
    "(function (x) { var set = x; return count += set + N })",
    "(function own(x) { return x ? own(x - 1) : typeof A })",
    "((x) => { let count = x; return () => 0, count + N })",
    "(function () { var hidden = N; return function (x) { 'use strict'; return [typeof this, count++] } })()",
    "class { p = count++; static K = ++count; m(x) { return this.p -= x } get a() { return N } }",
    "class Own { static made = Math.random(); static { count++ } m() { return Own.made++ } ['K' + count++]() {} }",
    "class extends Base { constructor(x) { super(x + N) } m(x) { return super.m(x) + N } }",
    "class extends [Base, Map][count++ % 2] { static m() { return super.name } }",
    "new Base(N)",
    "new Old(N)",
];
const CLOSURES: &[&str] = &[
    "(function () { var count = N; return () => count++ })()",
    "((A) => function () { return typeof A })(N)",
    "(function () { let get = N; return {m() { return get++ }} })()",
    "(function () { return () => this.p++ }).call({p: N})",
    "(function (of) { return class { m() { return of++ } } })(N)",
    "(function (count) { return class { p = count++ } })(N)",
    "(function () { return () => arguments[0]++ })(N)",
    "(function () { function Base() {} return () => Base.length })()",
    "class { #p = N; m() { return this.#p++ } }",
    "Old.bind(null, N)",
];
const CHANGES: &[&str] = &[
    "A = B",
    "A.K = B",
    "delete A.K",
    "Object.freeze(A)",
    "Object.seal(A)",
    "Object.preventExtensions(A)",
    "Object.defineProperty(A, 'K', {value: B, writable: N > 4, enumerable: N > 4, configurable: N > 4})",
    "Object.defineProperty(A, 'K', {get() { return count++ }, configurable: N > 4})",
    "A[Symbol.for('K')] = B",
    "A.prototype.m = function (x) { return count += x }",
    "delete A.prototype.m",
    "delete A.name",
];
const VARIABLES: [&str; 4] = ["v", "w", "x0", "y0"];

fn fill(patterns: &[&str], rng: &mut Rng) -> String {
    let pattern = patterns[rng.usize(..patterns.len())];
    let mut text = String::new();
    for word in pattern.split_inclusive(|c: char| !c.is_alphanumeric()) {
        let name = word.trim_end_matches(|c: char| !c.is_alphanumeric());
        text += &match name {
            "A" | "B" => VARIABLES[rng.usize(..4)].to_owned(),
            "N" => rng.u8(..10).to_string(),
            "K" => ["p", "q", "m", "a"][rng.usize(..4)].to_owned(),
            other => other.to_owned(),
        };
        text += &word[name.len()..];
    }
    text
}

fn statements(count: usize, has_closures: bool, rng: &mut Rng) -> String {
    let mut text = String::new();
    for _ in 0..count {
        let values = if has_closures && rng.u8(..5) == 0 { CLOSURES } else { ORDINARY_VALUES };
        let statement = match rng.bool() {
            true => format!("{} = {}", VARIABLES[rng.usize(..4)], fill(values, rng)),
            false => fill(CHANGES, rng),
        };
        text += &format!("try {{ {statement} }} catch {{}}\n");
    }
    text
}

fn program(has_closures: bool, rng: &mut Rng) -> String {
    let first = statements(8, has_closures, rng);
    let mut transitions = String::new();
    for step in 0..3 {
        let script = statements(3, has_closures, rng);
        transitions += &format!(
            r#"<transition event="e{step}"><log expr="showAll([v, w, x0, y0, count, Base, Old])"/>
              <log expr="showAll([v, w, x0, y0].map(use)) + Math.random()"/><script><![CDATA[{script}]]></script></transition>"#
        );
    }
    format!(
        r#"<datamodel><data id="w" expr="({{}})"/></datamodel><script><![CDATA[{OBSERVER}
        var count = 0, v = []; let x0 = {{}}; y0 = function () {{}};
        class Base {{ constructor(p) {{ this.p = p }} m(x) {{ return this.p * x }} }}
        function Old(p) {{ this.p = p }} Old.prototype.m = function () {{ return this.p-- }};
        {first}]]></script><state id="s">{transitions}</state>"#
    )
}

/// Returns how many saves were made, and the reasons of those that were refused.
fn compare(seeds: std::ops::Range<u64>, has_closures: bool) -> (usize, Vec<String>) {
    let (mut saves, mut refusals) = (0, Vec::new());
    for seed in seeds {
        let body = program(has_closures, &mut Rng::with_seed(seed));
        let chart = chart(JS, &body);
        let (mut steady, mut broken) = (start(&chart), start(&chart));
        for event in ["e0", "e1", "e2", "e0"] {
            match broken.instance.snapshot() {
                Ok(_) => (broken, saves) = (reborn(&chart, &mut broken), saves + 1),
                Err(error) => refusals.push(format!("{error}; seed {seed}")),
            }
            assert_eq!(steady.send(event).all("log", "value").len(), 2, "seed {seed}\n{body}");
            assert_eq!(broken.send(event).records(), steady.records(), "seed {seed}\n{body}");
        }
    }
    (saves, refusals)
}

#[test]
fn ordinary_programs_are_always_saved_and_go_on_as_if_unbroken() {
    assert_eq!(compare(0..40, false), (160, Vec::new()));
}

#[test]
fn programs_with_closures_go_on_as_if_unbroken_or_are_refused_by_name() {
    let (saves, refusals) = compare(100..160, true);
    assert!(saves > 60 && refusals.len() > 60, "{saves} saves, {} refusals", refusals.len());
    for refusal in refusals {
        let is_named = VARIABLES.iter().any(|name| refusal.starts_with(&format!("`{name}")));
        assert!(is_named, "{refusal}");
    }
}
