//! Which model an experiment simulates, and with which settings.

use std::rc::Rc;

use super::{Checker, Context, Site};
use crate::code;
use crate::modelica::program::{ClassId, Type};
use crate::modelica::syntax::{self, Modifier};

impl Checker<'_> {
    /// Finds the model that an experiment's `Simulator` is given, or else its only one.
    pub(super) fn find_simulated(&mut self, id: ClassId) {
        let (flat, class) = (self.flat(id), &*self.class(id));
        let slots = |wanted: fn(Type) -> bool| -> Vec<usize> {
            (0..flat.members.len()).filter(|slot| wanted(class.fields[*slot].ty)).collect()
        };
        let models = slots(|ty| matches!(ty, Type::Model(_) | Type::Invalid));
        let (simulators, mut span) = (slots(|ty| ty == Type::Simulator), class.span);
        let simulated = match (&simulators[..], &models[..]) {
            ([], [only]) => Some(*only),
            ([simulator], _) => {
                let simulator = &flat.members[*simulator].syntax;
                span = simulator.name.span;
                match &simulator.modifiers[..] {
                    [Modifier { name, value }] if name.text == "simModel" => match &value.form {
                        syntax::Form::Name(model) => {
                            model.plain().and_then(|name| flat.members.get_index_of(name))
                        }
                        _ => None,
                    },
                    _ => None,
                }
            }
            _ => None,
        };
        self.class(id).simulated = simulated.filter(|slot| models.contains(slot));
        if self.class(id).simulated.is_none() && !self.class(id).is_partial && !flat.is_damaged {
            let error = code::MISSING_PARAMETER
                .error("an experiment must name one of its models to simulate");
            self.fail(
                span,
                error.with_hint(
                    "write `Simulator sim(simModel = root);` once, where `root` is that model",
                ),
            );
        }
    }

    /// Checks the settings in `annotation(experiment(…))`. Those for other tools are passed over.
    pub(super) fn define_experiment(&mut self, id: ClassId) {
        let context = Context { scope: id, owner: Some(id), site: Site::Fixed };
        for Modifier { name, value } in &Rc::clone(&self.scopes.classes[id.0].syntax).experiment {
            match (name.text.as_str(), &value.form) {
                ("StopTime", _) => {
                    self.class(id).stop_time = Some(self.expect(value, Type::Real, context))
                }
                ("Tolerance", _) => {
                    self.class(id).tolerance = Some(self.expect(value, Type::Real, context))
                }
                ("method" | "Method", _) => {
                    self.class(id).method = Some(self.expect(value, Type::String, context))
                }
                ("StartTime", syntax::Form::Integer(0) | syntax::Form::Real(0.0)) => {}
                ("StartTime", _) => {
                    _ = self.fail(value.span, code::outside_subset("a `StartTime` other than 0"))
                }
                _ => {}
            }
        }
    }
}
