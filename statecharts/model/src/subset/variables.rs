//! Finds a chart's global variables, and what declares each.

use harelay_source::Span;
use oxc_ast::ast::{Statement, VariableDeclaration, VariableDeclarationKind};

use super::parse::Parsed;
use super::{Origin, Outside, Variable, VariableId, Variables};
use crate::chart::{ExpressionId, Role, Statechart};

/// The global names of ECMAScript and of SCXML that begin with no capital. A variable of the subset cannot
/// take one, and a call of one is no call of the host.
const RESERVED: [&str; 27] = [
    "_event",
    "_ioprocessors",
    "_name",
    "_sessionid",
    "arguments",
    "atob",
    "btoa",
    "console",
    "decodeURI",
    "decodeURIComponent",
    "encodeURI",
    "encodeURIComponent",
    "escape",
    "eval",
    "globalThis",
    "isFinite",
    "isNaN",
    "parseFloat",
    "parseInt",
    "performance",
    "queueMicrotask",
    "undefined",
    "unescape",
    // The global object inherits these.
    "constructor",
    "hasOwnProperty",
    "toString",
    "valueOf",
];

/// Those that begin with a capital.
const RESERVED_CAPITALS: &str = "AggregateError Array ArrayBuffer AsyncDisposableStack Atomics BigInt BigInt64Array
    BigUint64Array Boolean DOMException DataView Date DisposableStack Error EvalError FinalizationRegistry
    Float16Array Float32Array Float64Array Function In Infinity Int16Array Int32Array Int8Array InternalError Iterator
    JSON Map Math NaN Number Object Promise Proxy RangeError ReferenceError Reflect RegExp Set SharedArrayBuffer String
    SuppressedError Symbol SyntaxError TypeError URIError Uint16Array Uint32Array Uint8Array Uint8ClampedArray WeakMap
    WeakRef WeakSet";

/// Whether every interpreter has a global of this name.
pub fn is_reserved(name: &str) -> bool {
    RESERVED.contains(&name)
        || RESERVED_CAPITALS.split_whitespace().any(|reserved| reserved == name)
        || name.starts_with("__")
        || ["isPrototypeOf", "propertyIsEnumerable", "toLocaleString"].contains(&name)
}

impl Variables {
    pub(super) fn of_data(chart: &Statechart) -> Self {
        let mut variables = Self::default();
        for datum in chart.tree.data() {
            let id = variables.add(&datum.id, datum.span, Origin::Data);
            if datum.declared.is_some() {
                variables.all[id.index()].declared.clone_from(&datum.declared);
            }
        }
        variables
    }

    /// Adds the variables of scripts and of `<foreach>`.
    pub(super) fn add_the_rest(
        &mut self,
        chart: &Statechart,
        parsed: &[(ExpressionId, Result<Parsed<'_>, Outside>)],
        outside: &mut Vec<Outside>,
    ) {
        for (id, parsed) in parsed {
            let Ok(Parsed::Script(program)) = parsed else { continue };
            for (name, origin) in declarations(&program.body, chart[*id].role) {
                let known = self.named(name).map(|known| self[known].origin);
                let is_lexical = |origin| matches!(origin, Origin::Let | Origin::Const);
                if known.is_some_and(|known| is_lexical(known) || is_lexical(origin)) {
                    outside.push(Outside::new(chart[*id].span, name, "it is declared twice"));
                }
                self.add(name, chart[*id].span, origin);
            }
        }
        for (id, parsed) in parsed.iter().filter(|(id, _)| chart[*id].role == Role::Variable) {
            if let Ok(Parsed::Expression(name)) = parsed
                && name.is_specific_id(&chart[*id].text)
            {
                self.add(&chart[*id].text, chart[*id].span, Origin::Foreach);
            }
        }
        for variable in self.all.iter().filter(|variable| is_reserved(&variable.name)) {
            let reserved =
                Outside::new(variable.span, &variable.name, "ECMAScript has that name already");
            outside.push(reserved.with_hint("give the variable another name"));
        }
    }

    fn add(&mut self, name: &str, span: Span, origin: Origin) -> VariableId {
        *self.by_name.entry(name.into()).or_insert_with(|| {
            self.all.push(Variable { name: name.into(), span, origin, declared: None });
            VariableId(self.all.len() as u32 - 1)
        })
    }
}

/// The origin that a declaration gives, unless its variables are local. `let` and `const` are global only
/// at the top level of a top-level script.
pub(super) fn origin(declaration: &VariableDeclaration<'_>, is_outermost: bool) -> Option<Origin> {
    match declaration.kind {
        VariableDeclarationKind::Var => Some(Origin::Var),
        VariableDeclarationKind::Let if is_outermost => Some(Origin::Let),
        VariableDeclarationKind::Const if is_outermost => Some(Origin::Const),
        _ => None,
    }
}

/// The global variables that the statements of the subset declare, in order.
fn declarations<'a>(script: &[Statement<'a>], role: Role) -> Vec<(&'a str, Origin)> {
    let mut found = Vec::new();
    let mut pending: Vec<(&Statement<'a>, bool)> =
        script.iter().rev().map(|statement| (statement, role == Role::GlobalScript)).collect();
    while let Some((statement, is_outermost)) = pending.pop() {
        match statement {
            Statement::BlockStatement(block) => {
                pending.extend(block.body.iter().rev().map(|inner| (inner, false)))
            }
            Statement::IfStatement(choice) => {
                pending.extend(
                    choice.alternate.iter().chain([&choice.consequent]).map(|inner| (inner, false)),
                );
            }
            Statement::VariableDeclaration(declaration) => {
                let Some(origin) = origin(declaration, is_outermost) else { continue };
                let names =
                    declaration.declarations.iter().filter_map(|one| one.id.get_identifier_name());
                found.extend(names.map(|name| (name.as_str(), origin)));
            }
            _ => {}
        }
    }
    found
}
