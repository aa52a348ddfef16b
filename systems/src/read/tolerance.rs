//! The relative accuracy of a system's blocks.
//!
//! The loader's tolerance holds for all blocks. Without one, a file's own `tolerance` holds for what
//! is written in that file, and a file that has none takes that of the file that includes it.

use harelay_source::Diagnostic;
use harelay_source::xml::Element;

use super::Reader;
use super::parameters::{Arguments, Parameters, Scope};
use super::syntax::children_called;
use crate::plan::ComponentId;
use crate::{code, settings};

/// Refuses a tolerance that is lost in rounding, or too coarse to mean anything. The error has no
/// place yet.
pub(super) fn check(tolerance: f64) -> Result<f64, Diagnostic> {
    if (1e-13..=0.1).contains(&tolerance) {
        return Ok(tolerance);
    }
    let message = format!("a tolerance must be from 1e-13 to 0.1, and this is {tolerance:?}");
    Err(code::INVALID_VALUE.error(message).with_hint("it is relative: 1e-6 is one in a million"))
}

impl Reader<'_> {
    /// Gives a coupled component the `tolerance` of a `<system>`, if that has one.
    pub(super) fn adopt_tolerance(
        &mut self,
        id: ComponentId,
        system: Element<'_, '_>,
        scope: Scope<'_>,
    ) -> Result<(), Diagnostic> {
        let Some(attribute) = system.attribute("tolerance") else { return Ok(()) };
        let own = settings::constant(&self.substitute(attribute, scope)?, scope.names())
            .and_then(check)
            .map_err(|error| self.at(attribute.span, error))?;
        let plan = &mut self.builder.plan;
        plan.components[id.index()].tolerance = plan.tolerance_override.or(Some(own));
        Ok(())
    }

    /// Gives the copy of a template the `tolerance` of the `<system>` in another file that holds the
    /// template. Nothing sets that system's parameters, so they have their defaults.
    pub(super) fn adopt_tolerance_of_library(
        &mut self,
        id: ComponentId,
        system: Element<'_, '_>,
    ) -> Result<(), Diagnostic> {
        let Some(attribute) = system.attribute("tolerance") else { return Ok(()) };
        if !attribute.value.contains('$') {
            return self.adopt_tolerance(id, system, Parameters::default().scope());
        }
        let declared: Vec<Element<'_, '_>> = children_called(system, "parameter")
            .filter(|parameter| parameter.attribute("value").is_some())
            .collect();
        match self.parameters(&declared, &Arguments::new(), attribute.span) {
            Some(parameters) => self.adopt_tolerance(id, system, parameters.scope()),
            None => Ok(()),
        }
    }
}
