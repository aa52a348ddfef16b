//! Adding the drafted blocks of a model with equations to a plan, and coupling them.

use std::collections::HashSet;
use std::sync::Arc;

use harelay_engine::{Port, Ports};

use super::Root;
use super::drafts::{Draft, Drafter};
use super::instances::Instances;
use super::variables::{Flattened, Variable};
use crate::modelica::Fault;
use crate::modelica::program::Prefix;
use crate::plan::{ComponentId, Kind, Role, Setting, join};
use crate::read::Reader;

const OUT: Port = Port(0);

impl Reader<'_> {
    pub(super) fn define_equations(
        &mut self,
        id: ComponentId,
        root: &Root,
        instances: &mut Instances,
    ) {
        let program = Arc::clone(&instances.program);
        let flat = Flattened::new(&program, &root.model);
        let mut drafter = Drafter {
            program: &program,
            flat,
            instances,
            drafts: Vec::new(),
            couplings: Vec::new(),
            branches: 0,
            assigned: HashSet::new(),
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
        let Some(blocks) = self.make_drafts(id, &drafts, &flat, root) else { return };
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
            let Variable { field, start, .. } = &flat.variables[variable];
            // A first value that nobody has written has the place of its variable.
            if start.is_none_or(|(value, _)| value.span == field.span) {
                self.builder.expect_coupling(id, port);
            }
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
        root: &Root,
    ) -> Option<Vec<ComponentId>> {
        let mut blocks: Vec<ComponentId> = Vec::new();
        for (number, Draft { name, element, span, settings, .. }) in drafts.iter().enumerate() {
            let mut settings: Vec<Setting> =
                settings.iter().map(|(name, value)| Setting::new(name, value, *span)).collect();
            if *element == "integrator" {
                settings.extend(root.method.clone());
            }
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
