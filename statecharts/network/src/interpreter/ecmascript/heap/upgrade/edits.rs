//! Gives each saved function the text that the edited chart has for it, wherever the data holds it.

use rustc_hash::FxHashMap;

use super::super::super::analysis::{Form, Mode, Site, SiteId};
use super::super::link::Refusal;
use super::super::saved_code;
use super::{Merge, unnumbered};
use crate::snapshot::heap::{Function, Item, Kind, NodeId};
use crate::snapshot::paths::Paths;
use crate::snapshot::{Change, ChangeKind};

/// What has become of a function in the edited chart.
enum Fate {
    Same(SiteId),
    Edited(SiteId),
    Removed,
    /// Several functions could be it.
    Unclear,
}

impl Merge<'_, '_> {
    /// Returns the functions that were edited, each with its new site, and those that have no text any more.
    pub(super) fn replace_functions(&mut self) -> (Vec<(NodeId, SiteId)>, Vec<Refusal>) {
        // The saved function that each site's name leads to.
        let mut holders: FxHashMap<SiteId, NodeId> = FxHashMap::default();
        for (id, site) in self.code.sites.iter().enumerate() {
            let node = site.name.as_ref().and_then(|name| self.heap.find(name));
            holders.extend(node.map(|node| (id, node)));
        }
        let paths = Paths::new(&self.heap);
        let own = self
            .heap
            .functions()
            .filter(|(node, function)| paths.reaches(*node) && !function.is_foreign);
        let fates: Vec<(NodeId, Fate)> =
            own.map(|(node, function)| (node, self.fate(node, function, &holders))).collect();

        let (mut edited, mut homeless) = (Vec::new(), Vec::new());
        for (node, fate) in fates {
            match fate {
                Fate::Same(site) => self.set_source(node, site),
                Fate::Edited(site) => {
                    self.edit(node, site);
                    edited.push((node, site));
                }
                Fate::Removed
                    if self.old.is_none()
                        && saved_code::was_generated(self.code, &self.heap, node) =>
                {
                    saved_code::make_foreign(&mut self.heap, node);
                }
                Fate::Removed => {
                    self.drop_definition(node);
                    let reason =
                        "it is a function that the chart does not have any more".to_owned();
                    homeless.push(Refusal { node, reason });
                }
                Fate::Unclear => {
                    let reason =
                        "it is an edited function, and several in the chart could be it".to_owned();
                    homeless.push(Refusal { node, reason });
                }
            }
        }
        (edited, homeless)
    }

    fn fate(&self, node: NodeId, function: &Function, holders: &FxHashMap<SiteId, NodeId>) -> Fate {
        let sites = &self.code.sites;
        let alike = self.code.like(self.ctx, &function.source);
        // Of the names that the old chart had for this text, those that still lead to the function are its own.
        let mut names: Vec<&String> = function.names.iter().collect();
        if names.iter().any(|name| self.heap.find(name) == Some(node)) {
            names.retain(|name| self.heap.find(name) == Some(node));
        }
        let is_named = |site: &SiteId| match self.old {
            Some(_) => sites[*site].name.as_ref().is_some_and(|name| names.contains(&name)),
            None => holders.get(site) == Some(&node),
        };
        let named: Vec<SiteId> = (0..sites.len()).filter(is_named).collect();

        // A number only counts functions, and version 1 has no names at all. Then the text says more.
        let are_names_sure =
            self.old.is_some() && names.iter().all(|name| unnumbered(name) == *name);
        let is_free = |site: &&SiteId| holders.get(site).is_none_or(|holder| *holder == node);
        if !are_names_sure && let Some(site) = alike.iter().find(is_free) {
            return Fate::Same(*site);
        }
        let shares_a_name = |site: &Site| {
            let name = site.name.as_deref().map(unnumbered);
            names.iter().any(|own| Some(unnumbered(own)) == name)
        };
        match (named.first(), alike.first()) {
            (Some(first), _)
                if named.iter().any(|site| sites[*site].tokens != sites[*first].tokens) =>
            {
                Fate::Unclear
            }
            (Some(site), Some(old)) if sites[*site].tokens == sites[*old].tokens => {
                Fate::Same(*site)
            }
            (Some(site), _) if self.is_the_only_edit(&sites[*site]) => Fate::Edited(*site),
            (Some(_), _) => Fate::Unclear,
            (None, Some(site)) => Fate::Same(*site),
            (None, None) if sites.iter().any(shares_a_name) => Fate::Unclear,
            (None, None) => Fate::Removed,
        }
    }

