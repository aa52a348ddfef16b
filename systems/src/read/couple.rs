//! Expands a `<couple>` into couplings from one port to one port.

use harelay_engine::Port;
use harelay_source::xml::Element;
use harelay_source::{Diagnostic, Span};
use indexmap::IndexMap;

use super::parameters::{Scope, mentions_index};
use super::reference::Reference;
use super::{Reader, vocabulary};
use crate::plan::{ComponentId, Coupling, Direction, Endpoint};
use crate::settings::Wiring;
use crate::{code, settings};

/// What the couplings in one coupled component can name, besides that component's own ports.
pub(super) struct Declarations<'f> {
    pub(super) owner: ComponentId,
    pub(super) by_name: IndexMap<&'f str, Declaration>,
}

/// An element that declares components, and its copies.
pub(super) struct Declaration {
    pub(super) span: Span,
    pub(super) has_count: bool,
    /// False after an error, which couplings to the element need not repeat.
    pub(super) is_complete: bool,
    pub(super) copies: Vec<ComponentId>,
    pub(super) wiring: Wiring,
}

/// The `from` or the `to` of a `<couple>`.
struct Side<'a> {
    references: Vec<Reference<'a>>,
    /// Which ports of components the references name. Of the owner they name the opposite ones.
    direction: Direction,
    span: Span,
}

impl Reader<'_> {
    /// Couples each sender of a `<couple>` to each receiver; with `$i`, once for each index.
    pub(super) fn couple(
        &mut self,
        declarations: &Declarations<'_>,
        element: Element<'_, '_>,
        scope: Scope<'_>,
    ) -> Result<(), Diagnostic> {
        self.check_attributes(element, vocabulary::COUPLE);
        let from = self.side(element, "from", Direction::Output)?;
        let to = self.side(element, "to", Direction::Input)?;
        let (owner, span) = (declarations.owner, element.span());
        let references = from.references.iter().chain(&to.references);
        let count = references
            .filter(|reference| reference.index.is_some_and(mentions_index))
            .map(|reference| declarations.by_name.get(reference.name))
            .map(|declaration| declaration.map_or(1, |declaration| declaration.copies.len()))
            .max()
            .unwrap_or(1);
        let before = self.builder.plan.couplings.len();
        for index in 0..count {
            let senders = self.ends(declarations, &from, scope.with_index(index))?;
            let receivers = self.ends(declarations, &to, scope.with_index(index))?;
            for &from in &senders {
                for &to in &receivers {
                    if self.is_past_a_limit {
                        return Ok(());
                    }
                    let coupling = Coupling { owner, from, to, span };
                    self.builder.couple(coupling).map_err(|error| self.at(span, error))?;
                    self.builder.check_routes().map_err(|error| self.past_a_limit(span, error))?;
                }
            }
        }
        if count > 1 && self.builder.plan.couplings.len() == before && self.findings.errors() == 0 {
            let message = "this couples nothing, since no index has both ends";
            self.report(span, code::EMPTY_COUPLING.warning(message));
        }
        Ok(())
    }

    fn side<'a>(
        &self,
        element: Element<'a, '_>,
        attribute: &str,
        direction: Direction,
    ) -> Result<Side<'a>, Diagnostic> {
        let list = self.required(element, attribute)?;
        let references = Reference::all(list.value).map_err(|error| self.at(list.span, error))?;
        Ok(Side { references, direction, span: list.span })
    }

    /// The ports that one side of a `<couple>` names.
    fn ends(
        &mut self,
        declarations: &Declarations<'_>,
        side: &Side<'_>,
        scope: Scope<'_>,
    ) -> Result<Vec<Endpoint>, Diagnostic> {
        let mut ends: Vec<Endpoint> = Vec::new();
        for reference in &side.references {
            let resolved = self.resolve(declarations, reference, side.direction, scope);
            ends.extend(resolved.map_err(|error| self.at(side.span, error))?);
        }
        Ok(ends)
    }

    /// The ports that one reference names. The error has no place yet.
    pub(super) fn resolve(
        &mut self,
        Declarations { owner, by_name }: &Declarations<'_>,
        reference: &Reference<'_>,
        direction: Direction,
        scope: Scope<'_>,
    ) -> Result<Vec<Endpoint>, Diagnostic> {
        let (plan, name, own_direction) =
            (&self.builder.plan, reference.name, direction.opposite());
        if let Reference { index: None, port: None, .. } = reference
            && let Some(port) = own_direction.find(&plan[*owner].ports, name)
        {
            return Ok(vec![Endpoint { component: *owner, direction: own_direction, port }]);
        }
        let Some(declaration) = by_name.get(name) else {
            let own_ports = own_direction.names(&plan[*owner].ports);
            let known = by_name.keys().copied().chain(own_ports.iter().map(String::as_str));
            let message = format!("there is no component or {} `{name}`", own_direction.word());
            return Err(code::UNKNOWN_COMPONENT.error(message).with_suggestion(name, known));
        };
        let mut ends: Vec<Endpoint> = Vec::new();
        for &component in declaration.select(reference, scope)? {
            let port = self.port(component, reference, direction)?;
            ends.push(Endpoint { component, direction, port });
        }
        Ok(ends)
    }

    /// The port of one component that a reference names. A block's variable becomes an output when
    /// it is first named as one. The error has no place yet.
    fn port(
        &mut self,
        id: ComponentId,
        reference: &Reference<'_>,
        direction: Direction,
    ) -> Result<Port, Diagnostic> {
        let error = match reference.port_of(&self.builder.plan[id].ports, direction) {
            Err(error) if direction == Direction::Output => error,
            found => return found,
        };
        let variables = self.numeric_variables(id);
        if let Some(variable) = variables.iter().find(|name| Some(**name) == reference.port) {
            self.builder.add_variable_output(id, variable);
            return reference.port_of(&self.builder.plan[id].ports, direction);
        }
        if variables.is_empty() {
            return Err(error);
        }
        let hint = format!(
            "{}; its variables that are signals are {}",
            error.hint().unwrap_or_default(),
            variables.join(", ")
        );
        Err(error.with_hint(hint))
    }
}

impl Declaration {
    /// The copies that a reference means. With `$i` in its index, a reference to a copy that does
    /// not exist means none.
    fn select(
        &self,
        &Reference { name, index, .. }: &Reference<'_>,
        scope: Scope<'_>,
    ) -> Result<&[ComponentId], Diagnostic> {
        if !self.is_complete {
            return Ok(&[]);
        }
        let Some(index) = index else { return Ok(&self.copies) };
        if !self.has_count {
            let message = format!("`{name}` has no `count`, so it takes no index");
            return Err(code::INVALID_COUPLING.error(message));
        }
        let (at, count) =
            (settings::constant(&scope.substitute(index)?, scope.names())?, self.copies.len());
        if at >= 0.0 && at == at.floor() && (at as usize) < count {
            Ok(std::slice::from_ref(&self.copies[at as usize]))
        } else if mentions_index(index) {
            Ok(&[])
        } else {
            let message =
                format!("there is no `{name}[{at}]`: it has {count} copies, counted from 0");
            Err(code::UNKNOWN_COMPONENT.error(message))
        }
    }
}
