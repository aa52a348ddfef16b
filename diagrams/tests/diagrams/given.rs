//! A chart that has Qt Creator's geometry is drawn where that says.

use harelay_diagrams::{Diagram, Link, Point, Rect, Scene, ShapeKind};
use harelay_statecharts::Chart;

use crate::geometry::is_within;

fn chart(states: &str) -> Chart {
    let spaces =
        "xmlns='http://www.w3.org/2005/07/scxml' xmlns:qt='http://www.qt.io/2015/02/scxml-ext'";
    Chart::parse(&format!("<scxml {spaces}>{states}</scxml>")).unwrap()
}

fn state(id: &str, geometry: &str, content: &str) -> String {
    format!("<state id='{id}'><qt:editorinfo geometry='{geometry}'/>{content}</state>")
}

/// The scene of a chart, in which every parent holds its children.
fn scene_of(chart: &Chart) -> Scene {
    let scene = Diagram::of_chart(chart).scene().unwrap();
    assert_eq!(scene.shapes[0].bounds.corner, Point::default());
    for shape in scene.shapes[1..].iter().filter(|shape| shape.kind != ShapeKind::Bar) {
        assert!(is_within(shape.bounds, scene.shapes[shape.parent.unwrap()].bounds), "{shape:?}");
    }
    assert!(!scene.svg().contains("NaN"));
    scene
}

fn bounds(scene: &Scene, name: &str) -> Rect {
    scene.shapes.iter().find(|shape| shape.origin.name == name).unwrap().bounds
}

fn rect(x: f64, y: f64, width: f64, height: f64) -> Rect {
    Rect { corner: Point { x, y }, size: Point { x: width, y: height } }
}

fn link<'a>(scene: &'a Scene, name: &str) -> &'a Link {
    scene.links.iter().find(|link| link.origin.name == name).unwrap()
}

/// The ends and the bends of a link, in whole pixels.
fn stops(link: &Link) -> Vec<[f64; 2]> {
    link.points.iter().step_by(3).map(|at| [at.x.round(), at.y.round()]).collect()
}

#[test]
fn boxes_bends_and_anchors_are_where_qt_creator_has_them() {
    let scene = scene_of(&Chart::load("tests/diagrams/qt-geometry.scxml").unwrap());
    // The initial dot is so high that the frame's heading pushes everything down.
    let down = bounds(&scene, "off").corner.y - 120.0;
    assert_eq!(bounds(&scene, "off"), rect(40.0, 120.0 + down, 120.0, 100.0));
    assert_eq!(bounds(&scene, "fast"), rect(570.0, 150.0 + down, 120.0, 100.0));
    assert_eq!(bounds(&scene, "b"), rect(440.0, 530.0 + down, 120.0, 100.0));
    assert_eq!(bounds(&scene, "the default of #root"), rect(93.0, 23.0 + down, 14.0, 14.0));
    let power = [[100.0, 220.0], [100.0, 400.0], [500.0, 400.0], [500.0, 300.0]];
    assert_eq!(stops(link(&scene, "off → on: power")), power.map(|[x, y]| [x, y + down]));
}

#[test]
fn a_child_is_measured_from_its_parent_s_origin_and_scenegeometry_is_ignored() {
    let child = "<state id='b'><qt:editorinfo geometry='10;20;-40;-20;80;40' scenegeometry='1;2;3;4;5;6'/></state>";
    let scene = scene_of(&chart(&state("a", "300;300;-150;-150;300;300", child)));
    assert_eq!(bounds(&scene, "a"), rect(150.0, 150.0, 300.0, 300.0));
    assert_eq!(bounds(&scene, "b"), rect(270.0, 300.0, 80.0, 40.0));
}

#[test]
fn a_state_without_geometry_moves_no_other_and_its_parent_grows() {
    let with = |more: &str| {
        let inner = state("b", "20;90;0;0;80;40", "") + more;
        scene_of(&chart(&state("a", "100;100;0;0;120;150", &inner)))
    };
    let (before, after) = (with(""), with("<state id='c'/><state id='d'><state id='e'/></state>"));
    assert_eq!(bounds(&before, "b"), bounds(&after, "b"));
    assert!(bounds(&after, "a").size.y > bounds(&before, "a").size.y);
    for [one, other] in [["b", "c"], ["b", "d"], ["c", "d"]] {
        assert!(!bounds(&after, one).overlaps(bounds(&after, other)));
    }
}

