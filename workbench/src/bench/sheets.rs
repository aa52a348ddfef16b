//! Which diagram is shown, the model tree, and the breakpoints.

use std::collections::BTreeSet;
use std::sync::Arc;

use harelay::Chart;
use harelay::diagrams::{Branch, Diagram, Scene, ShapeKind};
use harelay::systems::Run;

use super::one_line;
use super::session::Breakpoints;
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
    /// That of the component whose data is shown; empty for all.
    pub(super) chosen: String,
    /// Each by its chart's path and its own name, which outlast a change to the file.
    pub(super) stops: BTreeSet<(String, String)>,
    /// Those of the system and of that chart, as they have been needed.
    sheets: Vec<Arc<Sheet>>,
    tree: Option<Arc<[Branch]>>,
}

impl Sheets {
    /// The model has been loaded anew.
    pub(super) fn renew(&mut self, run: &Run) {
        (self.sheets, self.tree) = (Vec::new(), None);
        if chart(run, &self.chart).is_none() {
            self.chart = run.charts().next().map(|(path, _)| path.to_owned()).unwrap_or_default();
        }
    }

    pub(super) fn show(&mut self, page: Page) {
        self.page = page;
    }

    /// Choosing one again chooses none.
    pub(super) fn choose(&mut self, path: &str, run: &Run) {
        if chart(run, path).is_some() {
            self.sheets.retain(|sheet| sheet.page == Page::System || sheet.chart == path);
            (self.chart, self.tree) = (path.to_owned(), None);
            self.page = if self.page == Page::System { Page::States } else { self.page };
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
            for Branch { origin, .. } in
                chart(run, path).iter().flat_map(|chart| Diagram::of_chart(chart).tree())
            {
                if let Some(part) = origin
                    .part
                    .filter(|_| self.stops.contains(&(path.clone(), origin.name.clone())))
                {
                    breakpoints
                        .entry(part)
                        .or_insert((Vec::new(), origin.name))
                        .0
                        .push(path.clone());
                }
            }
        }
        breakpoints
    }

    /// That of the page that is wanted, or else of one that the model has.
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
            (.., system) => system
                .ok_or_else(String::new)
                .and_then(|system| Diagram::of_system(system).map_err(one_line)),
        };
        let scene = diagram.and_then(|diagram| diagram.scene().map_err(one_line));
        let sheet = Arc::new(Sheet { page: self.page, chart: self.chart.clone(), scene });
        self.sheets.push(Arc::clone(&sheet));
        sheet
    }

    /// A system's components, with the states of the chart that is shown below that.
    pub(super) fn tree(&mut self, run: &Run) -> Arc<[Branch]> {
        let make = || {
            let mut tree = run
                .system()
                .and_then(|system| Diagram::of_system(system).ok())
                .map(|diagram| diagram.tree())
                .unwrap_or_default();
            let mut states = chart(run, &self.chart)
                .map(|chart| Diagram::of_chart(&chart).tree())
                .unwrap_or_default();
            let holder = tree.iter().position(|branch| {
                branch.kind == Some(ShapeKind::Chart) && branch.origin.name == self.chart
            });
            let (at, depth) = holder.map_or((0, 0), |at| (at + 1, tree[at].depth + 1));
            states.iter_mut().for_each(|state| state.depth += depth);
            tree.splice(at..at, states);
            tree.into()
        };
        Arc::clone(self.tree.get_or_insert_with(make))
    }
}

pub(super) fn chart(run: &Run, path: &str) -> Option<Chart> {
    run.charts().find(|(own, _)| *own == path).map(|(_, instance)| instance.chart())
}
