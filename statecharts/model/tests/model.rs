//! The model as the tools see it: what expressions mean, and what is left of a chart with errors.

use std::sync::Arc;

use harelay_model::{Child, Data, Meaning, Options, Statechart, load};
use harelay_source::{Diagnostic, Source, Unsaved};

const OPEN: &str = "<scxml xmlns='http://www.w3.org/2005/07/scxml' xmlns:h='urn:harelay:scxml:1'";

fn read(attributes: &str, body: &str) -> (Arc<Statechart>, Vec<Diagnostic>) {
    let source = Source::new("chart", format!("{OPEN} {attributes}>{body}</scxml>"));
    let loaded = load(source, None, &Options { lints: true, ..Options::default() });
    (loaded.chart.unwrap(), loaded.report.finish())
}

fn meaning_of_guard(language: &str, cond: &str) -> Meaning {
    let body = format!("<state id='a'><transition event='e' cond=\"{cond}\"/></state>");
    let (chart, _) = read(&format!("datamodel='{language}'"), &body);
    chart[chart.transitions[0].guard.unwrap()].meaning.clone()
}

#[test]
fn a_guard_is_resolved_by_the_rules_of_its_data_model() {
    let a = Some(harelay_model::StateId(1));
    let is_in = |state, is_negated| Meaning::In { state, is_negated };
    let guard = |name: &str, is_negated| Meaning::HostGuard { name: name.into(), is_negated };
    for (language, cond, meaning) in [
        ("ecmascript", "true", Meaning::Literal(Data::json(true.into()))),
        ("ecmascript", "In( 'a' )", is_in(a, false)),
        ("ecmascript", "In('b')", is_in(None, false)),
        ("ecmascript", "In(a)", Meaning::Ecmascript),
        ("ecmascript", "!In('a')", Meaning::Ecmascript),
        ("ecmascript", "In('a') || In('a')", Meaning::Ecmascript),
        ("null", "! In(a)", is_in(a, true)),
        ("null", "ready", Meaning::Ecmascript),
        ("rust", "false", Meaning::Literal(Data::json(false.into()))),
        ("rust", "!In('a')", is_in(a, true)),
        ("rust", "! ready", guard("ready", true)),
    ] {
        assert_eq!(meaning_of_guard(language, cond), meaning, "{language}: {cond}");
    }
}

#[test]
fn a_script_is_an_action_of_the_host_only_with_the_rust_data_model() {
    let body = "<state><onentry><script>beep</script></onentry></state>";
    let (rust, ecmascript) = (read("datamodel='rust'", body).0, read("", body).0);
    assert_eq!((&rust.expressions[0].meaning, rust.needs_host), (&Meaning::HostAction, true));
    assert_eq!(
        (&ecmascript.expressions[0].meaning, ecmascript.needs_host),
        (&Meaning::Ecmascript, false)
    );
}

#[test]
fn a_chart_with_errors_keeps_all_that_was_right() {
    let (chart, found) = read(
        "",
        "<state id='a'><transition event='go' target='b nowhere'/><bogus/>
           <invoke><content><scxml><state id='inner'><transition target='lost'/></state></scxml></content></invoke>
         </state>
         <state id='b'><transition h:after='soon' target='a'/></state>",
    );
    let codes: Vec<_> = found.iter().map(|found| found.code().unwrap()).collect();
    assert_eq!(codes, ["unknown-state", "unknown-element", "unknown-state", "bad-duration"]);
    assert!(chart.has_errors);

    let names: Vec<String> = chart.parts().into_iter().map(|part| part.name).collect();
    assert_eq!(names, ["a", "a → b", "inner", "inner (stays)", "b", "b → a"]);
    let (_, invoke) = chart.tree.invokes().next().unwrap();
    assert!(matches!(invoke.child, Child::Inline(child) if chart.inline_charts[child].has_errors));
}

#[test]
fn each_kind_of_mistake_has_its_code_and_its_text() {
    for (body, code, text) in [
        ("<state id='a'/><state id='a'/>", "duplicate-id", "a"),
        ("<state><transition target='x'/></state>", "unknown-state", "x"),
        ("<state colour='red'/>", "unknown-attribute", "colour"),
        ("<state><onentry><raise/></onentry></state>", "missing-attribute", "raise"),
        ("<final><state/></final>", "misplaced", "state"),
        ("<state initial='b'><state/></state><state id='b'/>", "illegal-states", "b"),
        ("<state><transition event='e' h:after='1s'/></state>", "conflict", "1s"),
        ("<state/><state id='alone'/>", "unreachable-state", "alone"),
        ("<state><transition event='e' cond='false'/></state>", "dead-transition", "transition"),
        ("<state id='a'><transition target='a'/></state>", "endless-cycle", "transition"),
        ("<state><invoke src='absent.scxml'/></state>", "unreadable-file", "absent.scxml"),
        ("<state src='https://example.org/a'/>", "forbidden-file", "https://example.org/a"),
    ] {
        let (chart, found) = read("", body);
        let source = chart.sources[Default::default()].text();
        assert_eq!(
            (found[0].code(), &source[found[0].range().unwrap()]),
            (Some(code), text),
            "{body}"
        );
    }
}

#[test]
fn unsaved_files_are_included_and_invoked_as_saved_ones_are() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("part.xml"), "<state><state id='saved'/></state>").unwrap();
    let mut unsaved = Unsaved::default();
    unsaved.insert(&path("part.xml"), "<state><state id='edited'/></state>").unwrap();
    unsaved.insert(&path("child.scxml"), format!("{OPEN}><state id='child'/></scxml>")).unwrap();
    let mut options = Options { lints: true, ..Options::default() };
    options.access.file_system = Arc::new(unsaved);

    let text = format!("{OPEN}><state src='part.xml'><invoke src='child.scxml'/></state></scxml>");
    let loaded = load(Source::new("new.scxml", text), Some(&path("new.scxml")), &options);
    assert_eq!(loaded.report.finish(), []);
    let chart = loaded.chart.unwrap();
    assert!(chart.state("edited").is_some() && chart.state("saved").is_none());
    assert!(loaded.invoked[0].state("child").is_some());
}
