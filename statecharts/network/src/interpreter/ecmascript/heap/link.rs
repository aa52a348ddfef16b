//! Works out how each function of a heap can be made again, or why it cannot.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rquickjs::Ctx;
use rustc_hash::FxHashMap;

use super::super::analysis::{Code, Form, Mode, Site, SiteId};
use crate::snapshot::heap::{Function, Heap, Kind, NodeId};
use crate::snapshot::paths::Paths;

/// How to make one function.
pub(super) struct Recipe<'a> {
    pub(super) site: Cow<'a, Site>,
    pub(super) is_strict: bool,
    /// The function that each of the site's captures means.
    pub(super) captures: Vec<NodeId>,
    /// For a method that can only be made with its class: the class or the prototype that has it.
    pub(super) home: Option<NodeId>,
}

/// A node that cannot be made again.
pub(super) struct Refusal {
    pub(super) node: NodeId,
    pub(super) reason: String,
}

impl Refusal {
    /// The message, with the node's path. The node cannot be `done`: saved, restored, and so on.
    pub(super) fn explain(&self, heap: &Heap, done: &str) -> String {
        format!("`{}` cannot be {done}: {}", Paths::new(heap).short(self.node), self.reason)
    }
}

/// The recipes of all functions. Each must have the very text of a site, unless it is foreign.
pub(super) fn link<'a>(
    ctx: &Ctx<'_>,
    heap: &Heap,
    code: &'a Code,
) -> Result<BTreeMap<NodeId, Recipe<'a>>, Refusal> {
    let linker = Linker::new(heap, code);
    let mut recipes = BTreeMap::new();
    for (node, contents) in heap.0.iter().enumerate() {
        let recipe = match &contents.kind {
            Kind::Unsavable(reason) => Err(reason.clone()),
            Kind::Function(function) => linker.recipe(ctx, node, function),
            _ => continue,
        };
        recipes.insert(node, recipe.map_err(|reason| Refusal { node, reason })?);
    }
    Ok(recipes)
}

pub(super) struct Linker<'h, 'a> {
    heap: &'h Heap,
    code: &'a Code,
    by_source: FxHashMap<&'h str, Vec<NodeId>>,
    /// For each function that is a property of a class or of its prototype: that class, and that holder.
    places: FxHashMap<NodeId, Vec<(NodeId, NodeId)>>,
}

impl<'h, 'a> Linker<'h, 'a> {
    pub(super) fn new(heap: &'h Heap, code: &'a Code) -> Self {
        let mut linker = Self { heap, code, by_source: <_>::default(), places: <_>::default() };
        for (node, function) in heap.functions() {
            linker.by_source.entry(&function.source).or_default().push(node);
            for holder in std::iter::once(node).chain(heap[node].prototype_property()) {
                for (_, member) in heap[holder].members.iter().flat_map(|member| member.links()) {
                    linker.places.entry(member).or_default().push((node, holder));
                }
            }
        }
        linker
    }

    pub(super) fn recipe(
        &self,
        ctx: &Ctx<'_>,
        node: NodeId,
        function: &Function,
    ) -> Result<Recipe<'a>, String> {
        if function.is_foreign {
            return foreign(ctx, function);
        }
        let mut sites = self.code.with_source(&function.source);
        let is_in_mode =
            |site: &SiteId| Some(self.code.sites[*site].mode == Mode::Strict) == function.is_strict;
        if sites.iter().any(is_in_mode) {
            sites.retain(is_in_mode);
        }
        // A method that one class has, and whose text that class has, is that class's.
        let mut homes: Vec<(SiteId, NodeId)> = Vec::new();
        for site in &sites {
            homes.extend(self.homes(node, *site).map(|home| (*site, home)));
        }
        homes.dedup_by_key(|(_, home)| *home);
        let mut home = None;
        if let [(site, holder)] = homes[..] {
            sites.retain(|other| self.class_source(*other) == self.class_source(site));
            home = Some(holder);
        }

        let mut recipes = sites.iter().map(|site| self.recipe_at(&self.code.sites[*site], home));
        let first = recipes.next().ok_or("the chart does not have its text")??;
        for other in recipes {
            let other = other?;
            if (other.is_strict, &other.captures, other.home, &other.site.globals)
                != (first.is_strict, &first.captures, first.home, &first.site.globals)
            {
                return Err("the chart has its text twice, with different meanings".to_owned());
            }
        }
        Ok(first)
    }

    fn recipe_at(&self, site: &'a Site, home: Option<NodeId>) -> Result<Recipe<'a>, String> {
        if let Some(obstacle) = &site.obstacle {
            return Err(obstacle.clone());
        }
        let home = match site.form {
            Form::Method { needs_class: true, .. } => Some(home.ok_or(
                "it is a method that uses `super` or its class's name, and is not in that class alone",
            )?),
            _ => None,
        };
        let mut captures = Vec::new();
        for (name, captured) in &site.captures {
            let source = self.code.sites[*captured].source.as_str();
            match self.by_source.get(source).map(Vec::as_slice) {
                Some(&[node]) if self.code.with_source(source).len() == 1 => captures.push(node),
                _ => return Err(format!("it is a function that closes over `{name}`")),
            }
        }
        Ok(Recipe {
            site: Cow::Borrowed(site),
            is_strict: site.mode == Mode::Strict,
            captures,
            home,
        })
    }

    /// The classes and prototypes that hold a function where the method at `site` belongs.
    fn homes(&self, node: NodeId, site: SiteId) -> impl Iterator<Item = NodeId> {
        let is_static = matches!(self.code.sites[site].form, Form::Method { is_static: true, .. });
        let places = self.places.get(&node).into_iter().flatten();
        places.filter_map(move |&(class, holder)| {
            let source = self.heap[class].function()?.source.as_str();
            let is_home = self.class_source(site) == Some(source) && is_static == (holder == class);
            is_home.then_some(holder)
        })
    }

    fn class_source(&self, method: SiteId) -> Option<&'a str> {
        match self.code.sites[method].form {
            Form::Method { class: Some(class), .. } => Some(&self.code.sites[class].source),
            _ => None,
        }
    }
}

fn foreign<'a>(ctx: &Ctx<'_>, function: &Function) -> Result<Recipe<'a>, String> {
    let is_strict = function.is_strict == Some(true);
    let mut site = Site::alone(ctx, &function.source, is_strict)
        .ok_or("its text is not that of a function")?;
    if let Some(obstacle) = site.obstacle {
        return Err(obstacle);
    }
    site.is_evaluated = true;
    Ok(Recipe { site: Cow::Owned(site), is_strict, captures: Vec::new(), home: None })
}
