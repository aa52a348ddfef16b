//! The grammar, the predefined classes, and the quirks of Song's listings.

use harelay_engine::Simulation;
use serde_json::{Value, json};

use super::harness::{LINE, atomic, model, outputs, starting};
use crate::harness::seconds;

#[track_caller]
fn x_of(text: &str) -> Value {
    model(text).value("A.x").unwrap()
}

#[test]
fn expressions_have_the_values_that_modelica_gives_them() {
    for (ty, expression, value) in [
        ("Integer", "1 + 2 * 3 - 4 - 1", json!(2)),
        ("Real", "-2 ^ 2 + 7 / 2 + 1. + 2.5e-1", json!(0.75)),
        ("Boolean", "true or false and not 1 < 2", json!(true)),
        ("Boolean", "1 <> 2 and 1 <= 1 and 2 >= 2.0 and 1 == 1.0", json!(true)),
        ("Integer", "if false then 1 elseif true then 2 else 3", json!(2)),
        ("Integer", "100 * mod(-7, 3) + 10 * rem(-7, 3) + div(-7, 2)", json!(187)),
        ("Integer", "integer(-1.5) + abs(-4) + max(1, 2) /* a comment */ // another\n", json!(4)),
        ("String", r#""a\"" + String(1) + String(E.TWO)"#, json!("a\"1TWO")),
        ("Integer", "Integer(A.E.TWO)", json!(2)),
        ("Integer", "randint(4, 4)", json!(4)),
    ] {
        let text = atomic(&format!("type E = enumeration(ONE, TWO); {ty} x = {expression};"));
        assert_eq!(x_of(&text), value, "{expression}");
    }
}

#[test]
fn a_first_value_is_a_binding_or_a_start_and_may_name_what_comes_later() {
    let text = atomic(
        r#"Real x = a + b "sum" annotation(Icon(a = {1, (2)})); Real a(start = 1); constant Real b = 2;"#,
    );
    assert_eq!(x_of(&text), 3.0);
}

#[test]
fn the_arguments_of_an_event_are_its_parameters_and_then_its_other_fields_are_set() {
    let event =
        "class E extends DevsEvent; Real d = a - b; parameter Real a; parameter Real b; end E;";
    assert_eq!(x_of(&atomic(&format!("{event} Real x = E(5, 2).d + E(b = 1, a = 11).d;"))), 13.0);
}

#[test]
fn a_list_counts_from_zero() {
    let statements = "l.append(1); l.append(2); l.append(3); x := 10 * l.pop(1) + len(l);";
    assert_eq!(x_of(&starting("DevsList l(); Integer x;", statements)), 22);
}

#[test]
fn assigning_a_record_copies_it() {
    let fields = "record R Integer n = 1; end R; R a; R b; Integer x;";
    assert_eq!(x_of(&starting(fields, "b := a; a.n := 2; x := b.n;")), 1);
}

#[test]
fn a_function_may_call_itself() {
    let function = "function f input Integer n; output Integer y = 1; algorithm
        if n <= 1 then return; end if; y := n * f(n - 1); end f;";
    assert_eq!(x_of(&atomic(&format!("{function} Integer x = f(5);"))), 120);
}

#[test]
fn all_the_spellings_of_the_thesis_mean_the_same() {
    let wanted = outputs(&mut model(LINE), 30.0);
    for (usual, other) in [
        ("DevsPort", "DEVSPort"),
        ("DevsEvent", "DEVSEvent"),
        ("DevsList", "devs.DEVSList"),
        ("DevsState", "DEVSSState"),
        ("extends DevsState;", ""),
        ("extends CoupledDEVS;", ""),
        ("extends AtomicDEVS;", "import devs.*; extends AtomicDEVS; parameter String name;"),
        ("outputFnc", "outputFunction"),
        ("intTransition", "internalTransition"),
        ("extTransition", "externalTransition"),
        ("output Real timespan", "output Integer timespan"),
        ("arrive", "in"),
        ("();", ";"),
        ("(FEEDING, EMPTY)", r#"("FEEDING", "EMPTY")"#),
        ("if state.free > 0 then", "if (state.free > 0) then"),
        ("class ", "model "),
    ] {
        assert_eq!(outputs(&mut model(&LINE.replace(usual, other)), 30.0), wanted, "{other}");
    }
}

#[test]
fn a_class_replaces_the_functions_and_the_values_that_it_inherits() {
    let base = atomic(
        "parameter Real k = 1; Real x;
         function step output Real y; algorithm y := k; end step;
         function intTransition algorithm x := x + step(); end intTransition;",
    );
    let mut system = model(&format!(
        "{base} class B extends A(k = 3);
           function step output Real y; algorithm y := 10 * k; end step; end B;"
    ));
    system.advance(seconds(2.0)).unwrap();
    assert_eq!(system.value("B.x").unwrap(), 60.0);
}

#[test]
fn a_field_does_not_hide_a_constant_from_the_base_that_names_it() {
    let text = "package P constant Real k = 1; model Base Real y = k; end Base; end P;
        model M extends P.Base; parameter Real k = 2; Real z = k; end M;";
    let mut system = model(text);
    system.advance(seconds(1.0)).unwrap();
    assert_eq!([system.value("y").unwrap(), system.value("z").unwrap()], [1.0, 2.0]);
}

#[test]
fn a_parameter_of_a_part_may_be_called_start() {
    let parts = atomic("parameter Real start = 0; Real x = start; String own = name;");
    let mut system = model(&format!("{parts} class C extends CoupledDEVS; A a(start = 3); end C;"));
    assert_eq!(system.value("a.x").unwrap(), 3.0);
    assert_eq!(system.value("a.own").unwrap(), "a");
}

#[test]
fn the_most_derived_spelling_of_a_function_is_called() {
    let function =
        |name: &str, value: u8| format!("function {name} algorithm x := {value}; end {name};");
    let mut system = model(&format!(
        "{} class B extends A; {} end B; class C extends B; {} end C;",
        atomic(&format!("Integer x; {}", function("intTransition", 1))),
        function("internalTransition", 2),
        function("intTransition", 3)
    ));
    system.advance(seconds(1.0)).unwrap();
    assert_eq!(system.value("C.x").unwrap(), 3);
}