    /// Whether the other functions that have a site's name are still at their places, and unedited.
    fn is_the_only_edit(&self, site: &Site) -> bool {
        let (Some(old), Some(name)) = (self.old, &site.name) else { return true };
        let mut namesakes = self
            .code
            .definitions
            .iter()
            .filter(|(other, _)| *other != name && unnumbered(other) == unnumbered(name));
        unnumbered(name) == name
            || namesakes.all(|(other, text)| old.definitions.get(other) == Some(text))
    }

    fn set_source(&mut self, node: NodeId, site: SiteId) {
        if let Kind::Function(function) = &mut self.heap[node].kind {
            function.source.clone_from(&self.code.sites[site].source);
        }
    }

    /// The properties that the run gave a function stay. Those that follow from its text are made anew.
    fn edit(&mut self, node: NodeId, id: SiteId) {
        let site = &self.code.sites[id];
        let old_source = self.heap[node].function().map_or("", |function| &function.source);
        let old = Site::alone(self.ctx, old_source, false);
        let is_of_the_same_family = old.is_some_and(|old| family(&old) == family(site));
        let is_class = matches!(site.form, Form::Class { .. });
        let prototype = self.heap[node].prototype_property().filter(|_| is_class);
        for part in std::iter::once(node).chain(prototype) {
            self.heap[part].is_partial = true;
            if !is_of_the_same_family {
                self.heap[part].inherits = None;
            }
        }
        self.heap[node]
            .members
            .retain(|member| member.key.as_text() != Some("length") || !member.flags.is_read_only);
        self.heap[node].kind = Kind::Function(Function {
            source: site.source.clone(),
            names: site.name.iter().cloned().collect(),
            is_foreign: false,
            is_strict: Some(site.mode == Mode::Strict),
        });
        let name = saved_code::name_of(&self.heap, node);
        let noun = if is_class { "class" } else { "function" };
        self.changes.push(Change::new(ChangeKind::Replaced, noun, &name));
    }

    /// Removes a function from the place where the old chart defined it.
    fn drop_definition(&mut self, node: NodeId) {
        let names = self.heap[node].function().map(|function| function.names.clone());
        for name in names.unwrap_or_default() {
            let (nodes, "") = self.heap.walk(&name) else { continue };
            let [.., holder, found] = nodes[..] else { continue };
            if found != node {
                continue;
            }
            let members = &mut self.heap[holder].members;
            let is_definition = |step: String| name.contains(step.trim_start_matches('.'));
            members.retain_mut(|member| {
                if !is_definition(member.step()) {
                    return true;
                }
                let Some(accessors) = &mut member.accessors else {
                    return member.value != Item::Node(node);
                };
                for accessor in accessors.iter_mut().filter(|item| **item == Item::Node(node)) {
                    *accessor = Item::UNDEFINED;
                }
                **accessors != [Item::UNDEFINED; 2]
            });
            self.changes.push(Change::new(ChangeKind::Dropped, "function", &name));
        }
    }
}

/// What decides the object that a function inherits from: a class's parent, or `async` and `*`.
fn family(site: &Site) -> (Option<&str>, bool, bool) {
    let parent = match &site.form {
        Form::Class { parent, .. } => parent.as_deref(),
        _ => None,
    };
    (parent, site.is_async, site.is_generator)
}
