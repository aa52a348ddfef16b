use harelay_editing::chart::{self, Moment, Rectangle, StateKind, state};
use harelay_editing::{NewElement, elements};

use crate::{at, check, edited};

const CHART: &str = "<scxml>
  <!-- A -->
  <state id='a'>
    <transition event='x' target='b'/>
    <transition event='y' target='a b'/>
  </state>
  <state id='b'/>
</scxml>";
const B: &str = "<state id='b'/>";
const X: &str = "\n    <transition event='x' target='b'/>";

#[test]
fn a_new_state_copies_the_layout_and_its_name_stays_text() {
    let new = "<state id='b'>\n    <final id='&lt;&apos;&amp;'/>\n  </state>";
    check(CHART, |d| chart::add_state(state(d, "b")?, StateKind::Final, "<'&"), &[(B, new)]);
    assert_eq!(
        edited(CHART, |d| chart::add_state(d.root(), StateKind::State, "a")),
        "duplicate-name"
    );
}

#[test]
fn renaming_follows_every_kind_of_reference() {
    let text = "<scxml xmlns:x='urn:harelay:scxml:1' initial='Q'><state id='Q'><transition \
        event='done.state.Q' cond=\"In('Q')\" x:join='Q' target='b Q'><raise x:to='Q'/></transition>\
        <script><![CDATA[In('Q')]]></script></state></scxml>";
    check(text, |d| chart::rename_state(state(d, "Q")?, "new"), &[("Q", "new")]);
}

#[test]
fn deleting_takes_the_references_along() {
    let changes = [(X, ""), ("a b", "a"), ("\n  <state id='b'/>", "")];
    check(CHART, |d| chart::delete_states(&[state(d, "b")?]), &changes);
}

#[test]
fn a_moved_state_keeps_its_comment_and_its_script_and_stays_the_default() {
    let text = "<scxml>\n\t<!-- A -->\n\t<state id='a'>\n\t\t<script>\n\tf()</script>\n\t</state>\n\t<state id='b'/>\n\t<state id='c'/>\n</scxml>";
    let moved = "<scxml initial='a'>\n\t<state id='b'/>\n\t<state id='c'>\n\t\t<!-- A -->\n\t\t<state id='a'>\n\t\t\t<script>\n\tf()</script>\n\t\t</state>\n\t</state>\n</scxml>";
    assert_eq!(edited(text, |d| chart::move_state(state(d, "a")?, state(d, "c")?, None)), moved);
}

#[test]
fn a_state_changes_its_kind_or_becomes_initial() {
    let changes = [("<state id='a'", "<parallel id='a'"), ("</state>", "</parallel>")];
    check(CHART, |d| chart::change_kind(state(d, "a")?, StateKind::Parallel), &changes);
    assert_eq!(
        edited(CHART, |d| chart::change_kind(state(d, "a")?, StateKind::Final)),
        "invalid-edit"
    );
    check(CHART, |d| chart::make_initial(state(d, "b")?), &[("<scxml", "<scxml initial='b'")]);
}

#[test]
fn transitions_are_added_last_retargeted_reordered_and_removed() {
    let added = [("'a b'/>", "'a b'/>\n    <transition cond='1 &lt; 2' target='b'/>")];
    check(
        CHART,
        |d| chart::add_transition(state(d, "a")?, &[state(d, "b")?], &[("cond", "1 < 2")]),
        &added,
    );
    check(CHART, |d| chart::set_targets(at(d, "event='y'"), &[state(d, "a")?]), &[("a b", "a")]);
    check(
        CHART,
        |d| elements::reorder(at(d, "event='x'"), None),
        &[(X, ""), ("b'/>\n  </s", &format!("b'/>{X}\n  </s"))],
    );
    check(CHART, |d| elements::remove(at(d, "event='x'")), &[(X, "")]);
    check(
        CHART,
        |d| elements::set_attribute(at(d, "event='x'"), "event", None),
        &[(" event='x'", "")],
    );
}

#[test]
fn a_join_declares_its_namespace() {
    let changes =
        [("<scxml", "<scxml xmlns:h='urn:harelay:scxml:1'"), ("'a b'", "'a b' h:join='b'")];
    check(CHART, |d| chart::set_join(at(d, "event='y'"), &[state(d, "b")?]), &changes);
}

#[test]
fn actions_and_data_get_the_element_around_them() {
    let (text, log) = ("<scxml><state id='b'/></scxml>", NewElement::new("log"));
    let entry = "<state id='b'><onentry><log/></onentry></state>";
    check(text, |d| chart::add_action(state(d, "b")?, Moment::Entry, &log), &[(B, entry)]);
    let data = [("<scxml>", "<scxml><datamodel><data/></datamodel>")];
    check(text, |d| chart::add_data(d.root(), &NewElement::new("data")), &data);
    let text = "<scxml><script>f()</script></scxml>";
    check(
        text,
        |d| elements::replace(at(d, "<script"), &log),
        &[("<script>f()</script>", "<log/>")],
    );
    check(text, |d| elements::set_text(at(d, "<script"), "a < b"), &[("f()", "a &lt; b")]);
}

#[test]
fn pasted_states_get_fresh_ids() {
    let pasted = "  <!-- A -->\n  <state id='a_2'>\n    <transition event='x' target='b'/>\n    \
        <transition event='y' target='a_2 b'/>\n  </state>\n</scxml>";
    check(
        CHART,
        |d| chart::paste(d.root(), &chart::copy(&[state(d, "a")?])?),
        &[("</scxml>", pasted)],
    );
}

#[test]
fn geometry_and_folds_are_kept_as_qt_creator_would() {
    let rectangle = Some(Rectangle { x: 1, y: -2, width: 3, height: 4 });
    let root = "<scxml xmlns:qt='http://www.qt.io/2015/02/scxml-ext' qt:editorversion='9.0.2'";
    let info = "\n    <qt:editorinfo geometry='1;-2;0;0;3;4'/>";
    let place = |d: &_| chart::set_geometry(&[(state(d, "a")?, rectangle)]);
    check(CHART, place, &[("<scxml", root), (X, &format!("{info}{X}"))]);
    let placed = edited(CHART, place);
    check(&placed, |d| chart::clear_layout(d.root()), &[(info, "")]);
    check(&placed, |d| chart::fold(state(d, "a")?, true), &[(";4'", ";4' folded='true'")]);
    let bent = "'a b'>\n      <qt:editorinfo localGeometry='5;6'/>\n    </transition>";
    check(&placed, |d| chart::set_bends(at(d, "event='y'"), &[(5, 6)]), &[("'a b'/>", bent)]);
}

#[test]
fn text_from_entities_and_included_files_is_read_only() {
    let text = "<!DOCTYPE scxml [<!ENTITY s \"<state id='a'/>\"><!ENTITY b 'b'>]>\
        <scxml initial='&b;'>&s;<state id='b'/><state id='c'/></scxml>";
    for id in ["a", "b"] {
        assert_eq!(edited(text, |d| chart::rename_state(state(d, id)?, "z")), "read-only");
        assert_eq!(edited(text, |d| chart::delete_states(&[state(d, id)?])), "read-only");
    }
    check(text, |d| chart::rename_state(state(d, "c")?, "z"), &[("'c'", "'z'")]);
    let text = "<scxml><include xmlns='http://www.w3.org/2001/XInclude' href='a.xml'/></scxml>";
    assert_eq!(edited(text, |d| chart::make_initial(state(d, "a")?)), "read-only");
}
