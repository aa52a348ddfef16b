//! The window's side: it turns clicks into commands, and views into properties.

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
use self::pointer::Target;
use crate::bench::{Command, View};
use crate::ui::{Controls, Diagram, Lists, Plot, Pointer, TreeRow, WorkbenchWindow};
use crate::worker::Link;

/// What the window has besides its properties.
struct Screen {
    link: Link,
    view: View,
    camera: Camera,
}

/// A way to the screen and the window, for callbacks.
#[derive(Clone)]
struct Handle(Rc<RefCell<Screen>>, slint::Weak<WorkbenchWindow>);

pub(crate) fn connect(window: &WorkbenchWindow, model: &Path, link: Link) {
    let controls = window.global::<Controls<'_>>();
    controls.set_title(model.file_name().unwrap_or_default().to_string_lossy().as_ref().into());
    connect_commands(window, &link);
    files::connect(window, model, &link);

    let handle = Handle(
        Rc::new(RefCell::new(Screen { link, view: View::default(), camera: Camera::default() })),
        window.as_weak(),
    );
    let (diagram, lists) = (window.global::<Diagram<'_>>(), window.global::<Lists<'_>>());
    /// A callback that works on the screen.
    macro_rules! on_screen {
        (|$screen:ident, $window:pat_param $(, $argument:ident)*| $work:expr) => {{
            let handle = handle.clone();
            move |$($argument),*| handle.with(|$screen, $window| $work)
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
        screen.act(screen.target(at(x, y)), is_right);
        window.global::<Pointer<'_>>().set_subject("".into());
    }));
    lists.on_branch_clicked(on_screen!(|screen, _, row| screen.act(screen.branch(row), false)));
    lists.on_breakpoint_clicked(on_screen!(|screen, _, row| screen.act(screen.branch(row), true)));
}

/// The callbacks that only pass something on.
fn connect_commands(window: &WorkbenchWindow, link: &Link) {
    macro_rules! sending {
        ($($argument:ident)? => $command:expr) => {{
            let link = link.clone();
            move |$($argument)?| link.send($command)
        }};
    }
    let (controls, lists, plot) = (
        window.global::<Controls<'_>>(),
        window.global::<Lists<'_>>(),
        window.global::<Plot<'_>>(),
    );
    controls.on_run_or_pause(sending!(=> Command::RunOrPause));
    controls.on_step(sending!(count => Command::Step(count.into())));
    controls.on_reset(sending!(=> Command::Reset));
    controls.on_speed_edited(sending!(speed => Command::Speed(speed.into())));
    controls.on_page_chosen(sending!(page => Command::Show(page)));
    controls.on_follow_message(sending!(is_forward => Command::FollowMessage(is_forward)));
    lists.on_value_clicked(sending!(path => Command::Track(path.into())));
    lists.on_event_clicked(sending!(name => Command::Send(name.into())));
    lists.on_event_data_edited(sending!(data => Command::EventData(data.into())));
    lists.on_entry_clicked(sending!(step => Command::Travel(step.parse().unwrap_or(1))));
    plot.on_resized(sending!(width => Command::PlotWidth(width.into())));
    plot.on_removed(sending!(path => Command::Track(path.into())));
    plot.on_range_clicked(sending!(=> Command::NextRange));
    plot.on_trace_closed(sending!(=> Command::CloseTrace));
}

impl Handle {
    fn with(&self, work: impl FnOnce(&mut Screen, &WorkbenchWindow)) {
        if let Some(window) = self.1.upgrade() {
            work(&mut self.0.borrow_mut(), &window);
        }
    }
}

impl Screen {
    fn scene(&self) -> Option<&Scene> {
        self.view.sheet.as_ref()?.scene.as_ref().ok()
    }

    fn refresh(&mut self, window: &WorkbenchWindow) {
        let Some(view) = self.link.take_view() else { return };
        let before = std::mem::replace(&mut self.view, view);
        let [old, new] = [&before, &self.view]
            .map(|view| view.sheet.as_ref().map(|sheet| (sheet.page, &sheet.chart)));
        self.camera.frame(self.scene().map(Scene::size).unwrap_or_default(), old != new);
        let is_same_sheet =
            before.sheet.as_ref().map(Arc::as_ptr) == self.view.sheet.as_ref().map(Arc::as_ptr);
        self.paint(window, !is_same_sheet);
        if !Arc::ptr_eq(&before.graph, &self.view.graph) {
            plot::show(window, &self.view.graph);
        }
        self.show_controls(window);
        self.show_lists(window);
    }

    fn show_controls(&self, window: &WorkbenchWindow) {
        let (controls, view) = (window.global::<Controls<'_>>(), &self.view);
        let undrawn = view.sheet.as_ref().and_then(|sheet| sheet.scene.as_ref().err());
        controls.set_is_running(view.is_running);
        controls.set_clock((&view.clock).into());
        controls.set_status((&view.status).into());
        controls.set_is_trouble(view.is_trouble);
        controls.set_errors(
            Some(&view.errors)
                .filter(|errors| !errors.is_empty())
                .or(undrawn)
                .map(Into::into)
                .unwrap_or_default(),
        );
        controls.set_page(view.sheet.as_ref().map(|sheet| sheet.page).unwrap_or_default());
        controls.set_system_tab((&view.tabs[0]).into());
        controls.set_states_tab((&view.tabs[1]).into());
        controls.set_message(view.message.as_ref().map_or(
            "None so far. Send an event, or make a step.".into(),
            |(message, number, count)| {
                slint::format!(
                    "{number} of {count}:  {} from {} to {} ({})",
                    message.name,
                    message.from,
                    message.to,
                    message.meaning
                )
            },
        ));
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
        lists.set_data_scope(match &view.message {
            Some((_, number, count)) if number < count => "as at the end of the step".into(),
            _ if view.chosen.is_empty() => "click to plot".into(),
            _ => (&view.chosen).into(),
        });
        lists.set_data(updated(lists.get_data(), std::mem::take(&mut view.data)));
        lists.set_events(updated(lists.get_events(), std::mem::take(&mut view.events)));
        lists.set_log(updated(lists.get_log(), std::mem::take(&mut view.log)));
    }

    fn look(&mut self, window: &WorkbenchWindow, change: impl FnOnce(&mut Camera)) {
        change(&mut self.camera);
        self.paint(window, true);
    }

    fn paint(&self, window: &WorkbenchWindow, has_moved: bool) {
        paint::show(
            &window.global::<Diagram<'_>>(),
            self.scene(),
            &self.view,
            &self.camera,
            has_moved,
        );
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
            target.is_some_and(|target| target.command(&self.view.chart, false).is_some()),
        );
        window
            .global::<Pointer<'_>>()
            .set_subject(target.map(Target::describe).unwrap_or_default().into());
    }

    fn act(&self, target: Option<Target<'_>>, is_for_a_breakpoint: bool) {
        target
            .and_then(|target| target.command(&self.view.chart, is_for_a_breakpoint))
            .into_iter()
            .for_each(|command| self.link.send(command));
    }
}

/// The same model with these rows. Only those that differ are touched, so little is drawn anew, and a
/// list keeps its place.
fn updated<T: Clone + PartialEq + 'static>(model: ModelRc<T>, rows: Vec<T>) -> ModelRc<T> {
    let Some(list) = model.as_any().downcast_ref::<VecModel<T>>() else {
        return ModelRc::new(VecModel::from(rows));
    };
    (rows.len()..list.row_count()).rev().for_each(|surplus| _ = list.remove(surplus));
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
