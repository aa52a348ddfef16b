//! From a Modelica file to the components of a plan.
//!
//! The file is checked as a whole. Then the parameters of the chosen model, and of all models within it,
//! are worked out, which gives a tree of records. A model of DEVS becomes a tree of coupled and atomic
//! components, and a model with equations becomes blocks.

mod blocks;
mod choice;
mod devs;
mod drafts;
mod formulas;
mod instances;
mod variables;

use std::path::Path;
use std::sync::Arc;

use harelay_source::xml::Element;
use harelay_source::{Diagnostic, Report, Source, Span};
use indexmap::IndexMap;

use self::instances::Instances;
use super::documents::{Located, SystemFile};
use super::parameters::{Argument, Arguments, Scope};
use super::{Reader, tolerance};
use crate::code;
use crate::message::duration;
use crate::modelica::program::{ClassId, Kind};
use crate::modelica::{self, Fault, Program, Record};
use crate::plan::{ComponentId, Setting};

/// The model that is to run, with its parameters worked out.
struct Root {
    name: String,
    model: Arc<Record>,
    stop_time: Option<(f64, Span)>,
    tolerance: Option<(f64, Span)>,
    /// The `method` of each integrator.
    method: Option<Setting>,
}

impl Reader<'_> {
    /// Makes a Modelica file the system. `experiment` names one of its experiments or models.
    pub(super) fn modelica_system(
        &mut self,
        source: Arc<Source>,
        path: Option<&Path>,
        experiment: Option<&str>,
        parameters: &IndexMap<String, String>,
    ) -> Result<(), Diagnostic> {
        self.builder.plan.seed = self.builder.plan.overrides.seed.unwrap_or(0);
        let (start, program) = self.check_modelica(source, path)?;
        let id = self.builder.declare(None, "model".to_owned(), "system", start, Vec::new());
        let Some(program) = program else { return Ok(()) };
        self.program = Some(Arc::clone(&program));
        let may_be_part = self.variant.is_some_and(|variant| variant.may_be_part);
        let class = match choice::to_run(&program, experiment) {
            Ok(Some(class))
                if may_be_part
                    && program[class].kind != Kind::Experiment
                    && program[class].needs_arguments() =>
            {
                return self.define_empty(id);
            }
            Ok(Some(class)) => class,
            // A package is worth checking, though it has nothing to run.
            Ok(None) if self.lints => return self.define_empty(id),
            Ok(None) => return Err(self.at(start, choice::nothing_to_run())),
            Err(_) if self.lints && experiment.is_none() => return self.check_each(&program, id),
            Err(error) => return Err(self.at(start, error)),
        };
        let mut arguments = Arguments::new();
        for (name, value) in parameters {
            arguments.insert(name, Argument { value: value.trim().to_owned(), span: None });
        }
        self.builder.plan.components[id.index()].span = program[class].span;
        self.define_modelica(id, &program, class, &arguments);
        Ok(())
    }

    fn define_empty(&mut self, id: ComponentId) -> Result<(), Diagnostic> {
        let empty = crate::plan::Kind::Coupled { inputs: Vec::new(), outputs: Vec::new() };
        self.builder.define(id, empty, Default::default());
        Ok(())
    }

    /// Makes each model that could be run a component of the system, so that all are checked.
    fn check_each(
        &mut self,
        program: &Arc<Program>,
        system: ComponentId,
    ) -> Result<(), Diagnostic> {
        self.define_empty(system)?;
        for class in choice::candidates(program) {
            let (name, span) = (&program[class].name, program[class].span);
            if program[class].kind == Kind::Experiment || !program[class].needs_arguments() {
                let id = self.builder.declare(Some(system), name.clone(), name, span, Vec::new());
                self.define_modelica(id, program, class, &Arguments::new());
            }
        }
        Ok(())
    }

    /// Defines a `<component>` whose `src` is Modelica. Returns false if that is not so.
    pub(super) fn modelica_component(
        &mut self,
        id: ComponentId,
        element: Element<'_, '_>,
        file: &SystemFile,
        scope: Scope<'_>,
    ) -> Result<bool, Diagnostic> {
        let Some(src) = element.attribute("src") else { return Ok(false) };
        let Located { path, real } = self.locate(file, element, src, scope)?;
        if !modelica::is_modelica_file(&path) {
            return Ok(false);
        } else if let Some(chosen) = element.attribute("as") {
            let error = code::UNKNOWN_SPECIALISATION.error("Modelica has no specialisations");
            return Err(self.at(chosen.span, error.with_hint("choose a class with `type`")));
        }
        if !self.programs.contains_key(&real) {
            let (_, program) =
                self.check_modelica(Arc::new(self.files.read_located(&path)?), Some(&path))?;
            self.builder.plan.files.push(real.clone());
            self.programs.insert(real.clone(), program);
        }
        let Some(program) = self.programs[&real].clone() else { return Ok(true) };
        let written = element.attribute("type");
        let name = written.map(|name| self.substitute(name, scope)).transpose()?;
        let class = choice::as_component(&program, name.as_ref().map(|name| name.as_str()));
        let class =
            class.map_err(|error| self.at(written.map_or(src.span, |own| own.span), error))?;
        self.note_use(id, &path, Some(&program[class].name));
        let arguments = self.arguments(element, scope)?;
        self.define_modelica(id, &program, class, &arguments);
        Ok(true)
    }

    /// Checks a file, and returns where it begins. There is no program if it has errors.
    fn check_modelica(
        &mut self,
        source: Arc<Source>,
        path: Option<&Path>,
    ) -> Result<(Span, Option<Arc<Program>>), Diagnostic> {
        self.files.charge_document(&source)?;
        let mut report = Report::default();
        report.sources = std::mem::take(&mut self.builder.plan.sources);
        let start = Span::new(report.sources.add(Arc::clone(&source)), 0..0);
        let files = (&mut self.files, &self.readable[..]);
        let program =
            modelica::check((&source, start, path), files, &self.library.functions, &mut report);
        self.builder.plan.sources = std::mem::take(&mut report.sources);
        for diagnostic in report.finish() {
            self.findings.add(diagnostic);
        }
        if let Some(program) = &program {
            self.builder.plan.files.extend_from_slice(&program.files);
        }
        Ok((start, program.map(Arc::new)))
    }

    /// Defines a component as a model, or as the model of an experiment. After an error it stays invalid.
    fn define_modelica(
        &mut self,
        id: ComponentId,
        program: &Arc<Program>,
        class: ClassId,
        arguments: &Arguments<'_>,
    ) {
        let mut instances = Instances::new(program, &self.builder.plan, id);
        let root = match instances.root(class, arguments, self.builder.plan[id].span) {
            Ok(root) => root,
            Err(fault) => return self.report_fault(fault),
        };
        if let Err(fault) = self.adopt_experiment(id, &root) {
            return self.report_fault(fault);
        }
        if program[root.model.class].kind == Kind::Equations {
            self.define_equations(id, &root, &mut instances);
        } else {
            self.define_devs(id, &root, instances);
        }
    }

    /// Takes on a model's name and its settings for an experiment, as far as they apply.
    fn adopt_experiment(&mut self, id: ComponentId, root: &Root) -> Result<(), Fault> {
        let plan = &mut self.builder.plan;
        if let Some((own, span)) = root.tolerance {
            let own = tolerance::check(own).map_err(|error| Fault { error, span })?;
            plan.components[id.index()].tolerance = plan.tolerance_override.or(Some(own));
        }
        if id == ComponentId::SYSTEM {
            plan.components[id.index()].name.clone_from(&root.name);
            if let Some((seconds, span)) = root.stop_time {
                let time = duration(seconds)
                    .map_err(|reason| Fault::new(code::INVALID_VALUE, span, reason))?;
                plan.stop_time = Some(time);
            }
        }
        Ok(())
    }

    fn report_fault(&mut self, Fault { error, span }: Fault) {
        self.is_past_a_limit |= error.code() == Some(code::LIMIT.name());
        self.report(span, error);
    }
}
