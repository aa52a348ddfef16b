//! Running the statements and expressions of a [`Program`].

mod places;
mod records;

use harelay_engine::{Port, Time};
use harelay_source::{Code, Diagnostic, Span};
use harelay_statecharts::Limits;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::convert::{Fields, from_json, to_json};
use super::program::{Body, ClassId, Expr, Form, Function, Prefix, Program, Statement};
use super::{Operator, Value, operators, with_stack};
use crate::code;
use crate::expression::Dice;

/// How deep calls may be nested.
const DEEPEST: usize = 10_000;

/// What has gone wrong, and where.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) error: Diagnostic,
    pub(crate) span: Span,
}

type Ran<T> = Result<T, Fault>;

/// How many instances have been numbered so far, of each class that has an `"ID"`.
pub(crate) type Counters = FxHashMap<ClassId, i64>;

/// Runs one function of one model, with all that this calls.
pub(crate) struct Interpreter<'a> {
    program: &'a Program,
    limits: &'a Limits,
    counters: &'a mut Counters,
    dice: &'a mut Dice,
    pub(super) now: Time,
    /// In an external transition, the time since the last transition, and the port of the event.
    pub(super) arrival: Option<(Time, Port)>,
    /// In the output function, what has been sent.
    pub(super) sent: Option<&'a mut Vec<(Port, Value)>>,
    calls: usize,
    depth: usize,
}

/// The variables that an expression can name.
pub(crate) struct Frame<'f> {
    /// The fields of the model or the record.
    members: &'f mut [Value],
    locals: SmallVec<[Value; 2]>,
}

/// Whether a function goes on after a statement.
#[derive(PartialEq, Eq)]
enum Flow {
    Next,
    Return,
}

impl Fault {
    #[cold]
    pub(crate) fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { error: code.error(message), span }
    }
}

#[cold]
fn fault(span: Span, message: impl Into<String>) -> Fault {
    Fault::new(code::MODEL_FAULT, span, message)
}

impl<'f> Frame<'f> {
    pub(crate) fn of(members: &'f mut [Value]) -> Self {
        Self { members, locals: SmallVec::new() }
    }
}

impl<'a> Interpreter<'a> {
    pub(crate) fn new(
        program: &'a Program,
        limits: &'a Limits,
        counters: &'a mut Counters,
        dice: &'a mut Dice,
    ) -> Self {
        let (now, calls, depth) = (Time::ZERO, 0, 0);
        Self { program, limits, counters, dice, now, arrival: None, sent: None, calls, depth }
    }

    /// Calls a function that the simulator asks of a model whose fields are `members`, and returns its
    /// result if that is a number. Unlike [`call`](Self::call), this moves no value about.
    #[inline]
    pub(super) fn perform(
        &mut self,
        function: &Function,
        members: &mut [Value],
    ) -> Ran<Option<f64>> {
        let Body::Statements(statements) = &function.body else {
            let locals = vec![Value::Unset; function.variables.len()];
            return Ok(self.call(function, members, locals, function.span)?.number());
        };
        let mut frame = Frame::of(members);
        for _ in 0..function.variables.len() {
            frame.locals.push(Value::Unset);
        }
        self.set_defaults(function, &mut frame)?;
        self.run(statements, &mut frame)?;
        let Some(slot) = function.result else { return Ok(None) };
        match &frame.locals[slot] {
            Value::Unset => Err(unset_result(function, slot)),
            result => Ok(result.number()),
        }
    }

    /// Gives a function's variables their first values, where they have none yet.
    #[inline]
    fn set_defaults(&mut self, function: &Function, frame: &mut Frame<'_>) -> Ran<()> {
        for (slot, variable) in function.variables.values().enumerate() {
            if let (Some(value), Value::Unset) = (&variable.value, &frame.locals[slot]) {
                frame.locals[slot] = self.evaluate(value, frame)?;
            }
        }
        Ok(())
    }

    /// Calls a function of a model whose fields are `members`. `locals` has the inputs that are given.
    fn call(
        &mut self,
        function: &Function,
        members: &mut [Value],
        locals: Vec<Value>,
        span: Span,
    ) -> Ran<Value> {
        let mut frame = Frame { members, locals: locals.into() };
        self.set_defaults(function, &mut frame)?;
        let result = match &function.body {
            Body::Statements(statements) => {
                self.run(statements, &mut frame)?;
                let Some(slot) = function.result else { return Ok(Value::Null) };
                return match std::mem::take(&mut frame.locals[slot]) {
                    Value::Unset => Err(unset_result(function, slot)),
                    result => Ok(result),
                };
            }
            Body::Builtin(builtin) => {
                builtin.call(&inputs(function, frame), self.program, self.dice)
            }
            Body::Host(host) => {
                let json = |value: &Value| to_json(value, self.program, Fields::All);
                let arguments: Vec<_> = inputs(function, frame).iter().map(json).collect();
                host.0(&arguments).map(|result| from_json(&result))
            }
        };
        let result =
            result.map_err(|reason| fault(span, format!("`{}`: {reason}", function.name)))?;
        match function.result {
            Some(slot) => self.cast(result, function.variables[slot].ty, span),
            None => Ok(Value::Null),
        }
    }

