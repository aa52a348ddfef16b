//! A whole player, with a speaker that takes samples only when the test listens.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use harelay::{Chart, Clock, Event, Output, Running, Subscription};
use harelay_demos::player::{self, Driver, Feed, Format, Speaker};
use harelay_demos::program::Options;
use harelay_demos::ui::PlayerWindow;
use slint::ComponentHandle;

use crate::harness::{User, catch_up};

#[derive(Default)]
pub(crate) struct Ear {
    feed: Option<(Format, Feed)>,
    is_started: bool,
    pub(crate) is_deaf: bool,
    pub(crate) is_broken: bool,
}

struct Wire(Rc<RefCell<Ear>>);

impl Speaker for Wire {
    fn open(&mut self, format: Format, feed: Feed) -> Result<bool, String> {
        self.0.borrow_mut().feed = Some((format, feed));
        Ok(!self.0.borrow().is_deaf)
    }

    fn start(&mut self) -> bool {
        let mut ear = self.0.borrow_mut();
        ear.is_started = !ear.is_broken;
        ear.is_started
    }

    fn stop(&mut self) {
        self.0.borrow_mut().is_started = false;
    }
}

pub(crate) struct Desk {
    window: PlayerWindow,
    pub(crate) chart: Running,
    pub(crate) ear: Rc<RefCell<Ear>>,
    driver: Driver<Wire>,
    commands: Subscription<Output<Event>>,
}

impl User for Desk {
    type Window = PlayerWindow;

    fn window(&self) -> &PlayerWindow {
        &self.window
    }

    fn settle(&mut self) {
        catch_up(&self.chart);
        while let Ok(command) = self.commands.try_recv() {
            self.driver.obey(&command.message);
            catch_up(&self.chart);
        }
    }
}

impl Desk {
    pub(crate) fn new(file: &str) -> Self {
        Self::recording(file, None)
    }

    pub(crate) fn recording(file: &str, record: Option<PathBuf>) -> Self {
        let runner = Options { record }.runner(&Chart::parse(player::CHART).unwrap()).unwrap();
        let (window, chart) = (PlayerWindow::new().unwrap(), runner.handle());
        player::connect(&window, &chart).unwrap();
        window.show().unwrap();
        let ear: Rc<RefCell<Ear>> = Rc::default();
        let (driver, commands) =
            (Driver::new(Wire(Rc::clone(&ear)), chart.clone()), chart.outputs());
        let chart = runner.clock(Clock::virtual_time()).spawn();
        let mut desk = Self { window, chart, ear, driver, commands };
        desk.load(file);
        desk
    }

    pub(crate) fn load(&mut self, file: &str) {
        self.chart.send(player::load(file)).unwrap();
        self.settle();
    }

    /// Goes past the chart, to the driver.
    pub(crate) fn command(&mut self, event: &Event) {
        self.driver.obey(event);
        self.settle();
    }

    /// What is heard in so many tenths of a second.
    pub(crate) fn listen(&mut self, tenths: u32) -> Vec<f32> {
        let mut heard = Vec::new();
        for _ in 0..tenths {
            if let Ear { feed: Some((format, feed)), is_started: true, .. } =
                &mut *self.ear.borrow_mut()
            {
                let mut buffer = vec![f32::NAN; (format.rate * format.channels / 10) as usize];
                feed(&mut buffer);
                heard.extend(buffer);
            }
            self.settle();
        }
        heard
    }

    /// Lets the chart's timer run out so many times.
    pub(crate) fn tick(&mut self, times: u32) {
        (0..times).for_each(|_| self.chart.step());
        self.settle();
    }

    pub(crate) fn look(&self) -> String {
        format!("{} {} / {}", self.read("State"), self.read("Time"), self.read("Length"))
    }
}
