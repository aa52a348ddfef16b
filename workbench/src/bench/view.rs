//! All that the window shows of a bench at one moment.

use std::collections::HashSet;
use std::sync::Arc;

use harelay::PartId;
use harelay::diagrams::Branch;
use harelay::engine::Simulation;
use harelay::json::Value;
use harelay::systems::Run;

use super::forms::{Field, Forms};
use super::journal::Delivery;
use super::notice::{Notice, one_line};
use super::pace::Goal;
use super::sheets::Sheet;
use super::{Bench, Findings, Graph, event};
use crate::sync::lock;
use crate::ui::{DataRow, EventRow, GuardRow, LogRow, Page};

/// How many values are listed, and how many events and guards.
const MOST_ROWS: usize = 200;
/// How many characters are shown of a path.
const PATH_LENGTH: usize = 18;
/// How many characters are shown of a value.
const VALUE_LENGTH: usize = 80;

#[derive(Default)]
pub(crate) struct View {
    pub(crate) is_running: bool,
    pub(crate) is_following: bool,
    pub(crate) has_stand_in: bool,
    pub(crate) clock: String,
    pub(crate) status: String,
    pub(crate) is_trouble: bool,
    pub(crate) errors: String,
    /// `None` until the model has loaded once.
    pub(crate) sheet: Option<Arc<Sheet>>,
    /// The name of the system's tab; empty for a chart by itself.
    pub(crate) system_tab: String,
    /// The name of the tab of the chart's states; empty if there is no chart.
    pub(crate) states_tab: String,
    pub(crate) tree: Arc<[Branch]>,
    /// The path of the chart that is shown. The states, transitions and breakpoints are that chart's.
    pub(crate) chart: String,
    /// The path of the component that is chosen.
    pub(crate) chosen: String,
    pub(crate) atomic: Vec<String>,
    pub(crate) active: HashSet<String>,
    pub(crate) taken: HashSet<PartId>,
    pub(crate) stops: HashSet<String>,
    pub(crate) focus: Option<Focus>,
    pub(crate) data: Vec<DataRow>,
    pub(crate) events: Vec<EventRow>,
    /// The fields of the form that is open.
    pub(crate) fields: Vec<Field>,
    pub(crate) guards: Vec<GuardRow>,
    pub(crate) log: Vec<LogRow>,
    pub(crate) graph: Arc<Graph>,
    /// Why the model cannot be verified; empty if it can.
    pub(crate) verification_obstacle: &'static str,
    /// How far the last search has come; `None` unless the chart has been verified.
    pub(crate) verification_status: Option<String>,
    pub(crate) is_searching: bool,
    pub(crate) findings: Arc<Findings>,
}

/// The message of the network that is in focus.
pub(crate) struct Focus {
    pub(crate) message: Delivery,
    /// The message's place among those of its step, counted from one.
    pub(crate) number: usize,
    pub(crate) count: usize,
}

impl Bench {
    pub(crate) fn view(&mut self) -> View {
        let Notice { text, is_trouble } = &self.notice;
        let in_full = if text.lines().count() > 1 { text } else { "" };
        let mut view = View {
            is_running: self.is_going(),
            is_following: self.following.is_some(),
            status: one_line(text),
            is_trouble: *is_trouble,
            errors: format!("{in_full}\n{}{}", self.model_errors, self.input_errors)
                .trim()
                .to_owned(),
            graph: self.tracks.graph(self.now()),
            verification_obstacle: self.chart_to_verify().err().unwrap_or_default(),
            is_searching: self.is_searching(),
            ..View::default()
        };
        if let Some(verification) = &self.verification {
            view.verification_status = Some(verification.status());
            view.findings = Arc::clone(&verification.findings);
        }
        let Some(trial) = &mut self.trial else { return view };
        let (run, steps) = (trial.stepper.run(), trial.stepper.steps());
        view.clock = format!("{:.3} s   ·   step {steps}", trial.now().as_secs_f64());
        if view.status.is_empty()
            && let Some(following) = &self.following
        {
            view.status = following.status(self.pace.goal, run.is_finished());
        }
        if view.status.is_empty() {
            view.status = match (self.pace.goal, trial.stepper.next_input()) {
                (Goal::Replay { .. }, _) => "Replaying…".to_owned(),
                _ if run.is_finished() => "The chart has ended.".to_owned(),
                (_, Some(line)) => format!("The next input is: {line}"),
                (Goal::Rest, _) => "Paused. F5 runs, and F6 makes a step.".to_owned(),
                (Goal::Steps(_), _) => "Stepping…".to_owned(),
                _ => format!("Running at speed × {}.", self.pace.speed()),
            };
        }
        view.sheet = Some(self.sheets.sheet(run));
        view.tree = self.sheets.tree(run);
        view.chart = self.sheets.chart.clone();
        view.chosen = self.sheets.chosen.clone();
        if let Some(system) = run.system() {
            view.system_tab = system.name().to_owned();
        }
        view.stops = self
            .sheets
            .stops
            .iter()
            .filter(|(chart, _)| *chart == view.chart)
            .map(|(_, name)| name.clone())
            .collect();
        view.light_up(run);
        view.has_stand_in = trial.stepper.has_stand_in();
        let guards = trial.stepper.guards().into_iter().take(MOST_ROWS);
        view.guards = guards.map(|(name, is_on)| GuardRow { name: name.into(), is_on }).collect();

        let journal = lock(&trial.journal);
        view.taken = journal.taken(&view.chart);
        if self.sheets.page == Page::Network
            && let Some(message) = journal.messages(&view.chart).nth(trial.message)
        {
            view.focus = Some(Focus {
                message: message.clone(),
                number: trial.message + 1,
                count: journal.messages(&view.chart).count(),
            });
            journal.undo_after(&view.chart, trial.message, &mut view.active);
        }
        view.log.extend(journal.log.iter().rev().map(|entry| LogRow {
            step: entry.step.to_string().into(),
            time: format!("{:.3}", entry.time.as_secs_f64()).into(),
            text: (&entry.text).into(),
            is_ahead: entry.step > steps,
            is_trouble: entry.is_trouble,
        }));
        drop(journal);
        view.data = data(trial.stepper.run_mut(), &view.chosen, &self.tracks.paths());
        view.events = events(trial.stepper.run_mut(), &self.event_data, &self.forms);
        view.fields = self.forms.fields(trial.stepper.run());
        view
    }
}

