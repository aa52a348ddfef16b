//! One thread for all windows, since a process has one event loop; and a user's hands and eyes.

use std::panic::{catch_unwind, resume_unwind};
use std::sync::{LazyLock, mpsc};

use harelay::Handle;
use i_slint_backend_testing::{AccessibleRole, ElementHandle, ElementRoot};
use slint::platform::{PointerEventButton, WindowEvent};
use slint::{ComponentHandle, LogicalPosition, SharedString};

pub(crate) fn on_the_gui_thread(test: fn()) {
    type Job = (fn(), mpsc::Sender<std::thread::Result<()>>);
    static JOBS: LazyLock<mpsc::Sender<Job>> = LazyLock::new(|| {
        let (sender, jobs) = mpsc::channel::<Job>();
        std::thread::spawn(|| {
            i_slint_backend_testing::init_integration_test_with_mock_time();
            jobs.into_iter().for_each(|(test, verdict)| verdict.send(catch_unwind(test)).unwrap());
        });
        sender
    });
    let (sender, verdict) = mpsc::channel();
    JOBS.send((test, sender)).unwrap();
    verdict.recv().unwrap().unwrap_or_else(|panic| resume_unwind(panic));
}

/// Waits until the chart has taken all that it was sent, and the windows have drawn the result.
pub(crate) fn catch_up(chart: &Handle) {
    let _ = chart.inspect(|_| ()).wait();
    // A window whose chart has ended quits the loop too, so one run of it may not reach the mark.
    let (mark, reached) = mpsc::channel();
    slint::invoke_from_event_loop(move || {
        mark.send(()).unwrap();
        slint::quit_event_loop().unwrap();
    })
    .unwrap();
    while reached.try_recv().is_err() {
        slint::run_event_loop_until_quit().unwrap();
    }
    i_slint_backend_testing::mock_elapsed_time(std::time::Duration::ZERO);
}

pub(crate) trait User {
    type Window: ComponentHandle + ElementRoot;

    fn window(&self) -> &Self::Window;

    fn settle(&mut self);

    fn find(&self, label: &str) -> Option<ElementHandle> {
        ElementHandle::find_by_accessible_label(self.window(), label).next()
    }

    fn element(&self, label: &str) -> ElementHandle {
        self.find(label).unwrap_or_else(|| panic!("nothing is labelled `{label}`"))
    }

    fn read(&self, label: &str) -> String {
        self.element(label).accessible_value().unwrap().into()
    }

    fn list(&self) -> Vec<ElementHandle> {
        self.window()
            .root_element()
            .query_descendants()
            .match_accessible_role(AccessibleRole::ListItem)
            .find_all()
    }

    fn click(&mut self, label: &str) {
        self.element(label).mock_single_click(PointerEventButton::Left);
        self.settle();
    }

    fn hold(&mut self, label: &str, meanwhile: impl FnOnce(&mut Self)) {
        let (corner, button) = (self.element(label).absolute_position(), PointerEventButton::Left);
        let position = LogicalPosition::new(corner.x + 20.0, corner.y + 20.0);
        self.dispatch(WindowEvent::PointerPressed { position, button });
        meanwhile(self);
        self.dispatch(WindowEvent::PointerReleased { position, button });
    }

    fn hold_key(&mut self, key: impl Into<SharedString>, meanwhile: impl FnOnce(&mut Self)) {
        let text = key.into();
        self.dispatch(WindowEvent::KeyPressed { text: text.clone() });
        meanwhile(self);
        self.dispatch(WindowEvent::KeyReleased { text });
    }

    fn press(&mut self, key: impl Into<SharedString>) {
        self.hold_key(key, |_| {});
    }

    fn dispatch(&mut self, event: WindowEvent) {
        self.window().window().dispatch_event(event);
        self.settle();
    }
}