    /// The slots of a new record or call, with the values that are `given` and no others.
    pub(crate) fn arguments(
        &mut self,
        count: usize,
        given: &[(usize, Expr)],
        frame: &mut Frame<'_>,
    ) -> Ran<Vec<Value>> {
        let mut slots: Vec<Value> = (0..count).map(|_| Value::Unset).collect();
        for (slot, value) in given {
            slots[*slot] = self.evaluate(value, frame)?;
        }
        Ok(slots)
    }

    #[inline]
    pub(crate) fn evaluate(&mut self, expr: &Expr, frame: &mut Frame<'_>) -> Ran<Value> {
        match self.look_up(expr, frame) {
            Some(value) => Ok(value.clone()),
            None => self.work_out(expr, frame),
        }
    }

    /// The value of a literal, or of a variable that has one. Most expressions are one of those, and this
    /// is their short way.
    #[inline]
    fn look_up<'v>(&self, expr: &'v Expr, frame: &'v Frame<'_>) -> Option<&'v Value> {
        match &expr.form {
            Form::Literal(value) => Some(value),
            Form::Read(place) => self.find(place, frame),
            _ => None,
        }
    }

    fn work_out(&mut self, expr: &Expr, frame: &mut Frame<'_>) -> Ran<Value> {
        let (program, span) = (self.program, expr.span);
        match &expr.form {
            Form::Read(place) => Err(self.why_unreadable(place, frame)),
            Form::Binary(Operator::And, operands) => Ok(Value::Boolean(
                self.holds(&operands[0], frame)? && self.holds(&operands[1], frame)?,
            )),
            Form::Binary(Operator::Or, operands) => Ok(Value::Boolean(
                self.holds(&operands[0], frame)? || self.holds(&operands[1], frame)?,
            )),
            Form::Binary(operator, operands) => {
                if let (Some(a), Some(b)) =
                    (self.look_up(&operands[0], frame), self.look_up(&operands[1], frame))
                {
                    return operators::apply(*operator, a, b, program)
                        .map_err(|reason| fault(span, reason));
                }
                let (a, b) =
                    (self.evaluate(&operands[0], frame)?, self.evaluate(&operands[1], frame)?);
                operators::apply(*operator, &a, &b, program).map_err(|reason| fault(span, reason))
            }
            Form::Not(inner) => Ok(Value::Boolean(!self.holds(inner, frame)?)),
            Form::Negate(inner) => {
                let value = self.evaluate(inner, frame)?;
                operators::apply(Operator::Subtract, &Value::Integer(0), &value, program)
                    .map_err(|reason| fault(span, reason))
            }
            Form::If(operands) => {
                let chosen = if self.holds(&operands[0], frame)? { 1 } else { 2 };
                self.evaluate(&operands[chosen], frame)
            }
            Form::Cast(inner) => {
                let value = self.evaluate(inner, frame)?;
                self.cast(value, expr.ty, span)
            }
            Form::Peek(slot) => Ok(frame.members[*slot].clone()),
            Form::Time => Ok(Value::Real(self.now.as_secs_f64())),
            _ => self.evaluate_call(expr, frame),
        }
    }

    /// Evaluates the forms that call or change something.
    #[inline(never)]
    fn evaluate_call(&mut self, expr: &Expr, frame: &mut Frame<'_>) -> Ran<Value> {
        let (program, span) = (self.program, expr.span);
        let only_in =
            |what: &str, function: &str| fault(span, format!("`{what}` is only for `{function}`"));
        match &expr.form {
            Form::Constant(number) => self.constant(*number, span),
            Form::Field(inner, selector) => {
                let record = self.evaluate(inner, frame)?;
                let field = record.field(selector, program).cloned();
                field.ok_or_else(|| self.no_field(&record, &selector.name, span))
            }
            Form::Call(number, given) => {
                let function = &program.functions[*number];
                let locals = self.arguments(function.variables.len(), given, frame)?;
                self.deeper(span, |this| this.call(function, frame.members, locals, span))
            }
            Form::New(class, given) => {
                let fields = self.arguments(program[*class].fields.len(), given, frame)?;
                self.make(*class, fields, span)
            }
            Form::Builtin(builtin, arguments) => {
                let mut values = [Value::Unset, Value::Unset, Value::Unset];
                for (value, argument) in values.iter_mut().zip(arguments) {
                    *value = self.evaluate(argument, frame)?;
                }
                let result = builtin.call(&values[..arguments.len()], program, self.dice);
                result.map_err(|reason| fault(span, reason))
            }
            Form::Append(place, item) => self.append(place, item, frame).map(|()| Value::Null),
            Form::Pop(place, index) => self.pop(place, index, frame),
            Form::Poke(port, event) => {
                let event = self.evaluate(event, frame)?;
                if !matches!(event, Value::Record(_) | Value::Foreign(_)) {
                    let found = program.type_name(event.ty());
                    return Err(fault(span, format!("`poke` needs an event, and has got {found}")));
                }
                self.sent
                    .as_mut()
                    .ok_or_else(|| only_in("poke", "outputFnc"))?
                    .push((*port, event));
                Ok(Value::Null)
            }
            Form::Received(port) => match self.arrival {
                Some((_, arrived)) => Ok(Value::Boolean(arrived == *port)),
                None => Err(only_in("received", "extTransition")),
            },
            Form::Elapsed => match self.arrival {
                Some((elapsed, _)) => Ok(Value::Real(elapsed.as_secs_f64())),
                None => Err(only_in("elapsed", "extTransition")),
            },
            _ => Err(fault(span, "this has no value before the run")),
        }
    }

    /// A constant is worked out at each use, so a function that it calls must not draw.
    fn constant(&mut self, number: usize, span: Span) -> Ran<Value> {
        let (value, drawn) = (&self.program.constants[number], self.dice.drawn());
        let result = self.deeper(span, |this| this.evaluate(value, &mut Frame::of(&mut [])))?;
        if self.dice.drawn() != drawn {
            return Err(fault(value.span, "a constant cannot be random"));
        }
        Ok(result)
    }

    fn run(&mut self, statements: &[Statement], frame: &mut Frame<'_>) -> Ran<Flow> {
        for statement in statements {
            match statement {
                Statement::Assign(place, value) => {
                    let value = self.evaluate(value, frame)?;
                    self.assign(place, value, frame)?;
                }
                Statement::Call(call) => _ = self.evaluate(call, frame)?,
                Statement::If(branches, otherwise) => {
                    let mut chosen = otherwise;
                    for (condition, body) in branches {
                        if self.holds(condition, frame)? {
                            chosen = body;
                            break;
                        }
                    }
                    if self.run(chosen, frame)? == Flow::Return {
                        return Ok(Flow::Return);
                    }
                }
                Statement::Return => return Ok(Flow::Return),
            }
        }
        Ok(Flow::Next)
    }

    #[inline]
    fn holds(&mut self, condition: &Expr, frame: &mut Frame<'_>) -> Ran<bool> {
        // Most conditions ask which phase a model is in.
        if let Form::Binary(Operator::Equal, operands) = &condition.form
            && let Form::Literal(Value::Literal(class, wanted)) = &operands[1].form
            && let Some(Value::Literal(own, found)) = self.look_up(&operands[0], frame)
        {
            return Ok((own, found) == (class, wanted));
        }
        Ok(matches!(self.evaluate(condition, frame)?, Value::Boolean(true)))
    }

    /// Makes a call, or a record, within the limits.
    fn deeper(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Ran<Value>) -> Ran<Value> {
        self.calls += 1;
        if self.depth == DEEPEST {
            let message = format!("past the limit of {DEEPEST} calls within one another");
            return Err(Fault::new(code::LIMIT, span, message));
        } else if self.calls > self.limits.microsteps {
            let message = format!("past the limit of {} calls in one step", self.limits.microsteps);
            let error = code::LIMIT.error(message).with_hint("the limit is that of `microsteps`");
            return Err(Fault { error, span });
        }
        self.depth += 1;
        let result = with_stack(|| work(self));
        self.depth -= 1;
        result
    }
}

/// The values of a function's inputs, in their order.
fn inputs(function: &Function, frame: Frame<'_>) -> Vec<Value> {
    let variables = function.variables.values().zip(frame.locals);
    let inputs = variables.filter(|(variable, _)| variable.prefix == Prefix::Input);
    inputs.map(|(_, value)| value).collect()
}

#[cold]
fn unset_result(function: &Function, slot: usize) -> Fault {
    let (name, _) = function.variables.get_index(slot).expect("the result is a variable");
    fault(function.span, format!("`{}` has ended without setting `{name}`", function.name))
}
