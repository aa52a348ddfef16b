//! How charts are read.

use harelay_source::Access;

use crate::limits::Limits;
use crate::semantics::Overrides;

/// All that loading depends on, besides the files.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The limits, for loading and for running.
    pub limits: Limits,
    /// What replaces a chart's own semantics.
    pub overrides: Overrides,
    /// Whether to look for likely mistakes too, also in the files that `<invoke src>` names.
    pub lints: bool,
    /// Where files come from.
    pub access: Access,
    /// The namespaces whose elements are actions that the host binds.
    pub action_namespaces: Vec<String>,
}
