//! Mistakes, and Modelica outside the subset. Each gives one error.

use super::harness::{LINE, assert_refused, atomic, errors, starting};

#[test]
fn each_mistake_in_a_devs_model_has_its_line_and_its_reason() {
    assert_refused(
        [
            (
                ":= SeqStates.EMPTY",
                ":= SeqStates.EMTPY",
                "at 45: `Feeder.SeqStates` has no `EMTPY` (did you mean `EMPTY`",
            ),
            (":= SeqStates.EMPTY", ":= SeqStates.E.MPTY", "has no `E`"),
            ("poke(out,", "poke(ou,", "at 38: there is no `ou` (did you mean `out`"),
            ("poke(done,", "poke(arrive,", "`arrive` is an input"),
            ("append(peek(arrive))", "append(peek(done))", "`done` is an output"),
            ("(feeder.out, first.arrive)", "(feeder.out, first.done)", "`done` is an output"),
            ("overflow, second.arrive", "overflow, first.arrive", "connected to itself"),
            ("Feeder feeder(", "Line again(places = 1); Feeder feeder(", "`Line` contains itself"),
            ("first(places = places)", "first(plaices = places)", "did you mean `places`"),
            ("Parcel(effort)", "Parcel()", "needs a value for `effort`"),
            ("Line line(places = 1)", "Line line", "needs a value for `places`"),
            ("timespan := period", "timespan := elapsed", "only for `extTransition`"),
            ("state.free := places", "places := 1", "a parameter"),
            ("state.free := places", "state.free := 0.5", "integer(…)"),
            ("state.free := places", "state.free = 1", "`:=`"),
            ("end Feeder;", "end Feder;", "this ends `Feeder`"),
            ("simModel = line", "simModel = lime", "must name one of its models"),
            ("Integer sent = 0;", "Integer sent = 0; Real sent;", "already is a `sent`"),
        ]
        .map(|(right, wrong, words)| (LINE.replace(right, wrong), words)),
    );
}

#[test]
fn all_errors_are_reported_at_once() {
    let text = LINE
        .replace("sent = 0;", "sent = 0")
        .replace("timespan := period;", "timespan := period")
        .replace("poke(out,", "poke(g_out,")
        .replace(":= SeqStates.EMPTY", ":= SeqStates.G_EMPTY");
    let found = errors(&text);
    assert_eq!(found.len(), 4, "{found:#?}");
}

#[test]
fn what_depends_on_itself_is_refused() {
    assert_refused([
        ("class A extends A; end A;", "extends itself"),
        ("class A extends B; end A; class B extends A; end B;", "extends itself"),
        ("record R R inside; end R;", "contains itself"),
        ("type T = U; type U = T; model M T x = 1; end M;", "stands for itself"),
        ("package P constant Real a = b; constant Real b = a; end P;", "depends on itself"),
        ("model M parameter Real a = a; end M;", "depends on itself"),
    ]);
}

#[test]
fn equations_must_be_explicit_and_one_for_each_variable() {
    assert_refused(
        [
            ("x = 1;", "`y` has no equation"),
            ("x = 1; y = 1; der(y) = 1;", "`y` has two equations"),
            ("x = y; y = x + 1;", "loop"),
            ("x = 1; 2 * der(y) = 1;", "implicit"),
            ("x = 1; y = y / 2;", "implicit"),
            ("x = 1; der(y) = der(y);", "depend on itself"),
            ("x = 1; y = random();", "random"),
            ("x = 1; y = pre(x);", "`pre`"),
            ("x = 1; y = time; when y > 1 then reinit(x, 0); end when;", "`reinit`"),
            ("x = 1; when time > 1 then y = y + 1; end when;", "pre(y)"),
            ("x = 1; when time > 1 then y = sinh(random()); end when;", "random number"),
            ("x = 1; when sample(0, 0) then y = 1; end when;", "above zero"),
            ("x = 1; y = 1; initial equation x = 2;", "no initial one"),
            ("der(x) = 1; y = 1; initial equation x = 2; x = 3;", "two initial"),
        ]
        .map(|(body, words)| (format!("model M Real x, y; equation {body} end M;"), words)),
    );
}

#[test]
fn modelica_outside_the_subset_is_refused_by_name() {
    assert_refused([
        ("connector Pin Real v; end Pin; model M Pin p; end M;", "`connector`"),
        ("package P connector Pin Real v; end Pin; model M Pin p; end M; end P;", "`connector`"),
        ("model M flow Real i; equation i = 1; end M;", "`flow`"),
        ("model M Real x[2]; end M;", "array"),
        ("model M Real[2] x; end M;", "array"),
        ("model M Real x; equation x = {1, 2}; end M;", "array"),
        ("model M Real x; equation for i in 1:2 loop x = i; end for; end M;", "`for`"),
        (
            "model M Real x; equation if time > 1 then x = 1; else x = 2; end if; end M;",
            "if-equation",
        ),
        ("model M import Modelica.Constants.*; Real x = pi * e; end M;", "Standard Library"),
        ("model M import SI = Modelica.Units.SI; SI.Time x = 1; end M;", "Standard Library"),
        (
            "model M extends Modelica.Blocks.Interfaces.SISO(k = 1); equation y = u; end M;",
            "Standard Library",
        ),
        ("model M Real x = Modelica.Math.sin(time); end M;", "Standard Library"),
        ("model M replaceable Real x = 1; end M;", "`replaceable`"),
        ("model M outer Real x; end M;", "`outer`"),
        ("model M Real x = delay(time, 1); end M;", "`delay`"),
        ("model M Real x; algorithm x := 1; end M;", "`algorithm`"),
        ("within P; model M end M;", "`within`"),
        (&starting("Real x;", "while x < 1 loop x := x + 1; end while;"), "`while`"),
        (&atomic("function f output Real y; end f; Real x = f();"), "nothing is bound"),
    ]);
}
