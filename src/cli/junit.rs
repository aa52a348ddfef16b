//! The results of `harelay test`, as the JUnit XML that CI services read.

use std::fmt;

use harelay_source::xml::{self, Context};

use super::test::Verdict;
use crate::script::ScriptError;

/// Displays as a whole document, with a test case for each verdict.
pub(super) struct Junit<'a>(pub(super) &'a [Verdict]);

impl fmt::Display for Junit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |tag: &str| {
            let errors = self.0.iter().filter_map(|verdict| verdict.outcome.as_ref().err());
            errors.filter(|error| tag_of(error) == tag).count()
        };
        let (tests, failures, errors) = (self.0.len(), count("failure"), count("error"));
        let totals =
            format!(r#"name="harelay" tests="{tests}" failures="{failures}" errors="{errors}""#);
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, "<testsuites {totals}>\n  <testsuite {totals}>")?;
        for verdict in self.0 {
            write_case(f, verdict)?;
        }
        writeln!(f, "  </testsuite>\n</testsuites>")
    }
}

fn write_case(f: &mut fmt::Formatter<'_>, verdict: &Verdict) -> fmt::Result {
    let name = xml::escape(&verdict.path.to_string_lossy(), Context::ContentOrQuotes);
    let time = verdict.took.as_secs_f64();
    write!(f, r#"    <testcase name="{name}" classname="harelay" time="{time:.3}""#)?;
    let Err(error) = &verdict.outcome else { return writeln!(f, "/>") };
    let (tag, text) = (tag_of(error), xml::escape(&error.to_string(), Context::ContentOrQuotes));
    let message = text.lines().next().unwrap_or_default();
    writeln!(f, ">\n      <{tag} message=\"{message}\">{text}</{tag}>\n    </testcase>")
}

fn tag_of(error: &ScriptError) -> &'static str {
    match error {
        ScriptError::Failed { .. } => "failure",
        ScriptError::Load(_) => "error",
    }
}
