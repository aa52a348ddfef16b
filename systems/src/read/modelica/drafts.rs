//! Explicit equations as the blocks of a system.
//!
//! | Modelica | Blocks |
//! |---|---|
//! | `der(x) = e` | an `integrator` with that `der` |
//! | `y = e` | a `function` |
//! | `when a >= b` | a `function` for `a - b`, and a `cross-up`; for other conditions, their truth crosses a half |
//! | `when sample(…)` | a `generator` |
//! | `reinit(x, e)`, or `n = e`, in a `when` | an `assignment`, coupled to the integrator's `reset` or to a `hold` |

use std::collections::HashSet;

use harelay_source::Span;
use indexmap::IndexSet;

use super::formulas::{Writer, block_name, number_text};
use super::instances::Instances;
use super::variables::{Definition, Flattened, Formula};
use crate::code;
use crate::modelica::program::{Branch, Expr, Form, Place, Trigger};
use crate::modelica::{Fault, Operator, Program};

/// A block that is to be made.
pub(super) struct Draft {
    pub(super) name: String,
    pub(super) element: &'static str,
    pub(super) span: Span,
    pub(super) settings: Vec<(&'static str, String)>,
    /// The variables that its expression names.
    pub(super) inputs: IndexSet<usize>,
}

/// Drafts the blocks of a model. The first have the numbers of their variables.
pub(super) struct Drafter<'d, 'p> {
    pub(super) program: &'p Program,
    pub(super) flat: Flattened<'p>,
    pub(super) instances: &'d mut Instances,
    pub(super) drafts: Vec<Draft>,
    /// The couplings that no expression names: a sender, and a receiver with its port.
    pub(super) couplings: Vec<(usize, usize, &'static str)>,
    /// How many `when` and `elsewhen` there have been.
    pub(super) branches: usize,
    /// Each trigger with each variable that it sets.
    pub(super) assigned: HashSet<(usize, usize)>,
}

impl<'p> Drafter<'_, 'p> {
    pub(super) fn draft_all(&mut self) {
        for variable in 0..self.flat.variables.len() {
            if let Err(fault) = self.variable(variable) {
                self.flat.faults.push(fault);
            }
        }
        for (branches, model) in std::mem::take(&mut self.flat.whens) {
            // Of two assignments at one step the later block's lasts, and an earlier branch must win.
            for (number, branch) in branches.iter().enumerate().rev() {
                if let Err(fault) =
                    self.branch(branch, model, format!("when-{}", self.branches + number + 1))
                {
                    self.flat.faults.push(fault);
                }
            }
            self.branches += branches.len();
        }
    }

