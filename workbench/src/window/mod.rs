//! The window's side: it turns clicks into orders, and views into properties.

mod camera;
mod files;
mod paint;
mod plot;
mod pointer;

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use harelay::diagrams::{Branch, Point, Scene};
use slint::{ComponentHandle, Model, ModelRc, VecModel};

use self::camera::Camera;
use self::paint::Painter;
use self::pointer::{Click, Target};
use crate::bench::{Field, Focus, Order, View};
use crate::ui::{
    Controls, Diagram, FieldRow, Lists, Plot, Pointer, TreeRow, Verification, WorkbenchWindow,
};
use crate::worker::Connection;

/// What the window has besides its properties.
struct Screen {
    connection: Connection,
    view: View,
    camera: Camera,
}

/// A way to the screen and the window, for callbacks.
#[derive(Clone)]
struct SharedScreen {
    screen: Rc<RefCell<Screen>>,
    window: slint::Weak<WorkbenchWindow>,
}

pub(crate) fn connect(window: &WorkbenchWindow, model: &Path, connection: Connection) {
    let controls = window.global::<Controls<'_>>();
    controls.set_title(model.file_name().unwrap_or_default().to_string_lossy().as_ref().into());
    connect_orders(window, &connection);
    files::connect(window, model, &connection);

    let screen = Screen { connection, view: View::default(), camera: Camera::default() };
    let shared = SharedScreen { screen: Rc::new(RefCell::new(screen)), window: window.as_weak() };
    let (diagram, lists) = (window.global::<Diagram<'_>>(), window.global::<Lists<'_>>());
    /// A callback that works on the screen.
    macro_rules! on_screen {
        (|$screen:ident, $window:pat_param $(, $argument:ident)*| $work:expr) => {{
            let shared = shared.clone();
            move |$($argument),*| shared.with(|$screen, $window| $work)
        }};
    }
    let at = |x: f32, y: f32| Point { x: x.into(), y: y.into() };
    controls.on_refresh(on_screen!(|screen, window| screen.refresh(window)));
    diagram.on_resized(on_screen!(
        |screen, window, x, y| screen.look(window, |camera| camera.resize(at(x, y)))
    ));
    diagram.on_moved(on_screen!(
        |screen, window, x, y| screen.look(window, |camera| camera.pan(at(x, y)))
    ));
    diagram
        .on_zoomed(on_screen!(|screen, window, by, x, y| screen
            .look(window, |camera| camera.zoom(by.into(), at(x, y)))));
    diagram.on_fit(on_screen!(|screen, window| screen.look(window, Camera::fit)));
    diagram.on_pointed(on_screen!(|screen, window, x, y| screen.point(window, at(x, y))));
    diagram.on_clicked(on_screen!(|screen, window, x, y, is_right| {
        let click = if is_right { Click::ForBreakpoint } else { Click::Plain };
        screen.act(screen.target(at(x, y)), click);
        window.global::<Pointer<'_>>().set_subject("".into());
    }));
    lists.on_branch_clicked(on_screen!(
        |screen, _, row| screen.act(screen.branch(row), Click::Plain)
    ));
    lists.on_breakpoint_clicked(on_screen!(
        |screen, _, row| screen.act(screen.branch(row), Click::ForBreakpoint)
    ));
}

/// Connects the callbacks that only pass something on.
fn connect_orders(window: &WorkbenchWindow, connection: &Connection) {
    macro_rules! sending {
        ($($argument:ident),* => $order:expr) => {{
            let connection = connection.clone();
            move |$($argument),*| connection.send($order)
        }};
    }
    let (controls, lists, plot) = (
        window.global::<Controls<'_>>(),
        window.global::<Lists<'_>>(),
        window.global::<Plot<'_>>(),
    );
    controls.on_run_or_pause(sending!(=> Order::RunOrPause));
    controls.on_step(sending!(count => Order::Step(count.into())));
    controls.on_reset(sending!(=> Order::Reset));
    controls.on_stop_following(sending!(=> Order::StopFollowing));
    controls.on_speed_edited(sending!(speed => Order::Speed(speed.into())));
    controls.on_page_chosen(sending!(page => Order::Show(page)));
    controls.on_follow_message(sending!(is_forward => if is_forward { Order::NextMessage } else { Order::PreviousMessage }));
    lists.on_value_clicked(sending!(path => Order::Track(path.into())));
    lists.on_event_clicked(sending!(name => Order::Send(name.into())));
    lists.on_form_toggled(sending!(name => Order::ToggleForm(name.into())));
    lists.on_field_edited(sending!(row, text => Order::FillIn { event: row.event.into(), field: row.name.into(), text: text.into() }));
    lists.on_form_sent(sending!(=> Order::SendForm));
    lists.on_guard_clicked(sending!(name => Order::Switch(name.into())));
    lists.on_event_data_edited(sending!(data => Order::EventData(data.into())));
    lists.on_entry_clicked(sending!(step => Order::Travel(step.parse().unwrap_or(1))));
    plot.on_resized(sending!(width => Order::PlotWidth(width.into())));
    plot.on_removed(sending!(path => Order::Track(path.into())));
    plot.on_range_clicked(sending!(=> Order::NextRange));
    plot.on_trace_closed(sending!(=> Order::CloseTrace));
    let verification = window.global::<Verification<'_>>();
    verification.on_verify(sending!(=> Order::Verify));
    verification.on_verify_never(sending!(condition => Order::VerifyNever(condition.into())));
    verification.on_stop(sending!(=> Order::StopSearch));
    verification.on_close(sending!(=> Order::CloseVerification));
    verification.on_check_clicked(sending!(check => Order::LoadCounterexample(check as usize)));
}

