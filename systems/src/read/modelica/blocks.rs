//! Explicit equations as the blocks of a system.
//!
//! | Modelica | Blocks |
//! |---|---|
//! | `der(x) = e` | an `integrator` with that `der` |
//! | `y = e` | a `function` |
//! | `when a >= b` | a `function` for `a - b`, and a `cross-up`; for other conditions, their truth crosses a half |
//! | `when sample(…)` | a `generator` |
//! | `reinit(x, e)`, or `n = e`, in a `when` | an `assignment`, coupled to the integrator's `reset` or to a `hold` |

use std::sync::Arc;

use harelay_engine::{Port, Ports};
use harelay_source::Span;
use indexmap::IndexSet;

use super::formulas::{Writer, block_name, number_text};
use super::instances::Instances;
use super::variables::{Definition, Flattened, Formula};
use crate::code;
use crate::modelica::program::{Branch, Expr, Form, Place, Prefix, Trigger};
use crate::modelica::{Fault, Operator, Program, Record};
use crate::plan::{ComponentId, Kind, Role, Setting, join};
use crate::read::Reader;

const OUT: Port = Port(0);

/// A block that is to be made.
struct Draft {
    name: String,
    element: &'static str,
    span: Span,
    settings: Vec<(&'static str, String)>,
    /// The variables that its expression names.
    inputs: IndexSet<usize>,
}

/// Drafts the blocks of a model. The first have the numbers of their variables.
struct Drafter<'d, 'p> {
    program: &'p Program,
    flat: Flattened<'p>,
    instances: &'d mut Instances,
    drafts: Vec<Draft>,
    /// The couplings that no expression names: a sender, and a receiver with its port.
    couplings: Vec<(usize, usize, &'static str)>,
    /// How many `when` and `elsewhen` there have been.
    branches: usize,
}

impl Reader<'_> {
    pub(super) fn define_equations(
        &mut self,
        id: ComponentId,
        model: &Record,
        instances: &mut Instances,
    ) {
        let program = Arc::clone(&instances.program);
        let flat = Flattened::new(&program, model);
        let mut drafter = Drafter {
            program: &program,
            flat,
            instances,
            drafts: Vec::new(),
            couplings: Vec::new(),
            branches: 0,
        };
        if drafter.flat.faults.is_empty() {
            drafter.draft_all();
        }
        let Drafter { mut flat, drafts, couplings, .. } = drafter;
        if !flat.faults.is_empty() {
            for fault in std::mem::take(&mut flat.faults) {
                self.report_fault(fault);
            }
            return;
        }
        let (inputs, outputs) = self.define_ports(id, &flat);
        let Some(blocks) = self.make_drafts(id, &drafts, &flat) else { return };
        let input = |reader: &Self, block: usize, port: &str| {
            reader.builder.plan[blocks[block]].ports.input(port)
        };
        for (number, draft) in drafts.iter().enumerate() {
            for &variable in &draft.inputs {
                // An integrator has no input for itself, nor has any block for what its expression has lost.
                if let Some(port) = input(self, number, &drafts[variable].name) {
                    self.connect(
                        id,
                        (Some(blocks[variable]), OUT),
                        (Some(blocks[number]), port),
                        draft.span,
                    );
                }
            }
        }
        for (sender, receiver, port) in couplings {
            let port = input(self, receiver, port).expect("the standard blocks have their ports");
            self.connect(
                id,
                (Some(blocks[sender]), OUT),
                (Some(blocks[receiver]), port),
                drafts[sender].span,
            );
        }
        for (variable, port) in inputs.into_iter().zip((0..).map(Port)) {
            self.connect(
                id,
                (None, port),
                (Some(blocks[variable]), Port(0)),
                drafts[variable].span,
            );
        }
        for (variable, port) in outputs.into_iter().zip((0..).map(Port)) {
            self.connect(id, (Some(blocks[variable]), OUT), (None, port), drafts[variable].span);
        }
        self.builder.close(id);
    }

