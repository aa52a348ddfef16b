//! The couplings that need no `<couple>`: in `der="-9.81 * sin(th)"`, the name `th` is both an input
//! of the block and the output that feeds that input.

use harelay_source::{Diagnostic, Span};

use super::Reader;
use super::couple::Declarations;
use super::parameters::Scope;
use super::reference::Reference;
use crate::code;
use crate::plan::{ComponentId, Coupling, Direction, Endpoint};

impl Reader<'_> {
    /// Couples the open inputs of each block that names its inputs after their senders.
    pub(super) fn couple_by_names(&mut self, declarations: &Declarations<'_>, scope: Scope<'_>) {
        for declaration in declarations.by_name.values() {
            let Some(span) = declaration.wiring.naming else { continue };
            for &block in &declaration.copies {
                for (name, input) in self.builder.open_signal_inputs(block) {
                    if self.is_past_a_limit {
                        return;
                    }
                    if let Err(error) = self.couple_by_name(declarations, &name, input, span, scope)
                    {
                        self.report(span, error);
                    }
                }
            }
        }
    }

    /// Couples to one input what its `name` means. The error has no place yet.
    fn couple_by_name(
        &mut self,
        declarations: &Declarations<'_>,
        name: &str,
        to: Endpoint,
        span: Span,
        scope: Scope<'_>,
    ) -> Result<(), Diagnostic> {
        let reference = Reference::parse(name)?;
        let declaration = declarations.by_name.get(reference.name);
        let senders = match self.resolve(declarations, &reference, Direction::Output, scope) {
            Ok(senders) => senders,
            Err(error) if name == "i" || scope.names().iter().any(|known| known == name) => {
                return Err(error.with_hint(format!("for the parameter, write `${name}`")));
            }
            Err(error) => return Err(error),
        };
        let from = match senders[..] {
            [only] => only,
            // The error of the sender's own element has been reported.
            [] if declaration.is_some_and(|declaration| !declaration.is_complete) => return Ok(()),
            _ => return Err(not_one_copy(&reference, senders.len())),
        };
        if from.component == to.component {
            return Err(self.names_itself(name, to.component));
        }
        self.builder.couple(Coupling { owner: declarations.owner, from, to, span })?;
        self.builder.check_routes().map_err(|error| self.past_a_limit(span, error))
    }

    fn names_itself(&self, name: &str, block: ComponentId) -> Diagnostic {
        let own = &self.builder.plan[block].name;
        code::INVALID_COUPLING
            .error(format!("`{name}` would couple `{own}` to itself"))
            .with_hint(format!("for the block's own value, write `{own}`"))
    }
}

fn not_one_copy(&Reference { name, .. }: &Reference<'_>, count: usize) -> Diagnostic {
    let error = code::INVALID_COUPLING
        .error(format!("`{name}` has {count} copies, and a name here must mean one signal"));
    if count == 0 { error } else { error.with_hint(format!("choose one, as in `{name}[0]`")) }
}
