//! Expands the body of a coupled component: its ports, its components and their copies.

use std::rc::Rc;

use harelay_engine::Ports;
use harelay_source::xml::Element;
use harelay_source::{Diagnostic, Span};
use indexmap::IndexMap;

use super::couple::{Declaration, Declarations};
use super::documents::SystemFile;
use super::parameters::{Arguments, Scope};
use super::syntax::{STRUCTURE, children};
use super::templates::Body;
use super::{Reader, vocabulary};
use crate::plan::{ComponentId, Direction, Kind, Setting, Text};
use crate::settings::Wiring;
use crate::{code, settings};

/// How many warnings of signals one element gets, for all its copies together.
const MOST_SIGNAL_WARNINGS: usize = 20;

impl Reader<'_> {
    /// Defines a coupled component, and adds all that is inside it. If its parameters have errors,
    /// the component stays invalid.
    pub(super) fn expand(&mut self, id: ComponentId, body: &Body<'_>, arguments: &Arguments<'_>) {
        let elements = body.elements();
        let called = |tag: &str| -> Vec<Element<'_, '_>> {
            elements.iter().copied().filter(|element| element.name() == tag).collect()
        };
        let user = self.builder.plan[id].span;
        let Some(parameters) = self.parameters(&called("parameter"), arguments, user) else {
            return;
        };
        self.note_body(id, body, arguments);
        if body.owner.name() == "system"
            && let Err(error) = self.adopt_tolerance(id, body.owner, parameters.scope())
        {
            self.findings.add(error);
        }
        let [inputs, outputs] = [Direction::Input, Direction::Output]
            .map(|direction| self.ports(&called(direction.word())));
        let ports = Ports::new(inputs.keys(), outputs.keys());
        let [inputs, outputs] = [inputs, outputs].map(|ports| ports.into_values().collect());
        self.builder.define(id, Kind::Coupled { inputs, outputs }, ports);

        let mut declarations = Declarations { owner: id, by_name: IndexMap::new() };
        for &element in &elements {
            self.check_nesting(element, body);
            if !STRUCTURE.contains(&element.name())
                && let Err(error) =
                    self.add_copies(&mut declarations, element, body.file, parameters.scope())
            {
                self.findings.add(error);
            }
        }
        let earlier_errors = self.findings.errors();
        for element in called("couple") {
            if let Err(error) = self.couple(&declarations, element, parameters.scope()) {
                self.findings.add(error);
            }
        }
        // A `<couple>` that has failed may have been meant for an input that is now open.
        if self.findings.errors() == earlier_errors {
            self.couple_by_names(&declarations, parameters.scope());
        }
        if self.findings.errors() == 0 {
            self.check_signals(&declarations);
        }
        self.builder.close(id);
    }

    /// The names of the ports that some `<input>`s, or some `<output>`s, declare, and where they do.
    fn ports<'f>(&mut self, elements: &[Element<'f, '_>]) -> IndexMap<&'f str, Span> {
        let mut ports: IndexMap<&str, Span> = IndexMap::new();
        for &element in elements {
            self.check_attributes(element, vocabulary::PORT);
            match self.name_of(element) {
                Ok(name) if ports.contains_key(name) => {
                    let message = format!("there already is an {} `{name}`", element.name());
                    self.report(element.span(), code::DUPLICATE_NAME.error(message));
                }
                Ok(name) => _ = ports.insert(name, element.span()),
                Err(error) => self.findings.add(error),
            }
        }
        ports
    }

    /// Checks that an element of a body may stand there, and holds only what it may.
    fn check_nesting<'f>(&mut self, element: Element<'f, 'f>, body: &Body<'f>) {
        let tag = element.name();
        let parent = match tag {
            "template" => body.file.root(),
            "specialisation" => body.owner,
            _ => {
                if let Some(child) = children(element).next() {
                    let message = format!("`<{tag}>` cannot hold `<{}>`", child.name());
                    self.report(child.span(), code::MISPLACED.error(message));
                }
                return;
            }
        };
        if element.node.parent() != Some(parent.node) {
            let message = format!("`<{tag}>` must stand directly inside `<{}>`", parent.name());
            self.report(element.span(), code::MISPLACED.error(message));
        }
    }

    /// Adds the components that one element declares, up to the first that has an error.
    fn add_copies<'f>(
        &mut self,
        declarations: &mut Declarations<'f>,
        element: Element<'f, '_>,
        file: &Rc<SystemFile>,
        scope: Scope<'_>,
    ) -> Result<(), Diagnostic> {
        let (name, span) = (self.name_of(element)?, element.span());
        if declarations.by_name.contains_key(name) {
            let message = format!("there already is a component `{name}`");
            return Err(self.at(span, code::DUPLICATE_NAME.error(message)));
        }
        let declaration = declarations.by_name.entry(name).or_insert(Declaration {
            span,
            has_count: element.attribute("count").is_some(),
            is_complete: false,
            copies: Vec::new(),
            wiring: Wiring::default(),
        });
        for index in 0..self.count(element, scope)? {
            if self.is_past_a_limit {
                return Ok(());
            }
            self.builder.check_room().map_err(|error| self.past_a_limit(span, error))?;
            let (name, scope) = if declaration.has_count {
                (format!("{name}[{index}]"), scope.with_index(index))
            } else {
                (name.to_owned(), scope)
            };
            let settings = self.settings(element, scope);
            let id = self.builder.declare(
                Some(declarations.owner),
                name,
                element.name(),
                span,
                settings,
            );
            match element.name() {
                "component" => self.instantiate(id, element, file, scope)?,
                "chart" => self.chart(id, element, file, scope)?,
                _ => declaration.wiring = self.block(id, element, file, scope)?,
            }
            if self.builder.plan[id].kind == Kind::Invalid {
                return Ok(());
            }
            declaration.copies.push(id);
        }
        declaration.is_complete = true;
        Ok(())
    }

    /// How many copies an element declares.
    fn count(&self, element: Element<'_, '_>, scope: Scope<'_>) -> Result<usize, Diagnostic> {
        let Some(count) = element.attribute("count") else { return Ok(1) };
        settings::whole(&self.substitute(count, scope)?, scope.names())
            .map_err(|error| self.at(count.span, error))
    }

    fn settings(&mut self, element: Element<'_, '_>, scope: Scope<'_>) -> Vec<Setting> {
        let mut settings: Vec<Setting> = Vec::new();
        for (name, attribute) in element.attributes() {
            if name == "name" || name == "count" {
                continue;
            }
            let (written, span) = (attribute.value, attribute.span);
            let setting =
                |value: Result<Text, Diagnostic>| Setting { name: name.into(), value, span };
            settings.push(if written.contains('$') {
                setting(scope.substitute(written))
            } else {
                self.literal_settings
                    .entry(span)
                    .or_insert_with(|| setting(Ok(written.into())))
                    .clone()
            });
        }
        settings
    }

    /// Warns of the inputs that take a signal and have none, or several, and of open triggers.
    fn check_signals(&mut self, declarations: &Declarations<'_>) {
        for (name, declaration) in &declarations.by_name {
            let copies = declaration.copies.iter();
            let warnings = copies.flat_map(|copy| self.builder.signal_warnings(*copy, name));
            for warning in warnings.take(MOST_SIGNAL_WARNINGS).collect::<Vec<Diagnostic>>() {
                self.report(declaration.span, warning);
            }
            if let Some(trigger) = declaration.wiring.trigger
                && !declaration.copies.iter().all(|copy| self.builder.is_coupled(*copy, trigger))
            {
                let message =
                    format!("nothing is coupled to `{name}.{trigger}`, so `{name}` sends nothing");
                self.report(declaration.span, code::OPEN_INPUT.warning(message));
            }
        }
    }
}