    /// Gives the model its ports, and returns the variables of the inputs and of the outputs. Within a
    /// system, each variable of the model's own that is no input is an output.
    fn define_ports(&mut self, id: ComponentId, flat: &Flattened<'_>) -> (Vec<usize>, Vec<usize>) {
        let (mut inputs, mut outputs): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
        for (number, variable) in
            flat.variables.iter().enumerate().filter(|(_, own)| own.model == 0)
        {
            match variable.field.prefix {
                Prefix::Input => inputs.push(number),
                Prefix::Output => outputs.push(number),
                _ if id != ComponentId::SYSTEM => outputs.push(number),
                _ => {}
            }
        }
        let names = |side: &[usize]| {
            side.iter().map(|own| flat.variables[*own].path.clone()).collect::<Vec<String>>()
        };
        let spans =
            |side: &[usize]| side.iter().map(|own| flat.variables[*own].field.span).collect();
        let kind = Kind::Coupled { inputs: spans(&inputs), outputs: spans(&outputs) };
        self.builder.define(id, kind, Ports::new(names(&inputs), names(&outputs)));
        (inputs, outputs)
    }

    /// Adds the blocks to the plan; `None` after an error.
    fn make_drafts(
        &mut self,
        owner: ComponentId,
        drafts: &[Draft],
        flat: &Flattened<'_>,
    ) -> Option<Vec<ComponentId>> {
        let mut blocks: Vec<ComponentId> = Vec::new();
        for (number, Draft { name, element, span, settings, .. }) in drafts.iter().enumerate() {
            let settings =
                settings.iter().map(|(name, value)| Setting::new(name, value, *span)).collect();
            if let Err(error) = self.builder.check_room() {
                self.report_fault(Fault { error, span: *span });
                return None;
            }
            let id = self.builder.declare(Some(owner), name.clone(), element, *span, settings);
            let outer = Arc::clone(&self.builder.plan[owner].path);
            let component = &mut self.builder.plan.components[id.index()];
            (component.is_standard, component.role) = (true, Role::Helper);
            if let Some(variable) = flat.variables.get(number) {
                (component.path, component.role) =
                    (join(&outer, &variable.path).into(), Role::Variable);
            }
            match self.library.make(&self.builder.plan, id, &[]) {
                Ok(made) => self.define_block(id, made.block),
                Err(error) => {
                    self.findings.add(error);
                    return None;
                }
            }
            blocks.push(id);
        }
        Some(blocks)
    }
}

impl<'p> Drafter<'_, 'p> {
    fn draft_all(&mut self) {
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
        let trigger = match &branch.trigger {
            Trigger::Condition(condition) => self.detector(condition, model, &name)?,
            Trigger::Sample(times) => {
                let settings = vec![
                    ("start", self.fixed((&times[0], model))?),
                    ("interval", self.fixed((&times[1], model))?),
                ];
                if settings[1].1.parse().is_ok_and(|seconds: f64| seconds <= 0.0) {
                    return Err(Fault::new(
                        code::INVALID_VALUE,
                        times[1].span,
                        "the interval must be above zero",
                    ));
                }
                self.add(name.clone(), "generator", branch.span, settings, IndexSet::new())
            }
        };
        for (left, value) in &branch.assignments {
            self.assignment((branch, model), trigger, left, value, "in")?;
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
            self.assignment((branch, model), trigger, left, value, "reset")?;
        }
        Ok(())
    }

    /// Drafts what sends an event when a condition becomes true, and returns its number.
    fn detector(&mut self, condition: &'p Expr, model: usize, name: &str) -> Result<usize, Fault> {
        let mut writer = self.writer(None);
        // A detector fires as its level is reached, which is too early for `<` and `>`.
        let (element, level, expr) = match &condition.form {
            Form::Binary(Operator::AtLeast, sides) => {
                ("cross-up", "0", writer.difference(sides, model)?)
            }
            Form::Binary(Operator::AtMost, sides) => {
                ("cross-down", "0", writer.difference(sides, model)?)
            }
            _ => ("cross-up", "0.5", writer.text((condition, model))?),
        };
        let (inputs, span) = (writer.inputs, condition.span);
        let test = self.add(format!("{name}-test"), "function", span, vec![("expr", expr)], inputs);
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

    /// Drafts what sends a value to a `port` of a variable's block, at each event of the `trigger`.
    fn assignment(
        &mut self,
        (branch, model): (&'p Branch, usize),
        trigger: usize,
        left: &Place,
        value: &'p Expr,
        port: &'static str,
    ) -> Result<(), Fault> {
        let variable = self.flat.variable(left, model).expect("an equation sets a variable");
        let name = format!(
            "{}-{}",
            self.drafts[trigger].name,
            block_name(&self.flat.variables[variable].path)
        );
        if self.drafts[trigger..].iter().any(|draft| draft.name == name) {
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
        self.couplings.extend([(trigger, assignment, "trigger"), (assignment, variable, port)]);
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
