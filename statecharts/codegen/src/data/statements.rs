//! The statements and the conditions of a chart with data, and what happens when they fail.

use std::rc::Rc;

use harelay_model::subset::{Term, TermKind};
use harelay_model::types::{Base, Range, Type, Typed};

use super::context::Context;
use super::values::blank_words;
use crate::program::{Computation, Loop, Site};
use crate::types::expr::{Expr, atom, compound};
use crate::types::shapes::integer;
use crate::types::typing::Typing;
use crate::unit::Unit;
use crate::writer::{Writer, mention};

impl Typing<'_> {
    /// An `Option` of the value of an expression that can fail. If it does, `error.execution` is raised.
    pub(super) fn attempt(&self, expression: &str, rust_type: &str) -> Expr {
        self.failures.set(self.failures.get() + 1);
        compound!(
            "{{ let outcome = (|| -> Outcome<{rust_type}> {{ Ok({expression}) }})(); self.or_raise(outcome) }}"
        )
    }

    /// The statement that ends the block if the host's `action`, which has just run, has failed.
    pub(crate) fn end_if_failed(&self, action: &str) -> String {
        self.can_throw.set(true);
        format!("self.run.outcome({:?})?;", format!("`{action}` has failed"))
    }

    /// Writes statements, of which the first that fails ends the block.
    pub(crate) fn write_block(&self, code: &mut Writer, write: impl FnOnce(&mut Writer)) {
        let mut body = Writer::default();
        let ((), can_throw) = self.watching(|| write(&mut body));
        if !can_throw {
            return code.lines(&body.into_text());
        }
        self.failures.set(self.failures.get() + 1);
        code.line("let outcome = (|| -> Outcome<()> {");
        code.indented(|code| code.lines(&(body.into_text() + "Ok(())")));
        code.lines("})();\nself.or_raise(outcome);");
    }
}

impl Unit<'_> {
    /// An expression whose code depends on the event.
    fn expression(
        &self,
        site: Site,
        term: &Term,
        otherwise: &str,
        write: impl Fn(Context<'_>) -> Typed<Expr>,
    ) -> Expr {
        let mut arms = self.cases(site, &[term], otherwise, |context| Ok(write(context)?.text));
        if arms.len() == 1 {
            return compound!("{}", arms.remove(0).1);
        }
        let arms = arms.iter().map(|(pattern, value)| format!("{pattern} => {value}"));
        compound!("match self.run.event {{ {} }}", arms.collect::<Vec<String>>().join(", "))
    }

    /// A condition whose failure ends the block around it.
    pub(crate) fn truth(&self, site: Site, term: &Term) -> Expr {
        self.expression(site, term, "false", |context| context.truth(term))
    }

    /// A condition that counts as false if it fails.
    pub(crate) fn holds(&self, site: Site, term: &Term) -> Expr {
        let Some(typing) = &self.typing else { return atom!("false") };
        match typing.watching(|| self.truth(site, term)) {
            (truth, false) => truth,
            (truth, true) => compound!("{} == Some(true)", typing.attempt(&truth.text, "bool")),
        }
    }

    /// Whether an invariant holds. One that fails does not, and raises nothing.
    pub(super) fn is_kept(&self, typing: &Typing<'_>, site: Site, term: &Term) -> Expr {
        match typing.watching(|| self.truth(site, term)) {
            (truth, false) => truth,
            (truth, true) => {
                compound!("(|| -> Outcome<bool> {{ Ok({}) }})() == Ok(true)", truth.text)
            }
        }
    }

    /// The delay of a timer, as an `Option` of nanoseconds.
    pub(crate) fn timer_delay(&self, typing: &Typing<'_>, site: Site, term: &Term) -> Expr {
        match typing.watching(|| {
            self.expression(site, term, "Duration::ZERO", |context| context.delay(term))
        }) {
            (delay, false) => atom!("Some(nanos({}))", delay.text),
            (delay, true) => atom!("{}.map(nanos)", typing.attempt(&delay.text, "Duration")),
        }
    }

    pub(crate) fn write_computation(
        &self,
        site: Site,
        computation: &Computation,
        code: &mut Writer,
    ) {
        let arms =
            self.cases(site, &computation.terms(), "", |context| context.computation(computation));
        write_cases(&arms, code);
    }

    /// Writes a `<foreach>` whose actions are the statements in `body`.
    pub(crate) fn write_loop(&self, site: Site, own: &Loop, body: &str, code: &mut Writer) {
        write_cases(
            &self.cases(site, &[&own.array], "", |context| context.foreach(own, body)),
            code,
        );
    }
}

