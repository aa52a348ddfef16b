//! A user at the workbench.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use harelay::systems::SystemLoader;
use harelay_workbench::Workbench;
use harelay_workbench::ui::{Diagram, Lists, Words};
use i_slint_backend_testing::{ElementHandle, init_no_event_loop, mock_elapsed_time};
use slint::platform::{PointerEventButton, WindowEvent};
use slint::{ComponentHandle, LogicalPosition, LogicalSize, Model};
use tempfile::TempDir;

pub(crate) const CROSSWALK: &str = include_str!("../../../demos/charts/crosswalk.scxml");

pub(crate) fn document(body: &str) -> String {
    format!(
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:h="urn:harelay:scxml:1">{body}</scxml>"#
    )
}

pub(crate) struct User {
    pub(crate) workbench: Workbench,
    clock: Arc<Mutex<Duration>>,
    folder: TempDir,
}

impl User {
    /// With a chart in the file `model.scxml`.
    pub(crate) fn with(chart: &str) -> Self {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("model.scxml"), chart).unwrap();
        Self::open(folder.path().join("model.scxml"), folder)
    }

    pub(crate) fn with_the_tanks() -> Self {
        Self::open("../examples/systems/two-tanks.xml".into(), TempDir::new().unwrap())
    }

    pub(crate) fn with_the_modelica_line() -> Self {
        Self::open("../examples/modelica/line.mo".into(), TempDir::new().unwrap())
    }

    fn open(model: PathBuf, folder: TempDir) -> Self {
        init_no_event_loop();
        let clock: Arc<Mutex<Duration>> = Arc::default();
        let reader = Arc::clone(&clock);
        let workbench = Workbench::open(
            model,
            SystemLoader::default(),
            Arc::new(move || *reader.lock().unwrap()),
        )
        .unwrap();
        workbench.window.window().set_size(LogicalSize::new(1500.0, 1500.0));
        workbench.window.show().unwrap();
        let user = Self { workbench, clock, folder };
        user.settle();
        user
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
        self.settle();
    }

    /// Drawing can change sizes, of which the run is told in turn.
    pub(crate) fn settle(&self) {
        for _ in 0..2 {
            mock_elapsed_time(Duration::ZERO);
            self.workbench.settle();
        }
    }

    pub(crate) fn wait(&self, seconds: f64) {
        *self.clock.lock().unwrap() += Duration::from_secs_f64(seconds);
        self.settle();
    }

    pub(crate) fn find(&self, label: &str) -> Option<ElementHandle> {
        ElementHandle::find_by_accessible_label(&self.workbench.window, label).next()
    }

    #[track_caller]
    pub(crate) fn element(&self, label: &str) -> ElementHandle {
        self.find(label).unwrap_or_else(|| panic!("nothing is labelled `{label}`"))
    }

    #[track_caller]
    pub(crate) fn read(&self, label: &str) -> String {
        self.element(label).accessible_value().unwrap().into()
    }

    /// The active states, and the time in seconds.
    pub(crate) fn moment(&self) -> String {
        format!("{} {}", self.read("Diagram"), self.read("Clock").split(' ').next().unwrap())
    }

    #[track_caller]
    pub(crate) fn click(&self, label: &str) {
        self.element(label).mock_single_click(PointerEventButton::Left);
        self.settle();
    }

    #[track_caller]
    pub(crate) fn fill_in(&self, label: &str, text: &str) {
        self.element(label).set_accessible_value(text);
        self.settle();
    }

    pub(crate) fn choose_file(&self, button: &str, name: &str) {
        self.click(button);
        self.fill_in("File", self.path(name).to_str().unwrap());
        self.click("OK");
    }

    pub(crate) fn diagram(&self) -> Diagram<'_> {
        self.workbench.window.global()
    }

    pub(crate) fn log(&self) -> Vec<String> {
        self.workbench
            .window
            .global::<Lists<'_>>()
            .get_log()
            .iter()
            .map(|row| format!("{} {}", row.time, row.text))
            .collect()
    }

    #[track_caller]
    pub(crate) fn words(&self, text: &str) -> Words {
        self.diagram()
            .get_words()
            .iter()
            .find(|words| words.text == text)
            .unwrap_or_else(|| panic!("`{text}` is not drawn"))
    }

    /// Where a text of the diagram is in the window.
    #[track_caller]
    pub(crate) fn place_of(&self, text: &str) -> LogicalPosition {
        let (words, canvas) = (self.words(text), self.element("Diagram").absolute_position());
        let across = if words.is_centred { words.width / 2.0 } else { words.size / 2.0 };
        LogicalPosition::new(canvas.x + words.x + across, canvas.y + words.y + words.size / 2.0)
    }

    #[track_caller]
    pub(crate) fn click_on(&self, text: &str, button: PointerEventButton) {
        let position = self.place_of(text);
        self.dispatch([
            WindowEvent::PointerPressed { position, button },
            WindowEvent::PointerReleased { position, button },
        ]);
    }

    pub(crate) fn dispatch(&self, events: impl IntoIterator<Item = WindowEvent>) {
        events.into_iter().for_each(|event| self.workbench.window.window().dispatch_event(event));
        self.settle();
    }
}
