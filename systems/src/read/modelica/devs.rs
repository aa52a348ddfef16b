//! A model of DEVS as a tree of components. Its root is marked, so that a run nests the tree as a whole.

use std::sync::Arc;

use harelay_engine::Port;
use harelay_source::Span;

use super::Root;
use super::instances::Instances;
use crate::modelica::program::{Class, Kind, Prefix, Type};
use crate::modelica::{Blueprint, Program, Record, Value, with_stack};
use crate::plan::{self, Classic, ComponentId, Coupling, Direction, Endpoint, Setting};
use crate::read::Reader;

impl Reader<'_> {
    pub(super) fn define_devs(&mut self, id: ComponentId, root: &Root, instances: Instances) {
        let Instances { program, counters, .. } = instances;
        let class = &program[root.model.class];
        if id == ComponentId::SYSTEM && class.kind == Kind::Atomic {
            // A system is coupled, so it holds the model, and has the same ports.
            self.builder.define(id, coupled_kind(class), class.ports.clone());
            let part =
                self.add_part(id, &root.name.replace('.', "_"), class.span, &program, &root.model);
            let (inputs, outputs) =
                (class.ports.inputs().len() as u32, class.ports.outputs().len() as u32);
            for port in (0..inputs).map(Port) {
                self.connect(id, (None, port), (Some(part), port), class.span);
            }
            for port in (0..outputs).map(Port) {
                self.connect(id, (Some(part), port), (None, port), class.span);
            }
            self.builder.close(id);
        } else {
            self.define_model(id, &program, &root.model);
        }
        self.builder.plan.components[id.index()].classic =
            Some(Arc::new(Classic { program, counters }));
    }

    fn add_part(
        &mut self,
        owner: ComponentId,
        name: &str,
        span: Span,
        program: &Arc<Program>,
        model: &Record,
    ) -> ComponentId {
        let class = &program[model.class];
        let mut settings: Vec<Setting> = Vec::new();
        for ((parameter, field), value) in class.fields.iter().zip(&model.fields) {
            if field.prefix == Prefix::Parameter && parameter != "name" {
                settings.push(Setting::new(parameter, &value.text(program), span));
            }
        }
        let id = self.builder.declare(Some(owner), name.to_owned(), &class.name, span, settings);
        with_stack(|| self.define_model(id, program, model));
        id
    }

    fn define_model(&mut self, id: ComponentId, program: &Arc<Program>, model: &Record) {
        let class = &program[model.class];
        if class.kind == Kind::Atomic {
            let blueprint = Blueprint {
                program: Arc::clone(program),
                class: model.class,
                members: model.fields.clone(),
            };
            self.builder.plan.components[id.index()].blueprint = Some(Arc::new(blueprint));
            return self.builder.define(id, plan::Kind::Atomic, class.ports.clone());
        }
        self.builder.define(id, coupled_kind(class), class.ports.clone());
        let mut parts: Vec<Option<ComponentId>> = vec![None; class.fields.len()];
        for (slot, (name, field)) in class.fields.iter().enumerate() {
            if let (Type::Model(_), Value::Record(part)) = (field.ty, &model.fields[slot]) {
                parts[slot] = Some(self.add_part(id, name, field.span, program, part));
            }
        }
        for connection in &class.connections {
            let [from, to] = [connection.from, connection.to]
                .map(|(slot, port)| (slot.and_then(|slot| parts[slot]), port));
            self.connect(id, from, to, connection.span);
        }
        self.builder.close(id);
    }

    /// Couples two ports within `owner`. An end without a component is a port of the owner itself.
    pub(super) fn connect(
        &mut self,
        owner: ComponentId,
        from: (Option<ComponentId>, Port),
        to: (Option<ComponentId>, Port),
        span: Span,
    ) {
        let end = |(component, port): (Option<ComponentId>, Port), direction: Direction| {
            match component {
                Some(component) => Endpoint { component, direction, port },
                None => Endpoint { component: owner, direction: direction.opposite(), port },
            }
        };
        if self.is_past_a_limit {
            return;
        }
        let coupling = Coupling {
            owner,
            from: end(from, Direction::Output),
            to: end(to, Direction::Input),
            span,
        };
        if let Err(error) = self.builder.couple(coupling) {
            self.report(span, error);
        } else if let Err(error) = self.builder.check_routes() {
            let error = self.past_a_limit(span, error);
            self.findings.add(error);
        }
    }
}

fn coupled_kind(class: &Class) -> plan::Kind {
    let spans = |prefix: Prefix| {
        let ports =
            class.fields.values().filter(|field| field.ty == Type::Port && field.prefix == prefix);
        ports.map(|field| field.span).collect()
    };
    plan::Kind::Coupled { inputs: spans(Prefix::Input), outputs: spans(Prefix::Output) }
}
