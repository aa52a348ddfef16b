//! Wrong couplings are refused, with a message that says what is wrong and where.

use harelay_engine::{Coupled, CouplingError, Port};

use crate::models::{Hold, in_out};

fn refusal(mistake: impl FnOnce(&mut Coupled<Hold>) -> Result<(), CouplingError>) -> String {
    let mut top = Coupled::new("top", in_out());
    top.add("a", Hold::new(1, None)).unwrap();
    top.add("b", Hold::new(1, None)).unwrap();
    top.couple(("a", "out"), ("b", "in")).unwrap();
    let message = mistake(&mut top).unwrap_err().to_string();
    message.strip_prefix("in the coupled model `top`: ").unwrap().to_owned()
}

#[test]
fn an_unknown_component_is_named() {
    assert_eq!(refusal(|top| top.couple(("a", "out"), ("c", "in"))), "there is no component `c`");
    assert_eq!(refusal(|top| top.select(["c"])), "there is no component `c`");
}

#[test]
fn a_port_of_the_wrong_direction_is_refused_with_the_right_ones() {
    assert_eq!(
        refusal(|top| top.couple(("a", "in"), ("b", "in"))),
        "`a` has no output port `in`; it has `out`"
    );
    assert_eq!(
        refusal(|top| top.couple_input("out", ("b", "in"))),
        "`top` has no input port `out`; it has `in`"
    );
    assert_eq!(
        refusal(|top| top.couple_output(("b", "out"), "in")),
        "`top` has no output port `in`; it has `out`"
    );
}

#[test]
fn a_component_cannot_influence_itself() {
    assert_eq!(
        refusal(|top| top.couple(("a", "out"), ("a", "in"))),
        "`a` cannot be coupled to itself"
    );
}

#[test]
fn nothing_may_be_said_twice() {
    assert_eq!(
        refusal(|top| top.add("a", Hold::new(1, None)).map(drop)),
        "there already is a component `a`"
    );
    assert_eq!(
        refusal(|top| top.couple(("a", "out"), ("b", "in"))),
        "`a.out` is already coupled to `b.in`"
    );
    assert_eq!(refusal(|top| top.select(["a", "a"])), "select names `a` twice");
}

#[test]
fn components_and_ports_may_be_given_by_number() {
    let by_number = |top: &mut Coupled<Hold>| {
        let c = top.add("c", Hold::new(1, None))?;
        top.couple(("a", Port(0)), (c, "in"))?;
        top.couple(("a", "out"), (c, Port(0)))
    };
    assert_eq!(refusal(by_number), "`a.out` is already coupled to `c.in`");
    assert_eq!(
        refusal(|top| top.couple_input(Port(1), ("a", "in"))),
        "`top` has no input port `1`; it has `in`"
    );
}
