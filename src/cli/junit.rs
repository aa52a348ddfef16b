//! The results of `harelay test`, as the JUnit XML that CI services read.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::test::Verdict;
use crate::script::ScriptError;

pub(super) fn write(verdicts: &[Verdict], out: impl Write) -> io::Result<()> {
    let count = |tag: &str| {
        verdicts
            .iter()
            .filter(|verdict| verdict.outcome.as_ref().err().map(tag_of) == Some(tag))
            .count()
            .to_string()
    };
    let (tests, failures, errors) = (verdicts.len().to_string(), count("failure"), count("error"));
    let totals =
        [("name", "harelay"), ("tests", &tests), ("failures", &failures), ("errors", &errors)];
    let mut writer = Writer::new_with_indent(out, b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    writer.create_element("testsuites").with_attributes(totals).write_inner_content(|writer| {
        let suite = writer.create_element("testsuite").with_attributes(totals);
        suite
            .write_inner_content(|writer| {
                verdicts.iter().try_for_each(|verdict| case(verdict, writer))
            })
            .map(drop)
    })?;
    writeln!(writer.into_inner())
}

fn case(verdict: &Verdict, writer: &mut Writer<impl Write>) -> io::Result<()> {
    let (name, time) =
        (legal(&verdict.path.to_string_lossy()), format!("{:.3}", verdict.took.as_secs_f64()));
    let case = writer.create_element("testcase").with_attributes([
        ("name", &*name),
        ("classname", "harelay"),
        ("time", &time),
    ]);
    let Err(error) = &verdict.outcome else { return case.write_empty().map(drop) };
    let text = legal(&error.to_string());
    let problem = |writer: &mut Writer<_>| {
        let element = writer
            .create_element(tag_of(error))
            .with_attribute(("message", text.lines().next().unwrap_or_default()));
        element.write_text_content(BytesText::new(&text)).map(drop)
    };
    case.write_inner_content(problem).map(drop)
}

fn tag_of(error: &ScriptError) -> &'static str {
    if matches!(error, ScriptError::Failed { .. }) { "failure" } else { "error" }
}

/// XML cannot hold some characters at all, even escaped.
fn legal(text: &str) -> String {
    text.replace(
        |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}'),
        "\u{fffd}",
    )
}