impl SharedScreen {
    fn with(&self, work: impl FnOnce(&mut Screen, &WorkbenchWindow)) {
        if let Some(window) = self.window.upgrade() {
            work(&mut self.screen.borrow_mut(), &window);
        }
    }
}

impl Screen {
    fn scene(&self) -> Option<&Scene> {
        self.view.sheet.as_ref()?.scene.as_ref().ok()
    }

    fn refresh(&mut self, window: &WorkbenchWindow) {
        let Some(view) = self.connection.take_view() else { return };
        let before = std::mem::replace(&mut self.view, view);
        let [old, new] = [&before, &self.view]
            .map(|view| view.sheet.as_ref().map(|sheet| (sheet.page, &sheet.chart)));
        let is_another = old != new;
        self.camera.frame(self.scene().map(Scene::size).unwrap_or_default());
        if is_another {
            self.camera.fit();
        }
        let is_same_sheet =
            before.sheet.as_ref().map(Arc::as_ptr) == self.view.sheet.as_ref().map(Arc::as_ptr);
        if !is_same_sheet || before.findings.unused != self.view.findings.unused {
            self.paint_lines(window);
        }
        self.paint(window);
        if !Arc::ptr_eq(&before.graph, &self.view.graph) {
            plot::show(window, &self.view.graph);
        }
        self.show_controls(window);
        self.show_lists(window);
        self.show_verification(window);
    }

    fn show_verification(&self, window: &WorkbenchWindow) {
        let (verification, view) = (window.global::<Verification<'_>>(), &self.view);
        verification.set_obstacle(view.verification_obstacle.into());
        verification.set_is_open(view.verification_status.is_some());
        verification.set_is_searching(view.is_searching);
        verification.set_status(view.verification_status.as_deref().unwrap_or_default().into());
        verification.set_rows(updated(verification.get_rows(), view.findings.rows.clone()));
    }

    fn show_controls(&self, window: &WorkbenchWindow) {
        let (controls, view) = (window.global::<Controls<'_>>(), &self.view);
        let undrawn = view.sheet.as_ref().and_then(|sheet| sheet.scene.as_ref().err());
        controls.set_is_running(view.is_running);
        controls.set_is_following(view.is_following);
        controls.set_clock((&view.clock).into());
        controls.set_status((&view.status).into());
        controls.set_is_trouble(view.is_trouble);
        controls.set_errors(match undrawn {
            Some(reason) if view.errors.is_empty() => reason.into(),
            _ => (&view.errors).into(),
        });
        controls.set_page(view.sheet.as_ref().map(|sheet| sheet.page).unwrap_or_default());
        controls.set_system_tab((&view.system_tab).into());
        controls.set_states_tab((&view.states_tab).into());
        controls.set_message(match &view.focus {
            Some(Focus { message, number, count }) => slint::format!(
                "{number} of {count}:  {} from {} to {} ({})",
                message.name,
                message.from,
                message.to,
                message.meaning
            ),
            None => "None so far. Send an event, or make a step.".into(),
        });
    }

    fn show_lists(&mut self, window: &WorkbenchWindow) {
        let (lists, view) = (window.global::<Lists<'_>>(), &mut self.view);
        let row = |Branch { depth, kind, title, origin, .. }: &Branch| TreeRow {
            text: title.into(),
            name: (&origin.name).into(),
            depth: *depth as i32,
            is_transition: kind.is_none(),
            can_break: origin.part.is_some(),
            breaks: origin.part.is_some() && view.stops.contains(&origin.name),
            is_lit: origin.part.is_some_and(|part| {
                view.taken.contains(&part) || view.active.contains(&origin.name)
            }),
            is_chosen: origin.part.is_none() && origin.name == view.chosen,
        };
        lists.set_tree(updated(lists.get_tree(), view.tree.iter().map(row).collect()));
        lists.set_data_scope(match &view.focus {
            Some(Focus { number, count, .. }) if number < count => {
                "as at the end of the step".into()
            }
            _ if view.chosen.is_empty() => "click to plot".into(),
            _ => (&view.chosen).into(),
        });
        lists.set_data(updated(lists.get_data(), std::mem::take(&mut view.data)));
        lists.set_events(updated(lists.get_events(), std::mem::take(&mut view.events)));
        show_form(&lists, &view.fields);
        lists.set_has_stand_in(view.has_stand_in);
        lists.set_guards(updated(lists.get_guards(), std::mem::take(&mut view.guards)));
        lists.set_log(updated(lists.get_log(), std::mem::take(&mut view.log)));
    }

    fn look(&mut self, window: &WorkbenchWindow, change: impl FnOnce(&mut Camera)) {
        change(&mut self.camera);
        self.paint_lines(window);
        self.paint(window);
    }

    fn painter(&self) -> Option<Painter<'_>> {
        Some(Painter { scene: self.scene()?, view: &self.view, camera: &self.camera })
    }

    fn paint(&self, window: &WorkbenchWindow) {
        let diagram = window.global::<Diagram<'_>>();
        paint::show(&diagram, self.painter());
        diagram.set_active_states(self.view.atomic.join(" ").into());
    }

    /// Paints the plain lines. They are many, so this is done only when the picture has moved.
    fn paint_lines(&self, window: &WorkbenchWindow) {
        let diagram = window.global::<Diagram<'_>>();
        diagram.set_plain(self.painter().map(|painter| painter.plain_arrows()).unwrap_or_default());
        diagram
            .set_unused(self.painter().map(|painter| painter.unused_arrows()).unwrap_or_default());
        diagram.set_line_width((1.2 * self.camera.scale).max(0.7) as f32);
    }

    fn target(&self, at: Point) -> Option<Target<'_>> {
        Target::at(self.scene()?, self.camera.in_scene(at)?, self.camera.scale)
    }

    fn branch(&self, row: i32) -> Option<Target<'_>> {
        self.view
            .tree
            .get(usize::try_from(row).ok()?)
            .map(|branch| Target { kind: branch.kind, origin: &branch.origin })
    }

