//! Which diagram is shown, the model tree, and the breakpoints.

use std::collections::BTreeSet;
use std::sync::Arc;

use harelay::Chart;
use harelay::diagrams::{Branch, Diagram, Scene, ShapeKind};
use harelay::systems::Run;

use super::journal::{Breakpoint, Breakpoints};
use super::notice::one_line;
use crate::ui::Page;

/// A diagram that has been laid out, or why it cannot be.
#[derive(Debug)]
pub(crate) struct Sheet {
    pub(crate) page: Page,
    /// The path of the chart.
    pub(crate) chart: String,
    pub(crate) scene: Result<Scene, String>,
}

#[derive(Default)]
pub(super) struct Sheets {
    pub(super) page: Page,
    /// The path of the chart whose states and network are shown.
    pub(super) chart: String,
    /// The path of the component whose data is shown; empty for all.
    pub(super) chosen: String,
    /// The breakpoints, each by its chart's path and its own name, which outlast a change to the file.
    pub(super) stops: BTreeSet<(String, String)>,
    /// The sheets of the system and of the chart that is shown, as far as they have been needed.
    sheets: Vec<Arc<Sheet>>,
    tree: Option<Arc<[Branch]>>,
}

impl Sheets {
    /// Forgets what was drawn, since the model has been loaded anew.
    pub(super) fn renew(&mut self, run: &Run) {
        self.sheets.clear();
        self.tree = None;
        if chart(run, &self.chart).is_none() {
            self.chart = run.charts().next().map(|(path, _)| path.to_owned()).unwrap_or_default();
        }
    }

    pub(super) fn show(&mut self, page: Page) {
        self.page = page;
    }

    /// Chooses a component. Choosing it again chooses none.
    pub(super) fn choose(&mut self, path: &str, run: &Run) {
        if chart(run, path).is_some() {
            self.sheets.retain(|sheet| sheet.page == Page::System || sheet.chart == path);
            self.chart = path.to_owned();
            self.tree = None;
            if self.page == Page::System {
                self.page = Page::States;
            }
        }
        self.chosen = if self.chosen == path { String::new() } else { path.to_owned() };
    }

    pub(super) fn toggle_breakpoint(&mut self, name: String) {
        let stop = (self.chart.clone(), name);
        if !self.stops.remove(&stop) {
            self.stops.insert(stop);
        }
    }

    pub(super) fn breakpoints(&self, run: &Run) -> Breakpoints {
        let mut breakpoints = Breakpoints::new();
        for path in self.stops.iter().map(|(path, _)| path).collect::<BTreeSet<&String>>() {
            let Some(chart) = chart(run, path) else { continue };
            for Branch { origin, .. } in Diagram::of_chart(&chart).tree() {
                if let Some(part) = origin.part
                    && self.stops.contains(&(path.clone(), origin.name.clone()))
                {
                    let new = Breakpoint { name: origin.name, charts: Vec::new() };
                    breakpoints.entry(part).or_insert(new).charts.push(path.clone());
                }
            }
        }
        breakpoints
    }

    /// The sheet of the page that is wanted, or else of a page that the model has.
    pub(super) fn sheet(&mut self, run: &Run) -> Arc<Sheet> {
        let chart = chart(run, &self.chart);
        self.page = match self.page {
            _ if chart.is_none() => Page::System,
            Page::System if run.system().is_none() => Page::States,
            page => page,
        };
        if let Some(known) = self.sheets.iter().find(|sheet| sheet.page == self.page) {
            return Arc::clone(known);
        }
        let diagram = match (self.page, &chart, run.system()) {
            (Page::States, Some(chart), _) => Ok(Diagram::of_chart(chart)),
            (Page::Network, Some(chart), _) => Ok(Diagram::of_network(chart)),
            (.., Some(system)) => Diagram::of_system(system).map_err(one_line),
            (.., None) => Err(String::new()),
        };
        let scene = diagram.and_then(|diagram| diagram.scene_for(1.5).map_err(one_line));
        let sheet = Arc::new(Sheet { page: self.page, chart: self.chart.clone(), scene });
        self.sheets.push(Arc::clone(&sheet));
        sheet
    }

    /// The model tree, which is kept until another chart is shown.
    pub(super) fn tree(&mut self, run: &Run) -> Arc<[Branch]> {
        Arc::clone(self.tree.get_or_insert_with(|| tree(run, &self.chart).into()))
    }
}

/// A system's components, with the states of the chart at the path `shown` below that chart.
fn tree(run: &Run, shown: &str) -> Vec<Branch> {
    let mut tree = match run.system().map(Diagram::of_system) {
        Some(Ok(diagram)) => diagram.tree(),
        _ => Vec::new(),
    };
    let Some(chart) = chart(run, shown) else { return tree };
    let mut states = Diagram::of_chart(&chart).tree();
    let holder = tree
        .iter()
        .position(|branch| branch.kind == Some(ShapeKind::Chart) && branch.origin.name == shown);
    let (at, depth) = holder.map_or((0, 0), |at| (at + 1, tree[at].depth + 1));
    for state in &mut states {
        state.depth += depth;
    }
    tree.splice(at..at, states);
    tree
}

/// The chart at a path of the run.
fn chart(run: &Run, path: &str) -> Option<Chart> {
    run.charts().find(|(own, _)| *own == path).map(|(_, instance)| instance.chart())
}
