//! All that is known of a chart when its code is written.

use harelay_model::Statechart;
use harelay_source::LoadError;

use crate::layout::Layout;
use crate::lower::lower;
use crate::names::Names;
use crate::outputs::Outputs;
use crate::program::Program;

pub(crate) struct Unit<'c> {
    pub(crate) chart: &'c Statechart,
    pub(crate) program: Program,
    pub(crate) layout: Layout,
    pub(crate) names: Names,
    pub(crate) outputs: Outputs,
}

impl<'c> Unit<'c> {
    pub(crate) fn new(chart: &'c Statechart) -> Result<Self, LoadError> {
        let program = lower(chart)?;
        Ok(Self {
            chart,
            layout: Layout::new(chart, &program),
            names: Names::new(chart, &program),
            outputs: Outputs::new(&program.outputs),
            program,
        })
    }
}