fn write_cases(arms: &[(String, String)], code: &mut Writer) {
    if let [(_, only)] = arms {
        return code.lines(only);
    }
    code.block("match self.run.event", |code| {
        for (pattern, statements) in arms {
            match statements.is_empty() {
                true => code.line(format_args!("{pattern} => {{}}")),
                false => code.block(format_args!("{pattern} =>"), |code| code.lines(statements)),
            }
        }
    });
}

impl Context<'_> {
    fn computation(&self, computation: &Computation) -> Typed<String> {
        Ok(match computation {
            Computation::Bind(variable, value) => {
                let is_there = self
                    .unit
                    .program
                    .first_values
                    .get(variable)
                    .is_some_and(|first| Rc::ptr_eq(first, value));
                if is_there && self.first_value(*variable, value).is_some() {
                    return Ok(String::new());
                }
                self.store(&Term::unwritten(TermKind::Variable(*variable)), value)?
            }
            Computation::Store(place, value) => self.store(place, value)?,
            Computation::Evaluate(term) if self.scope.condition(term)?.is_inert() => String::new(),
            Computation::Evaluate(term @ Term { kind: TermKind::Call(..), .. })
                if !self.scope.type_of(term)?.is_never() =>
            {
                format!("{};\n", self.fetch(term, &Type::UNDEFINED)?.text)
            }
            Computation::Evaluate(term) => format!("let _ = {};\n", self.truth(term)?.text),
            Computation::Log(label, term) => {
                format!(
                    "let value = {};\nself.observe(Record::Log({label:?}, value));\n",
                    self.message(term)?.text
                )
            }
            Computation::Send(send) => self.send(send)?,
            Computation::Done(name, data) => {
                format!(
                    "let event = {};\nself.run.raise(event);\n",
                    self.done_event(name, data)?.text
                )
            }
            Computation::Cancel(term) => {
                let cancelled = &self.unit.program.cancelled;
                let number = self.for_each_name(term, |id| {
                    Ok(atom!("{}", cancelled.get_index_of(id).unwrap_or(0)))
                })?;
                format!(
                    "let id = {};\nself.run.cancel(id); // {}\n",
                    number.text,
                    mention(&self.scope.outside(term, "").excerpt)
                )
            }
        })
    }

    fn foreach(&self, own: &Loop, body: &str) -> Typed<String> {
        let (of, mut array) = (self.scope.kept(&own.array)?.of, self.value(&own.array)?);
        let Base::Array(element, length) = &of.base else {
            return Ok(format!(
                "{};\n",
                array.then(self.throw(&own.array, "is not an array")).text
            ));
        };
        if of.blank.is_some() {
            array = self.or_throw(&array, &own.array, &blank_words(&of));
        }
        let mut code = Writer::default();
        code.line(format_args!("let items = {};", array.text));
        if *length > 0 {
            let mut steps = self.store_item(own.item, atom!("items[position]"), element)?;
            let indices = Range { low: 0, high: *length as i64 - 1 };
            if let Some(index) = own.index {
                steps += &self.store_item(
                    index,
                    atom!("position").cast("usize", integer(indices)),
                    &Base::Whole(indices).into(),
                )?;
            }
            code.block(format_args!("for position in 0..{length}_usize"), |code| {
                code.lines(&(steps + body))
            });
        }
        Ok(code.into_text())
    }
}
