//! Nothing sticks out, overlaps, or is crossed by a line that has no business with it.

use harelay_diagrams::{Diagram, Point, Rect, Scene, ShapeKind};
use harelay_statecharts::Chart;
use harelay_systems::SystemLoader;

use crate::random;

pub(crate) fn is_within(inner: Rect, outer: Rect) -> bool {
    outer.grown(0.01).contains(inner.corner) && outer.grown(0.01).contains(inner.end())
}

fn lineage(scene: &Scene, shape: usize) -> Vec<usize> {
    std::iter::successors(Some(shape), |shape| scene.shapes[*shape].parent).collect()
}

fn check(diagram: Diagram, what: &str) -> Scene {
    check_scene(diagram.scene().unwrap(), what)
}

fn check_scene(scene: Scene, what: &str) -> Scene {
    let name = |shape: usize| &scene.shapes[shape].origin.name;
    for (number, shape) in scene.shapes.iter().enumerate().skip(1) {
        assert!(
            is_within(shape.bounds, scene.shapes[shape.parent.unwrap()].bounds),
            "{what}: {} sticks out",
            name(number)
        );
        for (other, sibling) in scene.shapes[..number]
            .iter()
            .enumerate()
            .filter(|(_, other)| other.parent == shape.parent)
        {
            assert!(
                !shape.bounds.overlaps(sibling.bounds),
                "{what}: {} overlaps {}",
                name(number),
                name(other)
            );
        }
    }
    for (number, label) in scene.labels.iter().enumerate() {
        assert!(
            is_within(label.bounds, scene.shapes[0].bounds),
            "{what}: `{}` is outside",
            label.text
        );
        let other = scene.labels[..number].iter().find(|other| other.bounds.overlaps(label.bounds));
        assert_eq!(other, None, "{what}: `{}` overlaps a label", label.text);
        for shape in scene.shapes.iter().filter(|shape| shape.bounds.overlaps(label.bounds)) {
            assert!(
                is_within(label.bounds, shape.bounds),
                "{what}: `{}` is on the edge of {}",
                label.text,
                shape.origin.name
            );
            let is_a_link_s = scene.links.iter().any(|link| link.origin == label.origin);
            assert!(
                !is_a_link_s || shape.kind != ShapeKind::State,
                "{what}: `{}` is on {}",
                label.text,
                shape.origin.name
            );
        }
    }
    for link in &scene.links {
        let (points, what): (Vec<Point>, _) =
            (link.outline().collect(), format!("{what}: {}", link.origin.name));
        for (end, at) in link.ends.into_iter().zip([points[0], points[points.len() - 1]]) {
            let bounds = scene.shapes[end].bounds;
            assert!(
                bounds.grown(0.1).contains(at) && !bounds.grown(-0.1).contains(at),
                "{what} misses {}",
                name(end)
            );
        }
        let crosses = |bounds: Rect| {
            let boxes = points.windows(2).map(|pair| Rect {
                corner: Point { x: pair[0].x.min(pair[1].x), y: pair[0].y.min(pair[1].y) },
                size: Point { x: (pair[0].x - pair[1].x).abs(), y: (pair[0].y - pair[1].y).abs() },
            });
            boxes.into_iter().any(|step| step.overlaps(bounds.grown(-0.6)))
        };
        let [tail, head] = link.ends.map(|end| lineage(&scene, end));
        let passed = [&tail[1..], &head[1..]].concat();
        for (number, shape) in
            scene.shapes.iter().enumerate().filter(|(number, _)| !passed.contains(number))
        {
            assert!(!crosses(shape.bounds), "{what} crosses {}", name(number));
        }
        assert_eq!(
            scene.labels.iter().find(|label| crosses(label.bounds)),
            None,
            "{what} crosses a label"
        );
        assert!(
            points.iter().all(|at| scene.shapes[0].bounds.grown(0.1).contains(*at)),
            "{what} leaves the frame"
        );
    }
    scene
}

#[test]
fn the_demos_and_their_networks_are_tidy() {
    for file in [
        "demos/charts/crosswalk",
        "demos/charts/player",
        "examples/systems/charts/tanks",
        "tests/fixtures/kitchen",
    ] {
        let chart = Chart::load(format!("../{file}.scxml")).unwrap();
        check(Diagram::of_chart(&chart), file);
        check(Diagram::of_network(&chart), file);
    }
}

#[test]
fn the_example_systems_are_tidy_and_whole() {
    for name in [
        "antivirus",
        "atm",
        "crossroad",
        "lotka-volterra",
        "mm1",
        "processors",
        "thermostat",
        "two-tanks",
    ] {
        let system =
            SystemLoader::default().load(format!("../examples/systems/{name}.xml")).unwrap();
        assert_eq!(
            check(Diagram::of_system(&system).unwrap(), name).links.len(),
            system.size().couplings
        );
    }
}

