//! Files that are deep or large, on the 2 MiB stack of a test's thread.

use harelay_engine::Simulation;
use harelay_statecharts::{Limits, Loader};
use harelay_systems::SystemLoader;

use super::harness::{atomic, errors, model, outputs, starting};
use crate::harness::{number_at, seconds};

/// So many copies of a pattern, with the number of each for `#` and that of the next for `@`.
fn numbered(count: usize, pattern: &str) -> String {
    let copy =
        |at: usize| pattern.replace('#', &at.to_string()).replace('@', &(at + 1).to_string());
    (0..count).map(copy).collect()
}

fn nestings(depth: usize) -> Vec<String> {
    let around =
        |open: &str, core: &str, close: &str| open.repeat(depth) + core + &close.repeat(depth);
    let mut texts = vec![
        starting("Real x;", &around("if true then ", "x := 1;", "end if;")),
        around("package P ", "model M end M;", "end P;"),
    ];
    for value in [
        around("(", "time", ")"),
        around("abs(", "time", ")"),
        around("-", "time", ""),
        around("", "time", " + time"),
        around("if time > 1 then 1 else ", "time", ""),
    ] {
        texts.push(format!("model M Real x = {value}; end M;"));
        texts.push(starting("Real x;", &format!("x := {value};")));
    }
    texts
}

#[test]
fn nesting_within_the_limit_runs() {
    for text in nestings(60) {
        model(&text).advance(seconds(2.0)).unwrap();
    }
}

#[test]
fn nesting_near_the_limit_runs_or_names_a_limit() {
    for text in nestings(195) {
        match SystemLoader::default().parse(&text) {
            Ok(mut system) => system.advance(seconds(2.0)).unwrap(),
            Err(error) => assert!(error.to_string().contains("nested"), "{error}"),
        }
    }
}

#[test]
fn nesting_past_the_limit_gives_one_error() {
    for text in nestings(10_000) {
        let found = errors(&text);
        assert!(found.len() == 1 && found[0].contains("limit"), "{found:?}");
    }
}

#[test]
fn long_chains_and_doublings_meet_a_limit() {
    let coupled = |count: usize, parts: &str| {
        numbered(count, &format!("class C# extends CoupledDEVS; {parts} end C#;"))
            + &format!("class C{count} extends CoupledDEVS; end C{count};")
    };
    let mut limits = Limits::default();
    (limits.components, limits.microsteps) = (5000, 20_000);
    for text in [
        numbered(1000, "model C# extends C@; end C#;") + "model C1000 end C1000;",
        numbered(1000, "type T# = T@;") + "type T1000 = Real;",
        numbered(1000, "package P# import P@.X; extends X; end P#;") + "package P1000 end P1000;",
        coupled(3000, "C@ a;"),
        coupled(50, "C@ a, b;"),
        format!("model M parameter R0 r = R0(); end M; {} record R50 end R50;", numbered(50, "record R# R@ a, b; end R#;")),
        format!("package P {} constant Real k50 = 1; model M Real x = k0; end M; end P;", numbered(50, "constant Real k# = k@ + k@;")),
        "function f input Real a; output Real y; algorithm y := f(a); end f; model M Real x = f(1); end M;".to_owned(),
    ] {
        let error = SystemLoader::new(Loader::new().limits(limits)).parse(&text).expect_err(&text[..60]);
        assert!(error.to_string().contains("limit"), "{error}");
    }
}

#[test]
fn runaway_recursion_and_growth_are_faults() {
    for (field, step) in [
        ("function f algorithm f(); end f;", "f();"),
        ("String s = \"a\";", "s := s + s;"),
        ("DevsList l;", "l.append(l);"),
    ] {
        let text =
            atomic(&format!("{field} function intTransition algorithm {step} end intTransition;"));
        let fault = model(&text).advance(seconds(100.0)).unwrap_err();
        assert!(fault.to_string().contains("limit"), "{fault}");
    }
}

#[test]
fn a_class_may_have_very_many_fields_or_errors() {
    let fields = numbered(50_000, "Real x# = x@ + 1;");
    let mut system = model(&atomic(&format!("{fields} Real x50000;")));
    assert_eq!(number_at(&mut system, "A.x0", 0.0), 50_000.0);
    for mistake in ["Real x# = y#;", "Real x# = A.y#;", "Real x# = ;"] {
        assert!(errors(&atomic(&numbered(10_000, mistake))).len() > 10);
    }
}

#[test]
fn an_event_passes_through_a_thousand_levels_of_coupled_models() {
    let level = "class C# extends CoupledDEVS; output DevsPort out; C@ a;
        equation connect(a.out, out); end C#;";
    let core = atomic("function outputFnc algorithm poke(out, Job(1)); end outputFnc;");
    let text = format!("{}{core} class C1000 = A;", numbered(1000, level));
    assert_eq!(outputs(&mut model(&text), 2.0).len(), 2);
}