    fn point(&self, window: &WorkbenchWindow, at: Point) {
        let target = self.target(at);
        window.global::<Diagram<'_>>().set_is_over_something(
            target.is_some_and(|target| target.order(&self.view.chart, Click::Plain).is_some()),
        );
        window
            .global::<Pointer<'_>>()
            .set_subject(target.map(Target::describe).unwrap_or_default().into());
    }

    fn act(&self, target: Option<Target<'_>>, click: Click) {
        if let Some(target) = target
            && let Some(order) = target.order(&self.view.chart, click)
        {
            self.connection.send(order);
        }
    }
}

/// Shows a form. If it is there already it keeps its texts, since a view's may be older than what has been typed.
fn show_form(lists: &Lists<'_>, fields: &[Field]) {
    let shown = lists.get_fields();
    let is_same = |row: FieldRow, field: &Field| {
        row.event == field.event && row.name == field.name && row.declared == field.declared
    };
    if shown.row_count() != fields.len()
        || !shown.iter().zip(fields).all(|(row, field)| is_same(row, field))
    {
        lists.set_fields(ModelRc::new(VecModel::from_iter(fields.iter().map(field_row))));
        return;
    }
    for (index, (row, field)) in shown.iter().zip(fields).enumerate() {
        if row.fits != field.fits {
            shown.set_row_data(index, FieldRow { fits: field.fits, ..row });
        }
    }
}

fn field_row(field: &Field) -> FieldRow {
    let picked = field.choices.iter().position(|choice| *choice == field.text);
    FieldRow {
        event: (&field.event).into(),
        name: (&field.name).into(),
        declared: (&field.declared).into(),
        text: (&field.text).into(),
        choices: ModelRc::new(VecModel::from_iter(field.choices.iter().map(Into::into))),
        picked: picked.unwrap_or(0) as i32,
        fits: field.fits,
    }
}

/// Gives a Slint model these rows. Only those that differ are touched, so little is drawn anew, and a
/// list keeps its place.
fn updated<T: Clone + PartialEq + 'static>(model: ModelRc<T>, rows: Vec<T>) -> ModelRc<T> {
    let Some(list) = model.as_any().downcast_ref::<VecModel<T>>() else {
        return ModelRc::new(VecModel::from(rows));
    };
    while list.row_count() > rows.len() {
        list.remove(list.row_count() - 1);
    }
    for (number, row) in rows.into_iter().enumerate() {
        match list.row_data(number) {
            Some(old) if old == row => {}
            Some(_) => list.set_row_data(number, row),
            None => list.push(row),
        }
    }
    model
}

fn colour(rgb: u32) -> slint::Color {
    slint::Color::from_argb_encoded(0xff00_0000 | rgb)
}
