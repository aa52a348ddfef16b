//! The diagram and the plot.

use harelay_workbench::ui::Plot;
use slint::platform::PointerEventButton::{Left, Right};
use slint::platform::WindowEvent;
use slint::{ComponentHandle, LogicalPosition, Model};

use crate::harness::{CROSSWALK, User};

/// The fill of the innermost box behind a text.
fn fill(user: &User, text: &str) -> slint::Color {
    let words = user.words(text);
    let (x, y) = (words.x + words.width / 2.0, words.y + 2.0);
    let boxes = user.diagram().get_boxes();
    boxes
        .iter()
        .filter(|b| (b.x..b.x + b.width).contains(&x) && (b.y..b.y + b.height).contains(&y))
        .last()
        .unwrap()
        .fill
}

#[test]
fn the_active_state_is_lit_and_the_last_transition_marked() {
    let user = User::with(CROSSWALK);
    let (lit, plain, ink) =
        (fill(&user, "red"), fill(&user, "green"), user.words("after 8s").color);
    assert!(lit != plain && user.diagram().get_marked().lines.is_empty());
    user.click("Step");
    assert_eq!([fill(&user, "red"), fill(&user, "green")], [plain, lit]);
    assert!(user.words("after 8s").color != ink && user.words("hurry").color == ink);
    assert!(!user.diagram().get_marked().lines.is_empty());
}

#[test]
fn dragging_moves_it_the_wheel_zooms_at_the_pointer_and_fit_undoes_both() {
    let user = User::with(CROSSWALK);
    let (start, size) = (user.place_of("green"), user.words("green").size);
    let position = LogicalPosition::new(start.x + 40.0, start.y - 30.0);
    user.dispatch([
        WindowEvent::PointerPressed { position: start, button: Left },
        WindowEvent::PointerMoved { position },
        WindowEvent::PointerReleased { position, button: Left },
    ]);
    let is_at = |place: LogicalPosition| {
        (user.place_of("green").x - place.x).hypot(user.place_of("green").y - place.y) < 0.5
    };
    assert!(is_at(position) && user.find("Lane active.green").is_none());
    user.dispatch([WindowEvent::PointerScrolled { position, delta_x: 0.0, delta_y: 240.0 }]);
    assert!(is_at(position) && user.words("green").size > 1.5 * size);
    user.click("Fit");
    assert!(is_at(start));
}

#[test]
fn a_shape_tells_its_place_and_takes_clicks_for_the_plot_and_for_breakpoints() {
    let user = User::with(CROSSWALK);
    user.dispatch([WindowEvent::PointerMoved { position: user.place_of("green") }]);
    let line = 1 + CROSSWALK.lines().position(|line| line.contains("id=\"green\"")).unwrap();
    assert!(user.read("Status").contains(&format!("model.scxml:{line}:")));

    user.click_on("green", Left);
    user.click_on("yellow", Right);
    user.click_on("after 2s", Left);
    assert_eq!(user.diagram().get_badges().row_count(), 2);
    user.click("Run");
    user.wait(9.0);
    assert_eq!(user.read("Lane active.green"), "true");
    user.wait(9.0);
    assert_eq!(user.moment(), "yellow 14.000");
    user.click("Stop following active.green");
    assert!(user.find("Lane active.green").is_none());
}

#[test]
fn a_system_s_port_is_plotted_with_its_past_and_its_chart_can_be_opened() {
    let user = User::with_the_tanks();
    user.click("Run");
    user.wait(5.0);
    user.click("Value of tank1.level.out");
    let position = user.place_of("controller");
    user.dispatch([WindowEvent::PointerScrolled { position, delta_x: 0.0, delta_y: 400.0 }]);
    user.click_on("full1", Left);
    let lanes = user.workbench.window.global::<Plot<'_>>().get_lanes();
    assert_eq!(
        lanes.iter().map(|lane| lane.name).collect::<Vec<_>>(),
        ["tank1.level.out", "controller.full1"]
    );
    assert!(lanes.row_data(0).unwrap().curve.starts_with("M0.0 51.0"));
    assert_eq!(user.moment(), "fill2 holding1 holding2 5.000");
    user.wait(1.0);
    assert!(user.read("Value of tank1.level.out").starts_with("0.009"));

    user.click_on("controller", Left);
    assert_ne!(fill(&user, "fill2"), fill(&user, "fill1"));
    assert_eq!(user.element("Send start").accessible_description().unwrap(), "would be ignored");
    user.click("Send stop");
    assert_eq!(user.read("Value of controller.state.control"), "stopped");
}

#[test]
fn a_modelica_model_shows_its_parts_and_their_fields() {
    let user = User::with_the_modelica_line();
    for part in ["feeder", "first", "second"] {
        user.words(part);
    }
    assert_eq!(user.read("Value of first.seqState"), "WAITING");
    user.click("Run");
    user.wait(5.0);
    assert_eq!(user.read("Value of first.seqState"), "WORKING");
    assert_eq!(user.read("Value of feeder.sent"), "2");
}
