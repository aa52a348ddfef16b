//! What a chart's ECMAScript declares, and what each of its functions takes from the scopes around it.
//!
//! QuickJS shows neither a function's closure nor the names of `let` variables. A snapshot needs both, so
//! they are worked out from the text, with oxc's parser and scope analysis. Nothing here runs a script.

mod globals;
mod names;
mod rebuild;
mod scopes;
mod site;
mod tree;

use std::collections::BTreeMap;

use harelay_model::{Action, ExpressionId, Meaning, Operand, Role, Statechart};
use rquickjs::Ctx;
use rustc_hash::FxHashMap;

use self::globals::Globals;
pub(super) use self::site::{ComputedMethod, Form, Mode, Site, SiteId};
use self::tree::{Setting, TopLevel, Unread};
use super::compile::declares_globals;
use crate::snapshot::digest;

/// All the ECMAScript of one chart.
#[derive(Default)]
pub(super) struct Code {
    /// Every function and class that is written in the chart.
    pub(super) sites: Vec<Site>,
    by_tokens: FxHashMap<String, Vec<SiteId>>,
    tokens_by_source: FxHashMap<String, String>,
    pub(super) globals: Globals,
    /// What is assigned to each name that may hold a function, as a snapshot keeps it.
    pub(super) definitions: BTreeMap<String, String>,
    /// A digest of the top-level scripts, without their comments and indentation.
    pub(super) scripts: String,
    /// Why a top-level script that can run could not be analysed. Its variables are then unknown.
    pub(super) gap: Option<String>,
}

impl Code {
    pub(super) fn of(ctx: &Ctx<'_>, chart: &Statechart) -> Self {
        let mut code = Self::default();
        let mut scripts: Vec<String> = Vec::new();
        let targets = targets(chart);
        for datum in chart.tree.data() {
            code.globals.declared.insert(datum.id.to_string());
        }
        for id in chart.expression_ids().filter(|id| chart[*id].meaning == Meaning::Ecmascript) {
            let (text, role) = (chart[id].text.as_str(), chart[id].role);
            let target = targets.get(&id);
            let setting = Setting {
                top_level: match role {
                    Role::GlobalScript => TopLevel::Global,
                    Role::Script if declares_globals(text) => TopLevel::Eval,
                    Role::Script => TopLevel::Function,
                    _ => TopLevel::Expression,
                },
                is_strict: false,
                runs_once: role == Role::GlobalScript || target.is_some_and(|to| to.is_datum),
                name: target.map(|target| target.name),
            };
            if matches!(role, Role::Location | Role::Variable) {
                code.globals.assigned.insert(text.to_owned());
            }
            let read = tree::read(ctx, text, setting, |tree| {
                code.globals.add(tree);
                names::add_definitions(tree, &mut code.definitions);
                site::collect(tree, &mut code.sites);
                tree.digest(tree.whole())
            });
            match read {
                _ if role != Role::GlobalScript => {}
                Ok(tokens) => scripts.push(tokens),
                Err(Unread::DoesNotCompile) => scripts.push(text.to_owned()),
                Err(Unread::NotUnderstood(reason)) => code.gap = Some(reason),
            }
        }
        code.scripts = digest(&scripts.into());
        code.index();
        code
    }

    fn index(&mut self) {
        names::make_unique(&mut self.sites);
        for (id, site) in self.sites.iter().enumerate() {
            self.by_tokens.entry(site.tokens.clone()).or_default().push(id);
            if let Some(name) = &site.name {
                self.definitions.insert(name.clone(), names::by_digest(&site.tokens));
            }
            self.tokens_by_source.insert(site.source.clone(), site.tokens.clone());
        }
    }

    /// The sites that have exactly this text.
    pub(super) fn with_source(&self, source: &str) -> Vec<SiteId> {
        let mut sites = match self.tokens_by_source.get(source) {
            Some(tokens) => self.by_tokens[tokens].clone(),
            None => Vec::new(),
        };
        sites.retain(|site| self.sites[*site].source == source);
        sites
    }

    /// The sites that have this text, or else those that differ from it only in comments and indentation.
    pub(super) fn like(&self, ctx: &Ctx<'_>, source: &str) -> Vec<SiteId> {
        let same = self.with_source(source);
        if !same.is_empty() {
            return same;
        }
        let like =
            Site::alone(ctx, source, false).and_then(|site| self.by_tokens.get(&site.tokens));
        like.cloned().unwrap_or_default()
    }
}

/// The variable or the location that an expression's value goes to.
struct Target<'a> {
    name: &'a str,
    is_datum: bool,
}

fn targets(chart: &Statechart) -> BTreeMap<ExpressionId, Target<'_>> {
    let mut targets = BTreeMap::new();
    for datum in chart.tree.data() {
        if let Operand::Expression(value) = datum.value {
            targets.insert(value, Target { name: &datum.id, is_datum: true });
        }
    }
    for action in chart.actions() {
        if let Action::Assign { location, value: Operand::Expression(value) } = action {
            targets.insert(*value, Target { name: &chart[*location].text, is_datum: false });
        }
    }
    targets
}
