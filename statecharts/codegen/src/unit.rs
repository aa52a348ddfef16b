//! All that is known of a chart when its code is written.

use harelay_model::Statechart;
use harelay_model::subset::Outside;
use harelay_model::types::Types;
use harelay_source::{LoadError, Report};

use crate::layout::Layout;
use crate::lower::lower;
use crate::names::Names;
use crate::outputs::Outputs;
use crate::program::Program;
use crate::types::typing::Typing;

pub(crate) struct Unit<'c> {
    pub(crate) chart: &'c Statechart,
    pub(crate) program: Program,
    pub(crate) layout: Layout,
    pub(crate) names: Names,
    pub(crate) outputs: Outputs,
    /// `None` for a chart without data, which has only literals and declares nothing.
    pub(crate) typing: Option<Typing<'c>>,
}

impl<'c> Unit<'c> {
    pub(crate) fn new(chart: &'c Statechart, types: Option<Types<'c>>) -> Result<Self, LoadError> {
        let program = lower(chart, types.as_ref())?;
        Ok(Self {
            chart,
            layout: Layout::new(chart, |state| program.states[state.index()].has_code()),
            names: Names::new(chart, &program, types.as_ref()),
            outputs: Outputs::new(&program.outputs)
                .map_err(|outside| refusal(chart, &[outside]))?,
            program,
            typing: types.map(Typing::new),
        })
    }

    /// Whether the trait `Host` has any methods.
    pub(crate) fn has_host(&self) -> bool {
        let names = &self.names;
        names.guards.len() + names.actions.len() + names.functions.len() > 0
    }
}

/// The error for what is outside the typed subset.
pub(crate) fn refusal(chart: &Statechart, all: &[Outside]) -> LoadError {
    let mut report = Report::default();
    report.sources = chart.sources.clone();
    let mut reported: Vec<&Outside> = Vec::new();
    for outside in all {
        if !reported.iter().any(|earlier| earlier.span == outside.span) {
            report.add(outside.span, outside.error());
            reported.push(outside);
        }
    }
    report.finish().into()
}
