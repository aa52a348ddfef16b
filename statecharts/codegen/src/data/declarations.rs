//! The items that only a chart with data has: its variables, the host's functions and its invariants.

use harelay_model::StateId;
use harelay_model::subset::{Origin, Term, VariableId};
use harelay_model::types::Moment;

use super::context::Context;
use crate::program::Site;
use crate::types::typing::Typing;
use crate::unit::Unit;
use crate::writer::{Writer, mention};

impl Unit<'_> {
    /// Writes what the chart's code has been found to need, so it comes after that is written.
    pub(crate) fn write_declarations(&self, typing: &Typing<'_>, code: &mut Writer) {
        self.write_event_checks(typing, code);
        self.write_data(typing, code);
        typing.write_built(code);
        typing.shapes.write(code);
    }

    fn write_data(&self, typing: &Typing<'_>, code: &mut Writer) {
        let (types, shapes) = (&typing.types, &typing.shapes);
        let variables = || (0..).map(VariableId).zip(self.chart.subset.variables.all());
        code.lines("/// The chart's variables. One that can be `undefined` or `null` is an `Option`.\n#[derive(Clone, Copy, Debug, PartialEq)]");
        code.item("pub struct Data", |code| {
            for (id, variable) in variables() {
                let is_lasting = variable.origin == Origin::Data || types.globals.contains(&id);
                let (field, rust_type) =
                    (&typing.fields[id.index()], typing.rust_type(&types.variables[id.index()]));
                code.line(format_args!("/// {}", mention(&variable.name)));
                code.line(format_args!(
                    "{}{field}: {rust_type},",
                    if is_lasting { "pub " } else { "" }
                ));
            }
            if self.program.late_bindings > 0 {
                code.line(format_args!("_is_bound: [bool; {}],", self.program.late_bindings));
            }
        });
        code.item("impl Data", |code| {
            code.line("const NEW: Self = Self {");
            code.indented(|code| {
                for (id, variable) in variables() {
                    let scope =
                        Site { span: variable.span, moment: Moment::Start }.scope(types, None);
                    let context = Context { unit: self, typing, shapes, scope };
                    let first = self
                        .program
                        .first_values
                        .get(&id)
                        .and_then(|value| context.first_value(id, value));
                    let value =
                        first.unwrap_or_else(|| shapes.placeholder(&types.variables[id.index()]));
                    code.line(format_args!("{}: {},", typing.fields[id.index()], value.text));
                }
                if self.program.late_bindings > 0 {
                    code.line(format_args!("_is_bound: [false; {}],", self.program.late_bindings));
                }
            });
            code.line("};");
        });
    }

    pub(crate) fn write_functions(&self, typing: &Typing<'_>, code: &mut Writer) {
        for ((name, function), method) in typing.types.functions.iter().zip(&self.names.functions) {
            let receiver = if function.is_guard { "&self" } else { "&mut self" };
            let mut parameters =
                format!("{receiver}, run: &{}Run", if function.is_action() { "mut " } else { "" });
            for (number, parameter) in (1_usize..).zip(&function.parameters) {
                parameters += &format!(", argument_{number}: {}", typing.rust_type(parameter));
            }
            let result = if function.is_action() {
                String::new()
            } else {
                format!(" -> {}", typing.rust_type(&function.result))
            };
            code.lines(&format!(
                "/// The function {}.\nfn {method}({parameters}){result};\n\n",
                mention(name)
            ));
        }
    }

    pub(crate) fn write_invariants(&self, typing: &Typing<'_>, code: &mut Writer) {
        code.lines("/// The line of the first invariant that does not hold.\n#[inline]");
        code.item("fn broken_invariant(&mut self) -> Option<u32>", |code| {
            for &(state, id) in &self.chart.invariants {
                let Some(term) = Term::of_expression(self.chart, id) else { continue };
                let site = Site { span: self.chart[id].span, moment: Moment::Resting };
                let is_active = match state {
                    StateId::ROOT => String::new(),
                    _ => format!("self.run.is_in({}) && ", self.names.state(state)),
                };
                code.block(
                    format_args!("if {is_active}!{}", self.is_kept(typing, site, &term)),
                    |code| {
                        code.line(format_args!(
                            "return Some({});",
                            self.chart.sources.place(site.span).line
                        ));
                    },
                );
            }
            code.line("None");
        });
    }
}
