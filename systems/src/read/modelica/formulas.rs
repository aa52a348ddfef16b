//! An expression of Modelica as an expression of systems.
//!
//! What does not vary is worked out at once. A function whose arguments vary is written out in place.

use std::collections::HashSet;

use harelay_source::Span;
use indexmap::IndexSet;

use super::instances::Instances;
use super::variables::{Definition, Flattened, Formula};
use crate::code;
use crate::modelica::program::{Body, Branch, Expr, Form, Function, Place, Statement};
use crate::modelica::{Fault, Operator, Program, Value, with_stack};

/// The most bytes of an expression, which could otherwise double with each function that it calls.
const LONGEST: usize = 64 << 10;
/// How deep expressions may be written out within one another.
const DEEPEST: usize = 400;
/// The precedence of what needs no brackets.
const TIGHT: u8 = 9;

/// The text of an expression, and the precedence of its loosest operator.
#[derive(Clone)]
struct Term {
    text: String,
    precedence: u8,
}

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
    /// The variables of the function that is being written out.
    locals: Vec<Option<Term>>,
    depth: usize,
    bytes: usize,
}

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
        Self { program, flat, instances, inputs, branch, may_be_random, locals, depth: 0, bytes: 0 }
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
                known.ok_or_else(|| {
                    Fault::new(code::MODEL_FAULT, span, "this is used before it has a value")
                })?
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
            Form::Builtin(builtin, arguments) => {
                let pattern = builtin
                    .as_signal()
                    .ok_or_else(|| no_signal(span, &format!("`{}`", builtin.name())))?;
                let arguments = arguments
                    .iter()
                    .map(|own| self.term(own, model))
                    .collect::<Result<Vec<Term>, Fault>>()?;
                let mut text = String::new();
                for c in pattern.chars() {
                    match c {
                        'A'..='C' => text += &arguments[c as usize - 'A' as usize].text,
                        other => text.push(other),
                    }
                }
                tight(text)
            }
            Form::Call(number, given) => {
                self.call(&self.program.functions[*number], given, model, span)?
            }
            _ => return Err(no_signal(span, "a record or a list")),
        })
    }

    /// A variable. In a `when`, that is its value after the event, unless it is a state.
    fn read(&mut self, place: &Place, model: usize) -> Written {
        let variable = self.flat.variable(place, model).expect("what varies is no parameter");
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

    fn call(
        &mut self,
        function: &'p Function,
        given: &'p [(usize, Expr)],
        model: usize,
        span: Span,
    ) -> Written {
        let (Body::Statements(statements), Some(result)) = (&function.body, function.result) else {
            return Err(no_signal(span, "an external function"));
        };
        let mut locals: Vec<Option<Term>> = vec![None; function.variables.len()];
        for (slot, argument) in given {
            locals[*slot] = Some(self.term(argument, model)?);
        }
        let outer = std::mem::replace(&mut self.locals, locals);
        for (slot, variable) in function.variables.values().enumerate() {
            if let (None, Some(value)) = (&self.locals[slot], &variable.value) {
                self.locals[slot] = Some(self.term(value, model)?);
            }
        }
        self.run(statements, model, span)?;
        let result = std::mem::replace(&mut self.locals, outer).swap_remove(result);
        result.ok_or_else(|| {
            Fault::new(
                code::MODEL_FAULT,
                span,
                format!("`{}` may not set its output", function.name),
            )
        })
    }

    /// Follows a function's statements, with expressions in place of values.
    fn run(&mut self, statements: &'p [Statement], model: usize, call: Span) -> Result<(), Fault> {
        for statement in statements {
            match statement {
                Statement::Assign(place, value) if place.is_local && place.path.is_empty() => {
                    self.locals[place.slot] = Some(self.term(value, model)?);
                }
                Statement::If(branches, otherwise) => {
                    let before = self.locals.clone();
                    with_stack(|| self.run(otherwise, model, call))?;
                    for (condition, body) in branches.iter().rev() {
                        let otherwise = std::mem::replace(&mut self.locals, before.clone());
                        let condition = self.term(condition, model)?;
                        with_stack(|| self.run(body, model, call))?;
                        for (own, other) in self.locals.iter_mut().zip(otherwise) {
                            *own = match (own.take(), other) {
                                (Some(own), Some(other)) if own.text == other.text => Some(own),
                                (Some(own), Some(other))
                                    if own.text.len() + other.text.len() <= LONGEST =>
                                {
                                    Some(choice(&condition, &own, &other))
                                }
                                _ => None,
                            };
                        }
                    }
                }
                _ => {
                    return Err(no_signal(
                        call,
                        "a function that does more than assign its own variables",
                    ));
                }
            }
        }
        Ok(())
    }
}

impl Term {
    /// The text as an operand that must be at least this tight.
    fn within(self, precedence: u8) -> String {
        if self.precedence < precedence { format!("({})", self.text) } else { self.text }
    }
}

fn tight(text: String) -> Term {
    Term { text, precedence: TIGHT }
}

fn choice(condition: &Term, chosen: &Term, otherwise: &Term) -> Term {
    tight(format!("if({}, {}, {})", condition.text, chosen.text, otherwise.text))
}

fn binary(operator: Operator, left: Term, right: Term) -> Term {
    let (sign, precedence) = match operator {
        Operator::Or => ("||", 1),
        Operator::And => ("&&", 2),
        Operator::Unequal => ("!=", 3),
        Operator::Add | Operator::Subtract => (operator.sign(), 4),
        Operator::Multiply | Operator::Divide => (operator.sign(), 5),
        Operator::Power => ("^", 8),
        _ => (operator.sign(), 3),
    };
    // Only sums and products can be chained, and only before `^` does a sign need its brackets.
    let is_chained = matches!(precedence, 4 | 5);
    let left = if left.precedence == 0 && is_chained {
        left.text
    } else {
        left.within(precedence + u8::from(!is_chained))
    };
    Term { text: format!("{left} {sign} {}", right.within(precedence + 1)), precedence }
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