#[test]
fn arrows_between_the_same_states_and_their_labels_keep_apart() {
    for count in 1..6 {
        let to = |target: &str, count: usize| -> String {
            (0..count)
                .map(|n| format!("<transition event='{target}{n}' target='{target}'/>"))
                .collect()
        };
        let a = state("a", "100;200;0;0;80;40", &to("b", count));
        let scene =
            scene_of(&chart(&(a + &state("b", "400;200;0;0;80;40", &(to("a", 1) + &to("b", 2))))));
        for (number, one) in scene.links.iter().enumerate() {
            let middle = |link: &Link| link.outline().nth(link.outline().count() / 2).unwrap();
            for other in &scene.links[..number] {
                let gap = middle(one) - middle(other);
                assert!(gap.x.hypot(gap.y) > 10.0, "{one:?} {other:?}");
            }
        }
        for (number, label) in scene.labels.iter().enumerate() {
            assert!(
                !scene.labels[..number].iter().any(|other| other.bounds.overlaps(label.bounds))
            );
            let mut lines = scene.links.iter().flat_map(Link::outline);
            assert!(!lines.any(|at| label.bounds.contains(at)), "{count}: {}", label.text);
        }
    }
}

#[test]
fn a_plain_arrow_is_cut_at_the_borders_and_its_label_can_be_moved() {
    let [plain, moved] = ["", "movePoint='15;-30'"].map(|shift| {
        let go = format!("<transition event='go' target='b'><qt:editorinfo {shift}/></transition>");
        let states = state("a", "100;200;0;0;80;40", &go) + &state("b", "400;200;0;0;80;40", "");
        let scene = scene_of(&chart(&states));
        assert_eq!(stops(link(&scene, "a → b: go")), [[180.0, 220.0], [400.0, 220.0]]);
        scene.labels.iter().find(|label| label.text == "go").unwrap().bounds.corner
    });
    assert_eq!(moved - plain, Point { x: 15.0, y: -30.0 });
}

#[test]
fn geometry_that_cannot_be_used_is_ignored_and_the_lints_warn_of_it() {
    let automatic = bounds(&scene_of(&chart("<state id='a'/>")), "a");
    for bad in ["1;2", "x", "NaN;0;0;0;9;9", "0;0;0;0;inf;9", "1e300;0;0;0;9;9", "0;0;0;0;-9;9"] {
        let chart = chart(&state("a", bad, ""));
        assert_eq!(chart.warnings(), []);
        let linted = harelay_statecharts::Loader::new().lints(true).parse(chart.text()).unwrap();
        assert!(linted.warnings()[0].message().contains("geometry"), "{bad}");
        assert_eq!(bounds(&scene_of(&chart), "a"), automatic);
    }
}

#[test]
fn any_positions_can_be_drawn() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let reach = [1, 300, 1_000_000][seed as usize % 3];
        let mut text = String::new();
        for (number, parent) in ["state", "parallel", "state"].into_iter().enumerate() {
            let mut info = || {
                let [x, y, left, top] = [(); 4].map(|()| random.i32(-reach..reach));
                let (size, target) = (random.i32(0..reach), random.usize(..3));
                let own = format!("<qt:editorinfo geometry='{x};{y};{left};{top};{size};{size}'/>");
                let bends = if random.bool() { format!("{x};{top}") } else { String::new() };
                format!(
                    "{}<transition event='e' target='{}{target}'><qt:editorinfo localGeometry='{bends}'/></transition>",
                    if random.u8(..4) > 0 { &own } else { "" },
                    random.choice(["p", "a", "b"]).unwrap()
                )
            };
            text += &format!(
                "<{parent} id='p{number}'>{}<state id='a{number}'>{}</state><state id='b{number}'>{}</state></{parent}>",
                info(),
                info(),
                info()
            );
        }
        assert_eq!(scene_of(&chart(&text)).links.len(), 12);
    }
}
