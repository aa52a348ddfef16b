use fastrand::Rng;
use harelay_editing::chart::{self, Moment, Rectangle, StateKind};
use harelay_editing::{Buffer, Document, Element, NewElement, elements, system};
use harelay_statecharts::{Chart, Event};

use crate::Outcome;
use crate::systems::SYSTEM;

const CHART: &str = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:x="urn:harelay:scxml:1">
  <!-- Café -->
  <state id="a"> <!-- first -->
    <transition event="go" target="b c"/>
    <note xmlns="urn:other" target="a">a</note>
  </state>
  <parallel id="p">
    <state id="b">
      <state id="b1"><transition event="up" cond="In('c')" target="b2"/></state>
      <final id="b2" />
    </state>
    <!-- A region. -->
    <state id="c">
      <transition event="back" x:join="b1" target="a"/>
      <transition event="done.state.b" target="a"/>
    </state>
  </parallel>
</scxml>
"#;

/// A file with `text`, written with random habits.
fn file(text: &str, rng: &mut Rng) -> Vec<u8> {
    let mut text = text.replace("  ", ["  ", "\t", ""][rng.usize(..3)]);
    text = text.replace('\n', ["\n", "\r\n", "\r", ""][rng.usize(..4)]);
    if text.starts_with("<scxml") && rng.bool() {
        text = text.replace('\'', "&apos;").replace('"', "'");
    }
    if rng.bool() {
        for name in ["scxml", "state", "parallel", "final", "transition"] {
            for open in ["<", "</"] {
                text = text.replace(&format!("{open}{name}"), &format!("{open}s:{name}"));
            }
        }
        text = text.replacen("xmlns=", "xmlns:s=", 1);
    }
    match rng.u8(..4) {
        0 => text.into_bytes(),
        1 => format!("\u{feff}{text}").into_bytes(),
        2 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => format!("<?xml version='1.0' encoding='latin1'?>{text}")
            .chars()
            .map(|c| c as u8)
            .collect(),
    }
}

fn name(rng: &mut Rng) -> String {
    format!("n{}{}", ["", "<", "&", "'", "\"", "λ"][rng.usize(..6)], rng.u32(..))
}

fn pick<'d>(document: &'d Document, names: &[&str], rng: &mut Rng) -> Element<'d> {
    let fits = |element: &Element<'_>| names.is_empty() || names.contains(&element.name());
    rng.choice(document.root().descendants().filter(fits).collect::<Vec<_>>())
        .unwrap_or(document.root())
}

fn rename_or_place(document: &Document, rng: &mut Rng) -> Outcome {
    let state = pick(document, &["state", "parallel", "final"], rng);
    match rng.u8(..4) {
        0 | 1 => chart::rename_state(state, &name(rng)),
        2 => chart::set_geometry(&[(
            state,
            Some(Rectangle { x: rng.i32(..), y: 0, width: 9, height: 9 }),
        )]),
        _ => chart::set_bends(pick(document, &["transition"], rng), &[(1, 2)]),
    }
}

fn edit_chart(document: &Document, rng: &mut Rng) -> Outcome {
    let state = pick(document, &["state", "parallel", "final", "history"], rng);
    let other = pick(document, &["scxml", "state", "parallel"], rng);
    let transition = pick(document, &["transition"], rng);
    let kind = [StateKind::State, StateKind::Parallel, StateKind::Final, StateKind::DeepHistory]
        [rng.usize(..4)];
    match rng.u8(..17) {
        0 => chart::add_state(other, kind, &name(rng)),
        1 => chart::delete_states(&[state]),
        2 | 3 => chart::move_state(state, other, other.children().nth(rng.usize(..3))),
        4 => chart::change_kind(state, kind),
        5 => chart::make_initial(state),
        6 => chart::add_transition(state, &[other], &[("h:after", "1s")]),
        7 => chart::set_join(transition, &[state]),
        8 => elements::reorder(transition, None),
        9 => elements::set_attribute(transition, "cond", Some(&name(rng))),
        10 => {
            chart::add_action(state, Moment::Exit, &NewElement::new("script").with_text(&name(rng)))
        }
        11 => chart::paste(other, &chart::copy(&[state])?),
        12 => chart::fold(state, rng.bool()),
        13 => chart::clear_layout(other),
        _ => rename_or_place(document, rng),
    }
}