#[test]
fn random_charts_are_tidy() {
    for seed in 0..300 {
        let chart = random::chart(seed, 1 + seed as usize % 24, 1.3);
        check(Diagram::of_chart(&chart), &format!("seed {seed}"));
        check(Diagram::of_network(&chart), &format!("the network of seed {seed}"));
    }
}

#[test]
fn random_charts_are_tidy_in_a_window_of_any_shape() {
    for seed in 0..90 {
        let diagram = Diagram::of_chart(&random::chart(seed, 1 + seed as usize % 24, 1.3));
        let aspect = [0.5, 1.5, 6.0][seed as usize % 3];
        check_scene(diagram.scene_for(aspect).unwrap(), &format!("seed {seed}"));
    }
}

#[test]
fn the_crosswalk_is_shown_larger_when_laid_out_for_its_window() {
    let diagram = Diagram::of_chart(&Chart::load("../demos/charts/crosswalk.scxml").unwrap());
    let fitted = check_scene(diagram.scene_for(1.5).unwrap(), "crosswalk");
    let height = |scene: &Scene| scene.size().y.max(scene.size().x / 1.5);
    assert!(height(&fitted) < 0.85 * height(&diagram.scene().unwrap()), "{:?}", fitted.size());
    assert_eq!(diagram.scene_for(f64::NAN), diagram.scene());
}

#[test]
fn large_random_charts_are_tidy() {
    for seed in 0..12 {
        let chart = random::flat_chart(seed, 70, 1.6);
        check(Diagram::of_chart(&chart), &format!("seed {seed}"));
    }
}

#[test]
fn a_dense_chart_has_its_longest_arrows_written_out_and_loses_none() {
    let states: String = (0..80).map(|n| format!("<state id='s{n}'><transition target='s{}'/><transition event='e' target='s{}'/></state>", (n + 1) % 80, n % 2)).collect();
    let scene = check(
        Diagram::of_chart(&Chart::parse(&format!("<scxml>{states}</scxml>")).unwrap()),
        "dense",
    );
    let written = scene.labels.iter().filter(|label| label.text.starts_with("→ s")).count();
    assert!(written > 0 && written < 80);
    assert_eq!(scene.links.len() + written, 161);
}

#[test]
fn the_deepest_chart_and_many_regions_can_be_drawn() {
    let deep = (0..990)
        .fold("<state id='in'><transition target='s989'/></state>".to_owned(), |inner, n| {
            format!("<state id='s{n}'>{inner}</state>")
        });
    let diagram = Diagram::of_chart(&Chart::parse(&format!("<scxml>{deep}</scxml>")).unwrap());
    assert!(
        diagram.scene().unwrap().shapes.len() > 990
            && diagram.dot().contains("s989")
            && diagram.mermaid().contains("s989")
    );

    let regions: String = (0..80).map(|n| format!("<state><state id='a{n}'><transition target='b{n}'/></state><state id='b{n}'/></state>")).collect();
    let size = check(
        Diagram::of_chart(
            &Chart::parse(&format!("<scxml><parallel>{regions}</parallel></scxml>")).unwrap(),
        ),
        "wide",
    )
    .size();
    assert!(size.x < 4.0 * size.y, "{size:?}");
}

#[test]
fn a_diagram_that_is_too_large_is_refused_as_a_picture_only() {
    let system =
        SystemLoader::default().parse("<system><sink name='s' count='20001'/></system>").unwrap();
    let diagram = Diagram::of_system(&system).unwrap();
    assert!(diagram.scene().unwrap_err().message().contains("past the limit of 20000"));
    assert!(diagram.dot().contains("s[20000]"));
}

#[test]
fn one_chart_has_one_layout() {
    let diagram = Diagram::of_chart(&random::chart(7, 40, 1.5));
    assert_eq!(diagram.scene(), diagram.scene());
}

#[test]
fn an_arrow_between_regions_turns_below_their_state() {
    let text = "<scxml><parallel id='p'><state><state id='a'/></state><state><state id='b'><transition event='e' target='a'/></state></state></parallel></scxml>";
    let scene = check(Diagram::of_chart(&Chart::parse(text).unwrap()), "across");
    let state = scene.shapes.iter().find(|shape| shape.origin.name == "p").unwrap().bounds;
    let arrow = scene.links.iter().find(|link| link.origin.part.is_some()).unwrap();
    assert!(arrow.outline().all(|at| at.y > state.corner.y && at.x < state.end().x));
}

#[test]
fn the_refusal_of_a_large_picture_has_a_code() {
    let system =
        SystemLoader::default().parse("<system><sink name='s' count='20001'/></system>").unwrap();
    let refusal = Diagram::of_system(&system).unwrap().scene().unwrap_err();
    assert_eq!(refusal.code(), Some("limit"));
}
