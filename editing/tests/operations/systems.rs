use harelay_editing::{NewElement, system};

use crate::{at, check, edited};

pub(crate) const SYSTEM: &str = "<system>
  <template name='T'>
    <parameter name='P'/>
    <input name='in'/>
    <delay name='d' time='$P'/>
    <couple from='in' to='d'/>
  </template>
  <component name='c' type='T' P='1'/>
  <integrator name='W' der='-W'/>
  <sink name='s'/>
  <couple from='W g' to='c s'/>
</system>";

#[test]
fn renaming_follows_couplings_equations_parameters_and_types() {
    for old in ["T", "P", "W"] {
        check(SYSTEM, |d| system::rename(at(d, &format!("name='{old}'")), "z"), &[(old, "z")]);
    }
    check(SYSTEM, |d| system::rename(at(d, "<input"), "z"), &[("'in'", "'z'"), ("c s", "c.z s")]);
    check(SYSTEM, |d| system::rename(at(d, "<integrator"), "a-b"), &[("-W", "-{W}"), ("W", "a-b")]);
}

#[test]
fn a_block_is_added_before_the_couplings() {
    let new = NewElement::new("queue").with("name", "q");
    check(SYSTEM, |d| system::add(d.root(), &new), &[("'s'/>", "'s'/>\n  <queue name='q'/>")]);
}

#[test]
fn one_pair_is_coupled_or_uncoupled() {
    check(
        SYSTEM,
        |d| system::couple(d.root(), "c", "s"),
        &[("</system>", "  <couple from='c' to='s'/>\n</system>")],
    );
    let changes = [("W g", "g"), ("</system>", "  <couple from='W' to='c'/>\n</system>")];
    check(SYSTEM, |d| system::uncouple(d.root(), "W", "s.in"), &changes);
}

#[test]
fn deleting_takes_the_couplings_along_but_not_what_is_in_use() {
    check(
        SYSTEM,
        |d| system::delete(at(d, "<sink")),
        &[("\n  <sink name='s'/>", ""), ("c s", "c")],
    );
    assert_eq!(edited(SYSTEM, |d| system::delete(at(d, "<parameter"))), "invalid-edit");
}
