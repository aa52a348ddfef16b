//! All that the window shows of a bench at one moment.

use std::collections::HashSet;
use std::sync::Arc;

use harelay::PartId;
use harelay::diagrams::Branch;
use harelay::engine::Simulation;
use harelay::json::Value;
use harelay::systems::Run;

use super::pace::Goal;
use super::{Bench, Graph, Message, Sheet, event, one_line};
use crate::ui::{DataRow, EventRow, LogRow, Page};
use crate::worker::lock;

/// Of values, and of events.
const MOST_ROWS: usize = 200;
/// In characters.
const PATH_LENGTH: usize = 18;

#[derive(Default)]
pub(crate) struct View {
    pub(crate) is_running: bool,
    pub(crate) clock: String,
    pub(crate) status: String,
    pub(crate) is_trouble: bool,
    pub(crate) errors: String,
    /// `None` until the model has loaded once.
    pub(crate) sheet: Option<Arc<Sheet>>,
    /// The names of the tabs of the system and of the chart's states; empty for none.
    pub(crate) tabs: [String; 2],
    pub(crate) tree: Arc<[Branch]>,
    /// The paths of the chart that is shown, and of the component that is chosen.
    pub(crate) chart: String,
    pub(crate) chosen: String,
    /// These four are of that chart.
    pub(crate) atomic: Vec<String>,
    pub(crate) active: HashSet<String>,
    pub(crate) taken: HashSet<PartId>,
    pub(crate) stops: HashSet<String>,
    /// The one in focus, with its number and how many there are.
    pub(crate) message: Option<(Message, usize, usize)>,
    pub(crate) data: Vec<DataRow>,
    pub(crate) events: Vec<EventRow>,
    pub(crate) log: Vec<LogRow>,
    pub(crate) graph: Arc<Graph>,
}

impl Bench {
    pub(crate) fn view(&mut self) -> View {
        let (Ok(notice) | Err(notice)) = self.notice.clone();
        let in_full = if notice.lines().count() > 1 { &notice } else { "" };
        let mut view = View {
            is_running: self.is_going(),
            status: one_line(&notice),
            is_trouble: self.notice.is_err(),
            errors: format!("{in_full}\n{}", self.errors.concat()).trim().to_owned(),
            graph: self.tracks.graph(self.now()),
            ..View::default()
        };
        let Some(session) = &mut self.session else { return view };
        let (run, steps) = (session.stepper.run(), session.stepper.steps());
        view.clock = format!("{:.3} s   ·   step {steps}", session.now().as_secs_f64());
        if view.status.is_empty() {
            view.status = match (self.pace.goal, session.stepper.next_input()) {
                (Goal::Replay { .. }, _) => "Replaying…".to_owned(),
                _ if run.is_finished() => "The chart has ended.".to_owned(),
                (_, Some(line)) => format!("The next input is: {line}"),
                (Goal::Rest, _) => "Paused. F5 runs, and F6 makes a step.".to_owned(),
                (Goal::Steps(_), _) => "Stepping…".to_owned(),
                _ => format!("Running at speed × {}.", self.pace.speed()),
            };
        }
        (view.sheet, view.tree) = (Some(self.sheets.sheet(run)), self.sheets.tree(run));
        (view.chart, view.chosen) = (self.sheets.chart.clone(), self.sheets.chosen.clone());
        view.tabs[0] = run.system().map(|system| system.name().to_owned()).unwrap_or_default();
        view.stops = self
            .sheets
            .stops
            .iter()
            .filter(|(chart, _)| *chart == view.chart)
            .map(|(_, name)| name.clone())
            .collect();
        view.light_up(run);

        let journal = lock(&session.journal);
        view.taken =
            journal.taken.get(&*view.chart).map(|(_, taken)| taken.clone()).unwrap_or_default();
        if let Some(message) = journal
            .messages(&view.chart)
            .nth(session.message)
            .filter(|_| self.sheets.page == Page::Network)
        {
            view.message =
                Some((message.clone(), session.message + 1, journal.messages(&view.chart).count()));
            journal.undo_after(&view.chart, session.message, &mut view.active);
        }
        view.log.extend(journal.log.iter().rev().map(|entry| LogRow {
            step: entry.step.to_string().into(),
            time: format!("{:.3}", entry.time.as_secs_f64()).into(),
            text: (&entry.text).into(),
            is_ahead: entry.step > steps,
            is_trouble: entry.is_trouble,
        }));
        drop(journal);
        view.data = data(session.stepper.run_mut(), &view.chosen, &self.tracks.paths());
        view.events = events(session.stepper.run_mut(), &self.event_data);
        view
    }
}

impl View {
    fn light_up(&mut self, run: &Run) {
        let Some((path, instance)) = run.charts().find(|(path, _)| *path == self.chart) else {
            return;
        };
        let chart = instance.chart();
        self.tabs[1] = if path.is_empty() { "States" } else { path }.to_owned();
        self.atomic = instance.active_states().into_iter().map(str::to_owned).collect();
        let lineages = self
            .atomic
            .iter()
            .flat_map(|state| std::iter::successors(Some(&**state), |state| chart.parent(state)));
        self.active = lineages.map(str::to_owned).collect();
    }
}

fn data(run: &mut Run, component: &str, tracked: &[String]) -> Vec<DataRow> {
    let ports = ["in", "out"]
        .map(|port| (port.to_owned(), Value::from("(port)")))
        .into_iter()
        .filter(|_| run.system().is_none());
    let ports: Vec<(String, Value)> = ports.collect();
    let row = |(path, value): (String, Value)| DataRow {
        text: tail(
            path.strip_prefix(component).and_then(|rest| rest.strip_prefix('.')).unwrap_or(&path),
        )
        .into(),
        value: match value {
            Value::String(text) if !text.is_empty() => text,
            Value::Number(number) if number.is_f64() => {
                rounded(number.as_f64().unwrap_or_default())
            }
            other => other.to_string(),
        }
        .chars()
        .map(|c| if c.is_control() { ' ' } else { c })
        .take(80)
        .collect::<String>()
        .into(),
        is_tracked: tracked.contains(&path),
        path: path.into(),
    };
    run.values(component, MOST_ROWS).into_iter().chain(ports).map(row).collect()
}

/// The end of a long path tells it from its neighbours.
fn tail(path: &str) -> String {
    match path.char_indices().nth_back(PATH_LENGTH) {
        Some((at, cut)) => format!("…{}", &path[at + cut.len_utf8()..]),
        None => path.to_owned(),
    }
}

/// To five digits.
fn rounded(number: f64) -> String {
    let short: f64 = format!("{number:.4e}").parse().unwrap_or(number);
    if short == 0.0 || (1e-4..1e9).contains(&short.abs()) {
        short.to_string()
    } else {
        format!("{short:e}")
    }
}

/// An input of a system that none of its charts names is for a block, which takes whatever comes.
fn events(run: &mut Run, data: &str) -> Vec<EventRow> {
    let names = run.inputs();
    let row = |name: String| {
        let event = event(&name, data).unwrap_or_else(|_| name.as_str().into());
        let mut verdict: Option<bool> = None;
        run.visit_charts(|_, instance| {
            if verdict != Some(true) && instance.chart().inputs().contains(&&*name) {
                verdict = Some(instance.would_take(&event));
            }
        });
        EventRow { name: name.into(), is_taken: verdict.unwrap_or(true) }
    };
    names.into_iter().take(MOST_ROWS).map(row).collect()
}
