//! Where terms are written: at one place in the chart, for each event that `_event` can be there.

use harelay_model::subset::Term;
use harelay_model::types::{Facts, Scope, Typed};
use indexmap::IndexMap;

use crate::program::Site;
use crate::types::expr::{Expr, atom, compound};
use crate::types::shapes::Shapes;
use crate::types::typing::Typing;
use crate::unit::Unit;

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) unit: &'a Unit<'a>,
    pub(super) typing: &'a Typing<'a>,
    pub(super) shapes: &'a Shapes,
    pub(super) scope: Scope<'a>,
}

impl Unit<'_> {
    /// The arms of a `match` on `self.run.event`, with what `write` gives for the events that make a
    /// difference to `terms`. The last pattern is `_`, with `otherwise` if no event is left for it.
    pub(super) fn cases(
        &self,
        site: Site,
        terms: &[&Term],
        otherwise: &str,
        write: impl Fn(Context<'_>) -> Typed<String>,
    ) -> Vec<(String, String)> {
        let Some(typing) = &self.typing else { return Vec::new() };
        let (mut arms, mut last) = (Vec::new(), otherwise.to_owned());
        let mut without_data: IndexMap<String, Vec<String>> = IndexMap::new();
        for scope in site.scopes(&typing.types, terms) {
            let written = match write(Context { unit: self, typing, shapes: &typing.shapes, scope })
            {
                Ok(written) => written,
                Err(refusal) => {
                    typing.refusals.borrow_mut().push(refusal);
                    break;
                }
            };
            match scope.event {
                None => last = written,
                Some(name) if typing.has_payload(name) => {
                    arms.push((
                        format!("Some({})", self.event_with_bindings(typing, name)),
                        written,
                    ));
                }
                Some(name) => without_data.entry(written).or_default().push(self.names.event(name)),
            }
        }
        for (written, events) in without_data.into_iter().filter(|(written, _)| *written != last) {
            arms.push((format!("Some({})", events.join(" | ")), written));
        }
        arms.push(("_".to_owned(), last));
        arms
    }
}

impl Context<'_> {
    /// The text for an `error.execution` at a term, as a literal. The code that has it can fail.
    pub(super) fn reason(&self, term: &Term, what: &str) -> Expr {
        self.typing.can_throw.set(true);
        let outside = self.scope.outside(term, "");
        let line = self.unit.chart.sources.place(outside.span).line;
        atom!("{:?}", format!("line {line}: `{}` {what}", outside.excerpt))
    }

    /// The content of an `Option`. If it has none, the code fails because of `what` a term is.
    pub(super) fn or_throw(&self, option: &Expr, term: &Term, what: &str) -> Expr {
        atom!("{option}.ok_or({})?", self.reason(term, what))
    }

    pub(super) fn throw(&self, term: &Term, what: &str) -> Expr {
        compound!("return Err({})", self.reason(term, what))
    }

    /// The code for a term that can only fail; `None` for any other.
    pub(super) fn failing(&self, term: &Term, facts: &Facts) -> Typed<Option<Expr>> {
        match facts {
            _ if !facts.of.is_never() => Ok(None),
            Facts { calls: true, .. } => {
                Err(self.scope.outside(term, "it can only fail, and may call the host before that"))
            }
            _ => Ok(Some(self.throw(term, "reads a field of nothing"))),
        }
    }
}
