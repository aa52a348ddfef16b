//! Blocks of statements as Rust.

use harelay_model::types::EXECUTION_ERROR;
use smol_str::SmolStr;

use crate::outputs::value;
use crate::program::{Condition, Posted, Statement, Wait, Way};
use crate::unit::Unit;
use crate::writer::{Writer, duration, mention, optional};

impl Unit<'_> {
    /// Writes statements, of which the first that fails ends the block.
    pub(crate) fn write_block(&self, block: &[Statement], code: &mut Writer) {
        match &self.typing {
            Some(typing) => typing.write_block(code, |code| self.write_statements(block, code)),
            None if calls_the_host(block) => {
                code.block("'block:", |code| self.write_statements(block, code))
            }
            None => self.write_statements(block, code),
        }
    }

    fn write_statements(&self, statements: &[Statement], code: &mut Writer) {
        for statement in statements {
            match statement {
                Statement::Post { event, way, wait, id } => {
                    let event = match event {
                        Posted::Event(name) => self.names.event(name),
                        Posted::Output(output) => self.outputs.literal(output),
                    };
                    code.lines(&self.post(&event, *way, wait, id.as_ref()));
                }
                Statement::Cancel(id) => {
                    code.line(format_args!(
                        "self.run.cancel({id}); // {}",
                        mention(&self.program.cancelled[*id])
                    ));
                }
                Statement::Log { label, value: logged } => {
                    code.line(format_args!(
                        "self.observe(Record::Log({label:?}, {}));",
                        value(logged)
                    ));
                }
                Statement::Act(action) => self.write_action(*action, code),
                Statement::If(branches) => self.write_if(branches, code),
                Statement::Compute(site, computation) => {
                    self.write_computation(*site, computation, code)
                }
                Statement::Loop(site, own) => {
                    let mut body = Writer::default();
                    self.write_statements(&own.body, &mut body);
                    self.write_loop(*site, own, &body.into_text(), code);
                }
                Statement::Once(number, blocks) => {
                    code.block(
                        format_args!(
                            "if !core::mem::replace(&mut self.run.data._is_bound[{number}], true)"
                        ),
                        |code| {
                            for block in blocks {
                                self.write_block(block, code);
                            }
                        },
                    );
                }
            }
        }
    }

    fn write_action(&self, action: usize, code: &mut Writer) {
        code.line(format_args!(
            "Host::{}(&mut self.host, &mut self.run);",
            self.names.actions[action]
        ));
        match &self.typing {
            Some(typing) => code.line(typing.end_if_failed(&self.program.actions[action])),
            None => {
                let error = self.names.event(EXECUTION_ERROR);
                code.line(format_args!("if self.run.has_failed({error}) {{ break 'block; }}"));
            }
        }
    }

    fn write_if(&self, branches: &[(Condition, Vec<Statement>)], code: &mut Writer) {
        for (number, (condition, block)) in branches.iter().enumerate() {
            match condition {
                _ if number == 0 => code.line(format_args!("if {} {{", self.test(condition))),
                Condition::Always(true) if number + 1 == branches.len() => code.line("} else {"),
                _ => code.line(format_args!("}} else if {} {{", self.test(condition))),
            }
            code.indented(|code| self.write_statements(block, code));
        }
        code.line("}");
    }

    /// A condition, as an operand of `&&`.
    pub(crate) fn test(&self, condition: &Condition) -> String {
        let not = |is_negated: &bool| if *is_negated { "!" } else { "" };
        match condition {
            Condition::Always(holds) => holds.to_string(),
            Condition::In { state, is_negated } => {
                format!("{}self.run.is_in({})", not(is_negated), self.names.state(*state))
            }
            Condition::Guard { position, is_negated } => {
                format!(
                    "{}Host::{}(&self.host, &self.run)",
                    not(is_negated),
                    self.names.guards[*position]
                )
            }
            Condition::Done(parallel) => {
                format!("self.run.is_done({})", self.names.state(*parallel))
            }
            Condition::Cond(site, term) => self.holds(*site, term).to_string(),
            Condition::Test(site, term) => self.truth(*site, term).to_string(),
        }
    }

    /// The statements that send an `Event` or an `Output` on its way. A delay that is computed is in `delay`.
    pub(crate) fn post(&self, event: &str, way: Way, wait: &Wait, id: Option<&SmolStr>) -> String {
        let (method, parcel) = match way {
            Way::Internal(_) => ("post_internal", "Own"),
            Way::External(_) => ("post_external", "Own"),
            Way::Output => ("output", "Output"),
        };
        let item = match way {
            Way::Internal(Some(state)) | Way::External(Some(state)) => {
                format!("Letter::to({}, {event})", self.names.state(state))
            }
            Way::Internal(None) | Way::External(None) => format!("Letter::to_all({event})"),
            Way::Output => event.to_owned(),
        };
        let id = optional(id.and_then(|id| self.program.cancelled.get_index_of(id)));
        let now = format!("self.run.{method}({item});");
        let later =
            |delay: &str| format!("self.run.send_later({delay}, {id}, Parcel::{parcel}({item}));");
        match wait {
            Wait::None => now + "\n",
            Wait::Fixed(delay) => later(&duration(*delay)) + "\n",
            Wait::Computed(_) => format!(
                "if delay.is_zero() {{\n    {now}\n}} else {{\n    {}\n}}\n",
                later("delay")
            ),
        }
    }
}

fn calls_the_host(block: &[Statement]) -> bool {
    let mut open: Vec<&Statement> = block.iter().collect();
    while let Some(statement) = open.pop() {
        match statement {
            Statement::Act(_) => return true,
            Statement::If(branches) => open.extend(branches.iter().flat_map(|(_, block)| block)),
            _ => {}
        }
    }
    false
}