fn edit_system(document: &Document, rng: &mut Rng) -> Outcome {
    let (any, holder) = (pick(document, &[], rng), pick(document, &["system", "template"], rng));
    let tag = ["sink", "input", "parameter", "template", "specialisation"][rng.usize(..5)];
    let (from, to) = (["W", "g"][rng.usize(..2)], ["c", "s"][rng.usize(..2)]);
    match rng.u8(..6) {
        0 => system::add(holder, &NewElement::new(tag).with("name", &name(rng))),
        1 => system::rename(any, &name(rng)),
        2 => system::delete(any),
        3 => system::couple(holder, from, to),
        4 => system::uncouple(holder, from, to),
        _ => elements::set_attribute(any, "count", Some("2")),
    }
}

#[test]
fn random_edits_keep_the_text_well_formed_and_undo_restores_the_bytes() {
    let mut applied = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let is_system = seed % 3 == 0;
        let mut versions = vec![file(if is_system { SYSTEM } else { CHART }, rng)];
        let mut buffer = Buffer::from_bytes("test", &versions[0]).unwrap();
        for _ in 0..20 {
            let old = buffer.document().unwrap();
            let edit = match if is_system { edit_system(&old, rng) } else { edit_chart(&old, rng) }
            {
                Ok(edit) if edit.replacements().is_empty() => continue,
                Ok(edit) => edit,
                Err(refusal) => {
                    assert!(!refusal.message().contains("overlap"), "seed {seed}: {}", old.text());
                    continue;
                }
            };
            buffer.apply(&edit).unwrap();
            assert!(buffer.document().is_ok(), "seed {seed}: {}", buffer.text());
            let (mut rest, mut done) = (buffer.text(), 0);
            for replacement in edit.replacements() {
                rest = rest.strip_prefix(&old.text()[done..replacement.range.start]).unwrap();
                let with_references = replacement.text.replace('λ', "&#955;");
                rest = rest
                    .strip_prefix(&replacement.text)
                    .or(rest.strip_prefix(&with_references))
                    .unwrap();
                done = replacement.range.end;
            }
            assert_eq!(rest, &old.text()[done..]);
            versions.push(buffer.to_bytes());
            applied += 1;
        }
        for version in versions.iter().rev().skip(1) {
            assert!(buffer.undo() && buffer.to_bytes() == *version, "seed {seed}");
        }
        for version in &versions[1..] {
            assert!(buffer.redo() && buffer.to_bytes() == *version, "seed {seed}");
        }
    }
    println!("{applied} edits were applied");
    assert!(applied > 2000);
}

/// After each event, whether each state is active, in the order of the document.
fn trace(buffer: &Buffer) -> Vec<Vec<bool>> {
    let document = buffer.document().unwrap();
    let ids: Vec<_> =
        document.root().descendants().filter_map(|state| state.attribute("id")).collect();
    let mut run = Chart::parse(buffer.text()).unwrap().instantiate();
    let mut trace = Vec::new();
    for event in ["go", "back", "go", "up", "go"] {
        run.send(Event::new(event)).unwrap();
        trace.push(ids.iter().map(|id| run.is_in(id)).collect());
    }
    trace
}

#[test]
fn renaming_and_placing_leave_a_run_the_same() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let mut buffer = Buffer::from_bytes("test", &file(CHART, rng)).unwrap();
        let expected = trace(&buffer);
        for _ in 0..10 {
            buffer.apply(&rename_or_place(&buffer.document().unwrap(), rng).unwrap()).unwrap();
            assert_eq!(trace(&buffer), expected, "seed {seed}: {}", buffer.text());
        }
    }
}