impl View {
    fn light_up(&mut self, run: &Run) {
        let Some((path, instance)) = run.charts().find(|(path, _)| *path == self.chart) else {
            return;
        };
        let chart = instance.chart();
        self.states_tab = if path.is_empty() { "States" } else { path }.to_owned();
        self.atomic = instance.active_states().into_iter().map(str::to_owned).collect();
        let lineages = self
            .atomic
            .iter()
            .flat_map(|state| std::iter::successors(Some(&**state), |state| chart.parent(state)));
        self.active = lineages.map(str::to_owned).collect();
    }
}

/// The values within a component, and the ports of a chart by itself.
fn data(run: &mut Run, component: &str, tracked: &[String]) -> Vec<DataRow> {
    let mut values = run.values(component, MOST_ROWS);
    if run.system().is_none() {
        values.extend(["in", "out"].map(|port| (port.to_owned(), Value::from("(port)"))));
    }
    let row = |(path, value): (String, Value)| {
        let within = path.strip_prefix(component).and_then(|rest| rest.strip_prefix('.'));
        DataRow {
            text: tail(within.unwrap_or(&path)).into(),
            value: brief(value).into(),
            is_tracked: tracked.contains(&path),
            path: path.into(),
        }
    };
    values.into_iter().map(row).collect()
}

/// Writes a value on one short line.
fn brief(value: Value) -> String {
    let text = match value {
        Value::String(text) if !text.is_empty() => text,
        Value::Number(number) if number.is_f64() => rounded(number.as_f64().unwrap_or_default()),
        other => other.to_string(),
    };
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).take(VALUE_LENGTH).collect()
}

/// Shortens a long path to its end, which tells it from its neighbours.
fn tail(path: &str) -> String {
    match path.char_indices().nth_back(PATH_LENGTH) {
        Some((at, cut)) => format!("…{}", &path[at + cut.len_utf8()..]),
        None => path.to_owned(),
    }
}

/// Writes a number to five digits.
fn rounded(number: f64) -> String {
    let short: f64 = format!("{number:.4e}").parse().unwrap_or(number);
    if short == 0.0 || (1e-4..1e9).contains(&short.abs()) {
        short.to_string()
    } else {
        format!("{short:e}")
    }
}

/// The events that can be sent. An input of a system that none of its charts names is for a
/// block, which takes whatever comes.
fn events(run: &mut Run, data: &str, forms: &Forms) -> Vec<EventRow> {
    let names = run.inputs();
    let row = |name: String| {
        let filled_in = forms.event(run, &name);
        let has_form = filled_in.is_some();
        let event = filled_in.unwrap_or_else(|| event(&name, data));
        let is_unfit = has_form && event.is_err();
        let event = event.unwrap_or_else(|_| name.as_str().into());
        let mut verdict: Option<bool> = None;
        run.visit_charts(|_, instance| {
            if verdict != Some(true) && instance.chart().inputs().contains(&&*name) {
                verdict = Some(instance.would_take(&event));
            }
        });
        EventRow { name: name.into(), is_taken: !is_unfit && verdict.unwrap_or(true), has_form }
    };
    names.into_iter().take(MOST_ROWS).map(row).collect()
}
