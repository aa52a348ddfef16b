//! A diagram says what its chart does.

use std::collections::HashSet;
use std::sync::mpsc;

use harelay_diagrams::{Diagram, Scene, ShapeKind};
use harelay_statecharts::{Chart, RecordKind};

use crate::random;

const ALL: &str = r##"<scxml xmlns:h="urn:harelay:scxml:1">
  <state id="a" h:defer="later"><onentry><send event="hi" target="#_parent" delay="1s"><param name="n" expr="n"/></send></onentry>
    <transition event="go" cond="n > 0" target="x y"><assign location="n" expr="0"/></transition>
    <transition event="tick *"><log label="t"/></transition></state>
  <parallel id="p"><history id="h" type="deep"/>
    <state id="left"><state id="x"><transition h:after="2s" h:join="y" cond="In('p')" target="end"/></state></state>
    <state id="right"><state id="y"/></state></parallel>
  <final id="end"/></scxml>"##;

fn scene(text: &str) -> Scene {
    Diagram::of_chart(&Chart::parse(text).unwrap()).scene().unwrap()
}

#[test]
fn labels_are_event_guard_and_action() {
    let scene = scene(ALL);
    for wanted in [
        "go [n > 0] / n = 0",
        "after 2s [In('p')]",
        "entry / send hi(n) in 1s",
        "later / defer",
        "tick, * / log t",
        "H*",
    ] {
        assert!(scene.labels.iter().any(|label| label.text == wanted), "{wanted}");
    }
}

#[test]
fn forks_and_joins_meet_in_bars_and_the_marks_are_there() {
    let scene = scene(ALL);
    let name = |shape: usize| {
        if scene.shapes[shape].kind == ShapeKind::Bar {
            "|"
        } else {
            &*scene.shapes[shape].origin.name
        }
    };
    let arrows: Vec<String> =
        scene.links.iter().map(|link| link.ends.map(name).join(">")).collect();
    for wanted in ["a>|", "|>x", "|>y", "x>|", "y>|", "|>end", "h>|"] {
        assert!(arrows.contains(&wanted.to_owned()), "{wanted} in {arrows:?}");
    }
    assert!(!arrows.contains(&"p>|".to_owned()));
    let count = |kind: ShapeKind| scene.shapes.iter().filter(|shape| shape.kind == kind).count();
    assert_eq!(
        [ShapeKind::Initial, ShapeKind::FinalRing, ShapeKind::History, ShapeKind::Region]
            .map(count),
        [3, 1, 1, 2]
    );
    assert!(!scene.dividers.is_empty());
}

#[test]
fn each_state_and_transition_is_drawn_and_knows_its_place() {
    for chart in (0..40).map(|seed| random::chart(seed, 15, 1.5)) {
        let scene = Diagram::of_chart(&chart).scene().unwrap();
        let (shapes, links) = (
            scene.shapes.iter().map(|shape| &shape.origin),
            scene.links.iter().map(|link| &link.origin),
        );
        let origins: Vec<_> =
            shapes.chain(links).chain(scene.labels.iter().map(|label| &label.origin)).collect();
        for part in chart.parts() {
            assert!(
                origins
                    .iter()
                    .any(|origin| origin.part == Some(part.id) && origin.place == part.place),
                "{part:?}"
            );
        }
    }
}

#[test]
fn the_network_s_couplings_are_those_that_its_messages_take() {
    let chart = Chart::load("../demos/charts/crosswalk.scxml").unwrap();
    let (mut instance, (sender, messages)) = (chart.instantiate(), mpsc::channel());
    instance.report_protocol(true);
    instance.listen(move |record| {
        if let RecordKind::Message { from, to, .. } = record.kind {
            sender.send([from, to].map(str::to_owned)).unwrap();
        }
    });
    for event in ["police", "power", "power"] {
        instance.advance(instance.now() + harelay_engine::Time::from_secs(17)).unwrap();
        instance.send(event).unwrap();
    }
    let scene = Diagram::of_network(&chart).scene().unwrap();
    let drawn: HashSet<_> = scene
        .links
        .iter()
        .map(|link| link.ends.map(|end| scene.shapes[end].origin.name.clone()))
        .collect();
    assert_eq!(messages.try_iter().collect::<HashSet<_>>(), drawn);
}

#[test]
fn the_tree_has_each_state_with_its_transitions() {
    let tree = Diagram::of_chart(&Chart::parse(ALL).unwrap()).tree();
    let rows: Vec<String> = tree
        .iter()
        .map(|branch| " ".repeat(branch.depth) + branch.title.split(':').next().unwrap())
        .collect();
    assert_eq!(
        rows,
        ["a", " → x y", " (stays)", "p", " left", "  x", "   y → end", " right", "  y", "end"]
    );
}