    fn writer(&mut self, branch: Option<(&'p Branch, usize)>) -> Writer<'_, 'p> {
        Writer::new(self.program, &mut self.flat, self.instances, branch)
    }

    /// The text of what is known before the run.
    fn fixed(&mut self, (expr, model): Formula<'p>) -> Result<String, Fault> {
        let value = self.instances.evaluate(expr, &mut self.flat.models[model].members)?;
        Ok(number_text(&value, self.program).unwrap_or_default())
    }

    fn variable(&mut self, number: usize) -> Result<(), Fault> {
        let variable = &self.flat.variables[number];
        let (name, start) = (block_name(&variable.path), variable.start);
        let (definition, span) = variable.definition.expect("each variable has an equation");
        let initial = ("initial", start.map_or(Ok("0".to_owned()), |start| self.fixed(start))?);
        let mut writer = self.writer(None);
        let (element, settings) = match definition {
            Definition::Input => ("input", vec![initial]),
            Definition::Discrete => ("hold", vec![initial]),
            Definition::Value(value) => ("function", vec![("expr", writer.text(value)?)]),
            Definition::Derivative(value) => {
                ("integrator", vec![initial, ("der", writer.text(value)?)])
            }
            Definition::Integral(speed) => {
                ("integrator", vec![initial, ("der", writer.name_of(speed))])
            }
        };
        let inputs = writer.inputs;
        if element == "function" && inputs.contains(&number) {
            let error = code::outside_subset("an implicit equation");
            return Err(Fault {
                error: error.with_hint("solve it, so that its variable stands only on the left"),
                span,
            });
        }
        self.drafts.push(Draft { name, element, span, settings, inputs });
        Ok(())
    }

    fn branch(&mut self, branch: &'p Branch, model: usize, name: String) -> Result<(), Fault> {
        let triggers = match &branch.trigger {
            Trigger::Condition(condition) => vec![self.detector(condition, model, &name)?],
            Trigger::Sample(times) => self.clocks(times, model, &name, branch.span)?,
        };
        for (left, value) in &branch.assignments {
            self.assignment((branch, model), &triggers, left, value, "in")?;
        }
        for (left, value) in &branch.reinits {
            let variable =
                self.flat.variable(left, model).and_then(|own| self.flat.variables[own].definition);
            if !matches!(variable, Some((Definition::Derivative(_) | Definition::Integral(_), _))) {
                let error = code::TYPE.error("`reinit` is for a variable that has a `der`");
                return Err(Fault {
                    error: error.with_hint("set any other with `x = …`"),
                    span: left.span,
                });
            }
            self.assignment((branch, model), &triggers, left, value, "reset")?;
        }
        Ok(())
    }

    /// Drafts what sends the events of `sample(start, interval)`, and returns their numbers.
    fn clocks(
        &mut self,
        times: &'p [Expr; 2],
        model: usize,
        name: &str,
        span: Span,
    ) -> Result<Vec<usize>, Fault> {
        let (start, interval) = (self.fixed((&times[0], model))?, self.fixed((&times[1], model))?);
        if interval.parse().is_ok_and(|seconds: f64| seconds <= 0.0) {
            return Err(Fault::new(
                code::INVALID_VALUE,
                times[1].span,
                "the interval must be above zero",
            ));
        }
        let is_from_zero = start == "0";
        let start = if is_from_zero { interval.clone() } else { start };
        let settings = vec![("start", start), ("interval", interval)];
        let mut clocks =
            vec![self.add(name.to_owned(), "generator", span, settings, IndexSet::new())];
        if is_from_zero {
            // At time zero the first values are still on their way through the blocks, and no detector fires.
            let settings = vec![("interval", "1e-9".to_owned()), ("limit", "1".to_owned())];
            clocks.push(self.add(
                format!("first-{name}"),
                "generator",
                span,
                settings,
                IndexSet::new(),
            ));
        }
        Ok(clocks)
    }

    /// Drafts what sends an event when a condition becomes true, and returns its number.
    fn detector(&mut self, condition: &'p Expr, model: usize, name: &str) -> Result<usize, Fault> {
        let mut writer = self.writer(None);
        writer.is_condition = true;
        // A detector fires as its level is reached, which is too early for `<` and `>`.
        let (test, element, level, expr) = match &condition.form {
            Form::Binary(Operator::AtLeast, sides) => {
                ("function", "cross-up", "0", writer.difference(sides, model)?)
            }
            Form::Binary(Operator::AtMost, sides) => {
                ("function", "cross-down", "0", writer.difference(sides, model)?)
            }
            _ => ("condition", "cross-up", "0.5", writer.text((condition, model))?),
        };
        let (inputs, span) = (writer.inputs, condition.span);
        let test = self.add(format!("{name}-test"), test, span, vec![("expr", expr)], inputs);
        let detector = self.add(
            name.to_owned(),
            element,
            span,
            vec![("level", level.to_owned())],
            IndexSet::new(),
        );
        self.couplings.push((test, detector, "in"));
        Ok(detector)
    }

    /// Drafts what sends a value to a `port` of a variable's block, at each event of the `triggers`.
    fn assignment(
        &mut self,
        (branch, model): (&'p Branch, usize),
        triggers: &[usize],
        left: &Place,
        value: &'p Expr,
        port: &'static str,
    ) -> Result<(), Fault> {
        let variable = self.flat.variable(left, model).expect("an equation sets a variable");
        let name = format!(
            "{}-{}",
            self.drafts[triggers[0]].name,
            block_name(&self.flat.variables[variable].path)
        );
        if !self.assigned.insert((triggers[0], variable)) {
            return Err(Fault::new(
                code::UNBALANCED,
                left.span,
                "this variable is set twice in one `when`",
            ));
        }
        let mut writer = self.writer(Some((branch, model)));
        let settings = vec![("expr", writer.text((value, model))?)];
        let inputs = writer.inputs;
        let assignment = self.add(name, "assignment", left.span, settings, inputs);
        self.couplings.extend(triggers.iter().map(|trigger| (*trigger, assignment, "trigger")));
        self.couplings.push((assignment, variable, port));
        Ok(())
    }

    fn add(
        &mut self,
        name: String,
        element: &'static str,
        span: Span,
        settings: Vec<(&'static str, String)>,
        inputs: IndexSet<usize>,
    ) -> usize {
        self.drafts.push(Draft { name, element, span, settings, inputs });
        self.drafts.len() - 1
    }
}
