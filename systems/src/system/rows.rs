//! The variables that change between steps, as those of `<statistics>` do, in the rows of a table.

use harelay_engine::Time;
use harelay_source::Diagnostic;

use super::System;

impl System {
    pub(crate) fn measures_time(&self) -> bool {
        !self.measuring.is_empty()
    }

    /// Writes a trace's rows before a time, with the values that such variables have at each.
    #[inline]
    pub(super) fn write_rows_before(&mut self, end: Time) -> Result<(), Diagnostic> {
        if self.measuring.is_empty() || end == Time::INFINITY {
            return Ok(());
        }
        while let Some(time) =
            self.simulator.observer().trace.as_ref().map(|trace| trace.next_row())
            && time < end
        {
            let mut values = Vec::new();
            for &id in &self.measuring {
                let model = self.simulator.model_mut(id).expect("the model is one of this system");
                values.push((id.index(), model.variables_at(time, &[])));
            }
            if let Some(trace) = &mut self.observer_mut().trace {
                trace.write_row(time, values)?;
            }
        }
        Ok(())
    }
}
