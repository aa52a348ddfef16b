//! Terms as a `Value`, for a log or an output.

use harelay_model::subset::{Term, TermKind};
use harelay_model::types::{Base, Typed};

use super::context::Context;
use crate::types::expr::{Expr, atom};
use crate::types::typing::Built;

/// Up to so many elements, a tuple can be compared.
const LONGEST_TUPLE: usize = 12;

impl Context<'_> {
    pub(super) fn message(&self, term: &Term) -> Typed<Expr> {
        let facts = self.scope.facts(term)?;
        if let Some(failing) = self.failing(term, &facts)? {
            return Ok(failing);
        }
        if let TermKind::Conditional(parts) = &term.kind {
            return Ok(Expr::choose(
                &self.truth(&parts[0])?,
                &self.message(&parts[1])?,
                &self.message(&parts[2])?,
            ));
        }
        if facts.of.base != Base::Joined {
            let of = self.scope.sent(term)?;
            return Ok(self.typing.as_value(self.value_as(term, &of)?, &of));
        }
        let (mut built, mut values) = (Built::default(), Vec::new());
        self.add_parts(term, &mut built, &mut values)?;
        Ok(self.typing.build(built, values))
    }

    /// Adds what a term gives to a string that is joined.
    fn add_parts(&self, term: &Term, built: &mut Built, values: &mut Vec<Expr>) -> Typed<()> {
        let (facts, part) = (self.scope.facts(term)?, atom!("part_{}", values.len()));
        match (&term.kind, facts.constant_text()) {
            (_, Some(text)) if text.is_empty() => {}
            (_, Some(text)) => built.writes += &format!("f.write_str({text:?})?; "),
            (TermKind::Binary(_, parts), _) if facts.of.base == Base::Joined => {
                self.add_parts(&parts[0], built, values)?;
                self.add_parts(&parts[1], built, values)?;
            }
            (TermKind::Conditional(parts), _) if facts.of.base == Base::Joined => {
                let condition = self.truth(&parts[0])?;
                let [yes, no] = [self.branch("Ok", &parts[1])?, self.branch("Err", &parts[2])?];
                values.push(Expr::choose(&condition, &yes.0, &no.0));
                built.parts.push(format!("Result<({}), ({})>", yes.1, no.1));
                built.writes += &format!("match {part} {{ {} {} }} ", yes.2, no.2);
            }
            _ => {
                let of = self.compared_type(term)?;
                self.check_plain(term, &of)?;
                values.push(self.part_as(term, &of)?);
                built.parts.push(self.shapes.rust_type(&of));
                built.writes += &self.typing.write_text(&part, &of, false);
            }
        }
        Ok(())
    }

    /// One side of a `?:` within a string, as a `variant` of `Result`: its value, its types, and the arm that writes it.
    fn branch(&self, variant: &str, term: &Term) -> Typed<(Expr, String, String)> {
        let (mut built, mut values) = (Built::default(), Vec::new());
        self.add_parts(term, &mut built, &mut values)?;
        if values.len() > LONGEST_TUPLE {
            return Err(self.scope.outside(
                term,
                format!("it joins more than {LONGEST_TUPLE} values within a `?:`"),
            ));
        }
        let each = |write: &dyn Fn(usize) -> String| {
            (0..values.len()).map(|nth| write(nth) + ",").collect::<String>()
        };
        Ok((
            atom!("{variant}(({}))", each(&|nth| values[nth].text.clone())),
            each(&|nth| built.parts[nth].clone()),
            format!("{variant}(({})) => {{ {}}}", each(&|nth| format!("part_{nth}")), built.writes),
        ))
    }
}
