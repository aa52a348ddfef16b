//! A chart's global variables.

use std::ops::Index;

use harelay_source::Span;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::DeclaredType;
use super::syntax::VariableId;

/// The variables: each `<data>` in the order of the states, and then those of scripts and of `<foreach>`.
#[derive(Debug, Default)]
pub struct Variables {
    pub(crate) all: Vec<Variable>,
    pub(crate) by_name: FxHashMap<SmolStr, VariableId>,
}

/// A global variable.
#[derive(Debug)]
pub struct Variable {
    /// Its name, which for a `<data>` need not be one that a script can write.
    pub name: SmolStr,
    /// Where it is first declared.
    pub span: Span,
    /// What declares it.
    pub origin: Origin,
    /// Its `h:type`.
    pub declared: Option<DeclaredType>,
}

/// What declares a variable, and so from when on it exists. Before that, reading it is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// `<data>`. It exists from the start, and is `undefined` until it is bound.
    Data,
    /// `var` in a script. It is `undefined` from the start of the first script that declares it.
    Var,
    /// `let` in a top-level script. It exists from its declaration on.
    Let,
    /// `const` in a top-level script. It exists from its declaration on.
    Const,
    /// The `item` or the `index` of a `<foreach>`. It is `undefined` from the start of its first loop.
    Foreach,
}

impl Variables {
    /// All variables, by their ids.
    #[inline]
    pub fn all(&self) -> &[Variable] {
        &self.all
    }

    /// The variable that has a name.
    pub fn named(&self, name: &str) -> Option<VariableId> {
        self.by_name.get(name).copied()
    }

    /// The `h:type` of the variable that has a name.
    pub fn declared(&self, name: &str) -> Option<&DeclaredType> {
        self[self.named(name)?].declared.as_ref()
    }
}

impl Index<VariableId> for Variables {
    type Output = Variable;

    #[inline]
    fn index(&self, id: VariableId) -> &Variable {
        &self.all[id.index()]
    }
}

impl Origin {
    /// Whether the variable is no property of the global object, as with `let` and `const`.
    pub fn is_lexical(self) -> bool {
        matches!(self, Self::Let | Self::Const)
    }
}
