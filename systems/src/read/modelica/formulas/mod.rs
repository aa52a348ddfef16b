//! An expression of Modelica as an expression of systems.
//!
//! What does not vary is worked out at once. A function whose arguments vary is written out in place.

mod inlining;
mod terms;

use std::collections::HashSet;

use harelay_source::Span;
use indexmap::IndexSet;

use self::terms::{TIGHT, Term, binary, choice, tight};
use super::instances::Instances;
use super::variables::{Definition, Flattened, Formula};
use crate::code;
use crate::modelica::program::{Branch, Expr, Form, Place, Type};
use crate::modelica::{Builtin, Fault, Operator, Program, Value, with_stack};

/// The most bytes of an expression, which could otherwise double with each function that it calls.
const LONGEST: usize = 64 << 10;
/// How deep expressions may be written out within one another.
const DEEPEST: usize = 400;

/// Writes one expression.
pub(super) struct Writer<'w, 'p> {
    program: &'p Program,
    flat: &'w mut Flattened<'p>,
    instances: &'w mut Instances,
    /// The variables that the expression names.
    pub(super) inputs: IndexSet<usize>,
    /// The `when` in which the expression stands, with the number of its model, unless within `pre`.
    branch: Option<(&'p Branch, usize)>,
    may_be_random: bool,
    /// Whether the expression is the condition of a `when`.
    pub(super) is_condition: bool,
    /// The texts that draw a random number. To write one twice would draw twice.
    draws: HashSet<String>,
    /// The variables of the function that is being written out.
    locals: Vec<Option<Term>>,
    depth: usize,
    bytes: usize,
}

/// How deep and how long a formula may grow by having variables replaced by their equations.
const SUBSTITUTION_DEPTH: usize = 40;
const SUBSTITUTION_BYTES: usize = 16 << 10;

type Written = Result<Term, Fault>;

/// The name of a variable's block, by which expressions know it. Some names mean other things there.
pub(super) fn block_name(path: &str) -> String {
    let is_taken = ["t", "reset", "trigger", "value", "event"].contains(&path);
    path.replace('.', "/") + if is_taken { "'" } else { "" }
}

/// A value as a number in an expression. The literals of an enumeration count from 1.
pub(super) fn number_text(value: &Value, program: &Program) -> Option<String> {
    match value {
        Value::Literal(_, position) => Some((position + 1).to_string()),
        Value::Boolean(_) | Value::Integer(_) | Value::Real(_) => Some(value.text(program)),
        _ => None,
    }
}

impl<'w, 'p> Writer<'w, 'p> {
    pub(super) fn new(
        program: &'p Program,
        flat: &'w mut Flattened<'p>,
        instances: &'w mut Instances,
        branch: Option<(&'p Branch, usize)>,
    ) -> Self {
        let (inputs, locals, may_be_random) = (IndexSet::new(), Vec::new(), branch.is_some());
        Self {
            is_condition: false,
            draws: HashSet::new(),
            program,
            flat,
            instances,
            inputs,
            branch,
            may_be_random,
            locals,
            depth: 0,
            bytes: 0,
        }
    }

    pub(super) fn text(&mut self, (expr, model): Formula<'p>) -> Result<String, Fault> {
        Ok(self.term(expr, model)?.text)
    }

    /// The text of `left - right`.
    pub(super) fn difference(
        &mut self,
        [left, right]: &'p [Expr; 2],
        model: usize,
    ) -> Result<String, Fault> {
        let (left, right) = (self.term(left, model)?, self.term(right, model)?);
        Ok(if right.text == "0" { left.text } else { binary(Operator::Subtract, left, right).text })
    }

    pub(super) fn name_of(&mut self, variable: usize) -> String {
        self.inputs.insert(variable);
        let name = block_name(&self.flat.variables[variable].path);
        let is_plain =
            name.chars().all(|c| c.is_alphanumeric() || c == '_') && name != "pi" && name != "inf";
        if is_plain { name } else { format!("{{{name}}}") }
    }

    fn term(&mut self, expr: &'p Expr, model: usize) -> Written {
        if self.depth == DEEPEST {
            let error = code::LIMIT.error("written out, this is nested too deeply");
            return Err(Fault {
                error: error.with_hint("does it depend on itself?"),
                span: expr.span,
            });
        }
        self.depth += 1;
        let term = with_stack(|| {
            if self.varies(expr, model) {
                self.varying(expr, model)
            } else {
                self.fixed(expr, model)
            }
        })?;
        self.depth -= 1;
        self.bytes += term.text.len();
        if term.text.len() > LONGEST || self.bytes > DEEPEST * LONGEST {
            return Err(Fault::new(
                code::LIMIT,
                expr.span,
                format!("written out, this is past the limit of {LONGEST} bytes"),
            ));
        }
        Ok(term)
    }

    fn varies(&self, expr: &Expr, model: usize) -> bool {
        match &expr.form {
            Form::Read(place) => place.is_local || self.flat.variable(place, model).is_some(),
            Form::Time | Form::Der(_) | Form::Pre(_) => true,
            Form::Builtin(builtin, _) if builtin.is_random() => true,
            _ => expr.operands().into_iter().any(|operand| self.varies(operand, model)),
        }
    }

    /// Whether an expression is a `Real` that depends on the time or on a state.
    fn is_continuous(&self, expr: &Expr, model: usize) -> bool {
        match &expr.form {
            _ if expr.ty != Type::Real => false,
            Form::Time | Form::Der(_) => true,
            Form::Read(place) if !place.is_local => {
                let definition = self
                    .flat
                    .variable(place, model)
                    .and_then(|own| self.flat.variables[own].definition);
                !matches!(definition, None | Some((Definition::Input | Definition::Discrete, _)))
            }
            _ => expr.operands().into_iter().any(|operand| self.is_continuous(operand, model)),
        }
    }

    fn fixed(&mut self, expr: &'p Expr, model: usize) -> Written {
        let drawn = self.instances.dice.drawn();
        let value = self.instances.evaluate(expr, &mut self.flat.models[model].members)?;
        if self.instances.dice.drawn() != drawn {
            return self.varying(expr, model);
        }
        let text = number_text(&value, self.program)
            .ok_or_else(|| no_signal(expr.span, "a value that is no number"))?;
        Ok(Term { precedence: if text.starts_with('-') { 0 } else { TIGHT }, text })
    }

    fn varying(&mut self, expr: &'p Expr, model: usize) -> Written {
        let span = expr.span;
        Ok(match &expr.form {
            Form::Time => tight("t".to_owned()),
            Form::Read(place) if place.is_local && place.path.is_empty() => {
                let known = self.locals[place.slot].clone();
                let known = known.ok_or_else(|| {
                    Fault::new(code::MODEL_FAULT, span, "this is used before it has a value")
                })?;
                self.check_repeatable(&known, span)?;
                known
            }
            Form::Read(place) if !place.is_local => self.read(place, model)?,
            Form::Cast(inner) => self.term(inner, model)?,
            Form::Pre(inner) => {
                let branch = self.branch.take();
                let term = self.term(inner, model)?;
                self.branch = branch;
                term
            }
            Form::Der(state) => {
                let state = self
                    .flat
                    .variable(state, model)
                    .and_then(|own| self.flat.variables[own].definition);
                match state {
                    Some((Definition::Derivative((value, model)), _)) => self.term(value, model)?,
                    Some((Definition::Integral(speed), _)) => tight(self.name_of(speed)),
                    _ => {
                        return Err(Fault {
                            error: code::outside_subset("an implicit equation")
                                .with_hint("give this variable `der(x) = …`"),
                            span,
                        });
                    }
                }
            }
            Form::Negate(inner) => {
                Term { text: format!("-{}", self.term(inner, model)?.within(7)), precedence: 0 }
            }
            Form::Not(inner) => {
                Term { text: format!("!{}", self.term(inner, model)?.within(TIGHT)), precedence: 7 }
            }
            Form::Binary(Operator::Equal | Operator::Unequal, operands)
                if self.is_condition
                    && operands.iter().any(|operand| self.is_continuous(operand, model)) =>
            {
                let error = code::TYPE
                    .error("what changes continuously is equal to nothing for long enough to see");
                return Err(Fault { error: error.with_hint("write `>=` or `<=`"), span });
            }
            Form::Binary(operator, operands) => {
                binary(*operator, self.term(&operands[0], model)?, self.term(&operands[1], model)?)
            }
            Form::If(operands) => {
                let condition = self.term(&operands[0], model)?;
                match condition.text.as_str() {
                    "true" => self.term(&operands[1], model)?,
                    "false" => self.term(&operands[2], model)?,
                    _ => choice(
                        &condition,
                        &self.term(&operands[1], model)?,
                        &self.term(&operands[2], model)?,
                    ),
                }
            }
            Form::Builtin(builtin, _) if builtin.is_random() && !self.may_be_random => {
                let error = code::MISPLACED.error("a variable cannot be random at every instant");
                return Err(Fault {
                    error: error.with_hint("draw it in `when sample(0, interval) then`"),
                    span,
                });
            }
            Form::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, model, span)?,
            Form::Call(number, given) => {
                self.call(&self.program.functions[*number], given, model, span)?
            }
            _ => return Err(no_signal(span, "a record or a list")),
        })
    }

    fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &'p [Expr],
        model: usize,
        span: Span,
    ) -> Written {
        let pattern =
            builtin.as_signal().ok_or_else(|| no_signal(span, &format!("`{}`", builtin.name())))?;
        let mut terms: Vec<Term> = Vec::new();
        for (argument, letter) in arguments.iter().zip('A'..='C') {
            let term = self.term(argument, model)?;
            if pattern.matches(letter).count() > 1 {
                self.check_repeatable(&term, argument.span)?;
            }
            terms.push(term);
        }
        let mut text = String::new();
        for c in pattern.chars() {
            match c {
                'A'..='C' => text += &terms[c as usize - 'A' as usize].text,
                other => text.push(other),
            }
        }
        if builtin.is_random() {
            self.draws.insert(text.clone());
        }
        Ok(tight(text))
    }

    /// Refuses a term that draws, where it may be written more than once.
    fn check_repeatable(&self, term: &Term, span: Span) -> Result<(), Fault> {
        if !self.draws.iter().any(|draw| term.text.contains(draw)) {
            return Ok(());
        }
        let error = code::outside_subset("in an equation, passing a random number on like this");
        Err(Fault {
            error: error.with_hint("draw it into a variable, and use `pre` of that"),
            span,
        })
    }

    /// A variable. In a `when`, that is its value after the event, unless it is a state.
    fn read(&mut self, place: &Place, model: usize) -> Written {
        let variable = self.flat.variable(place, model).expect("what varies is no parameter");
        // A block's new value arrives some steps after those that it follows from. A `when` would act on
        // the old one, so it gets the equation itself.
        if (self.is_condition || self.branch.is_some())
            && let Some((Definition::Value((value, owner)), _)) =
                self.flat.variables[variable].definition
            && self.depth < SUBSTITUTION_DEPTH
            && self.bytes < SUBSTITUTION_BYTES
        {
            return self.term(value, owner);
        }
        if let Some((branch, owner)) = self.branch {
            let is_it =
                |(left, _): &&(Place, Expr)| self.flat.variable(left, owner) == Some(variable);
            if let Some((_, value)) = branch.assignments.iter().find(is_it) {
                let may_be_random = std::mem::replace(&mut self.may_be_random, false);
                let term = self
                    .term(value, owner)
                    .map_err(|_| ambiguous(&self.flat.variables[variable].path, place.span));
                self.may_be_random = may_be_random;
                return term;
            } else if self.changes_at_events(variable) {
                return Err(ambiguous(&self.flat.variables[variable].path, place.span));
            }
        }
        Ok(tight(self.name_of(variable)))
    }

    /// Whether a variable is set by a `when`, or follows at once from one that is.
    fn changes_at_events(&self, variable: usize) -> bool {
        let (mut waiting, mut seen): (Vec<usize>, HashSet<usize>) =
            (vec![variable], HashSet::new());
        while let Some(variable) = waiting.pop() {
            let mut formulas: Vec<Formula<'p>> = match self.flat.variables[variable].definition {
                _ if !seen.insert(variable) => continue,
                Some((Definition::Discrete, _)) => return true,
                Some((Definition::Value(formula), _)) => vec![formula],
                _ => continue,
            };
            while let Some((expr, model)) = formulas.pop() {
                if let Form::Read(place) = &expr.form {
                    waiting.extend(self.flat.variable(place, model));
                }
                formulas.extend(expr.operands().into_iter().map(|operand| (operand, model)));
            }
        }
        false
    }
}

fn no_signal(span: Span, what: &str) -> Fault {
    Fault { error: code::outside_subset(&format!("in an equation, {what}")), span }
}

fn ambiguous(path: &str, span: Span) -> Fault {
    let error = code::CYCLE.error(format!("`{path}` may change at this very event"));
    Fault {
        error: error.with_hint(format!("for its value before the event, write `pre({path})`")),
        span,
    }
}
