//! Files as people and editors save them: each gives the same run as the clean one.

use harelay_statecharts::{Chart, Loader};

use crate::harness::{diagnostics, document, folder, start};

const CLEAN: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0" datamodel="ecmascript" initial="café">
  <datamodel><data id="n" expr="1"/></datamodel>
  <state id="outer" initial="two">
    <history id="h"><transition target="two"/></history>
    <state id="one"/>
    <state id="two"><transition event="go" target="end"/></state>
  </state>
  <state id="café">
    <transition event="go" target="h">
      <script>// one more
        n += 1</script>
      <send event="go" type="scxml"/>
      <log expr="'é' + n"/>
    </transition>
  </state>
  <final id="end"></final>
</scxml>
"#;
const STORY: &str = "-café é2 +outer +two -two -outer +end -end";

/// Loads the first file, and gives the story of its run and its warnings.
fn outcome<C: AsRef<[u8]>>(files: &[(&str, C)]) -> (String, Vec<String>) {
    let folder = folder(files);
    let chart =
        Chart::load(folder.path().join(files[0].0)).unwrap_or_else(|error| panic!("{error}"));
    let warnings = chart.warnings().iter().map(|warning| warning.message().to_owned());
    (start(&chart).send("go").story(), warnings.collect())
}

#[track_caller]
fn assert_same(content: impl AsRef<[u8]>, warning: Option<&str>) {
    let (story, warnings) = outcome(&[("chart.xml", content)]);
    assert_eq!(story, STORY);
    let is_expected = |warning: &str| warnings.len() == 1 && warnings[0].contains(warning);
    assert!(warning.map_or(warnings.is_empty(), is_expected), "{warnings:?}");
}

fn edited(from: &str, to: &str) -> String {
    assert!(CLEAN.contains(from), "{from}");
    CLEAN.replace(from, to)
}

#[test]
fn any_line_ends_and_a_byte_order_mark() {
    for text in [
        CLEAN.to_owned(),
        edited("\n", "\r\n"),
        edited("\n", "\r"),
        format!("\u{feff}{CLEAN}"),
        format!("\n {CLEAN}"),
    ] {
        assert_same(text, None);
    }
}

#[test]
fn utf16_with_or_without_a_mark_and_whatever_it_declares() {
    for text in [format!("\u{feff}{CLEAN}"), edited("UTF-8", "UTF-16")] {
        assert_same(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), None);
        assert_same(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), None);
    }
    assert_same(edited("UTF-8", "utf-16"), None);
}

#[test]
fn latin1_and_windows_1252_declared_or_not() {
    let encode = |text: String| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    assert_same(encode(edited("UTF-8", "ISO-8859-1")), None);
    assert_same(encode(CLEAN.to_owned()), Some("read as Windows-1252"));
    let euro = encode(edited("UTF-8", "windows-1252").replace("'é'", "'\u{80}'"));
    assert_eq!(outcome(&[("chart.scxml", euro)]).0, STORY.replace("é2", "€2"));
}

#[test]
fn damaged_utf8_and_unknown_encodings_are_refused_at_their_place() {
    assert_same([CLEAN.as_bytes(), b"<!-- \xE9 -->"].concat(), Some("in another encoding"));
    let damaged = [CLEAN.as_bytes(), b"<?pi \xE9 ?>"].concat();
    let folder =
        folder(&[("damaged", damaged), ("unknown", edited("UTF-8", "EBCDIC").into_bytes())]);
    let error = |name: &str| Chart::load(folder.path().join(name)).unwrap_err().to_string();
    assert!(error("damaged").contains("damaged:19:6: error: the bytes here are not valid UTF-8"));
    assert!(error("unknown").contains("unknown encoding `EBCDIC`"));
}

#[test]
fn a_prefixed_root_and_optional_attributes_left_out() {
    let prefixed = edited("<", "<s:")
        .replace("<s:/", "</s:")
        .replace("<s:?", "<?")
        .replace("xmlns=", "xmlns:s=");
    assert_same(prefixed, None);
    assert_same(edited(r#" version="1.0" datamodel="ecmascript""#, ""), None);
}

#[test]
fn a_missing_or_mistyped_namespace_is_a_warning() {
    assert_same(edited(r#"xmlns="http://www.w3.org/2005/07/scxml""#, ""), Some("has no namespace"));
    assert_same(
        edited("http://www.w3.org/2005/07/scxml", "https://www.w3.org/2005/07/SCXML"),
        Some("is not the SCXML"),
    );
}

#[test]
fn what_editors_add_is_passed_over() {
    let info = r#"<qt:editorinfo geometry="1;2"/>"#;
    let text = edited("<scxml ", r#"<scxml xmlns:qt="http://www.qt.io/2015/02/scxml-ext" xmlns:viz="urn:viz" qt:editorversion="4" "#)
        .replace("<script>", &format!("{info}<script>"))
        .replace("<history", &format!("{info}<viz:shape><state/></viz:shape><history"))
        .replace(r#"event="go" target"#, r#"event="go" cond="" viz:x="1" target"#);
    assert_same(text, None);
}

#[test]
fn an_unknown_attribute_is_a_warning_with_a_hint() {
    assert_same(
        edited(r#"id="one""#, r#"id="one" colour="red""#),
        Some("has no attribute `colour`"),
    );
    let found = diagnostics(
        &Loader::new(),
        &document("", r#"<state><transition evnt="e" after="1s"/></state>"#),
    );
    assert!(
        found[0].ends_with("did you mean `event`?") && found[1].contains("write `h:after`"),
        "{found:?}"
    );
}

#[test]
fn ids_need_not_be_xml_names() {
    for id in ["2", "a b", "$x:y/z", "状態", "#1"] {
        let text = edited("\"two\"", &format!("\"{id}\""));
        assert_eq!(outcome(&[("chart.scxml", text)]), (STORY.replace("two", id), vec![]));
    }
}

#[test]
fn a_history_without_a_default_takes_that_of_its_parent() {
    assert_same(edited(r#"<transition target="two"/>"#, ""), Some("has no default transition"));
}

#[test]
fn the_spellings_of_the_drafts_are_warnings() {
    assert_same(
        edited("initial=\"café", "initialstate=\"café"),
        Some("`initialstate` is from a draft"),
    );
    assert_same(
        edited(r#"<final id="end"></final>"#, r#"<state id="end" final="true"/>"#),
        Some("is from a draft"),
    );
    assert_same(edited("type=\"scxml", "targettype=\"scxml"), Some("`targettype` is from a draft"));
    assert_same(edited("<data id", "<data name"), Some("`name` is from a draft"));
}

#[test]
fn a_doctype_may_define_text_and_markup() {
    let doctype = r#"<!DOCTYPE scxml [<!ENTITY e "go"> <!ENTITY one '<state id="one"/>'>]><scxml "#;
    assert_same(
        edited("\"go\"", "\"&e;\"")
            .replace(r#"<state id="one"/>"#, "&one;")
            .replace("<scxml ", doctype),
        None,
    );
}

#[test]
fn unsupported_data_models_and_actions_are_refused_by_name() {
    for model in ["jexl", "lua", "cplusplus:Model:model.h"] {
        let found = diagnostics(&Loader::new(), &edited("ecmascript", model));
        assert!(
            found[0].contains(&format!("error: the data model `{model}` is not supported")),
            "{found:?}"
        );
    }
    let found = diagnostics(&Loader::new(), &edited("<log ", "<var "));
    assert!(found[0].contains("error: unknown action `<var>`"), "{found:?}");
}

const XI: &str = r#"xmlns:xi="http://www.w3.org/2001/XInclude""#;

#[test]
fn parts_may_lie_in_other_files() {
    let (start, end) =
        (CLEAN.find("<state id=\"outer\"").unwrap(), CLEAN.find("<state id=\"café\"").unwrap());
    let outer = &CLEAN[start..end];
    let as_chart =
        outer.replacen("<state id=\"outer\"", "<scxml", 1).replace("  </state>\n", "</scxml>");
    let nested = format!(r#"<xi:include {XI} href="inner/outer.xml"/>"#);
    for (reference, part) in [
        (format!(r#"<xi:include {XI} href="parts/part.xml"/>"#), outer.to_owned()),
        (format!(r#"<xi:include {XI} href="parts/part.xml"/>"#), document("", &nested)),
        (
            format!(
                r#"<xi:include {XI} href="none.xml"><xi:fallback>{outer}</xi:fallback></xi:include>"#
            ),
            String::new(),
        ),
        (r#"<state id="outer" src="parts/part.xml"/>"#.to_owned(), as_chart),
        (r#"<state id="outer" src="parts/part.xml#outer"/>"#.to_owned(), document("", outer)),
    ] {
        let files = [
            ("main.scxml", edited(outer, &reference)),
            ("parts/part.xml", part),
            ("parts/inner/outer.xml", outer.to_owned()),
        ];
        assert_eq!(outcome(&files), (STORY.to_owned(), vec![]), "{reference}");
    }
}

#[test]
fn scripts_and_data_may_lie_in_other_files() {
    let chart = document(
        "",
        r#"<script src="lib.js"/><datamodel><data id="d" src="file:d.json"/></datamodel>
        <state><transition event="go"><log expr="twice(d.n)"/></transition></state>"#,
    );
    let files = [
        ("main.scxml", &*chart),
        ("lib.js", "const twice = x => 2 * x;"),
        ("d.json", "\u{feff}{\"n\": 4}"),
    ];
    assert_eq!(outcome(&files).0, "8");
}

#[test]
fn an_error_in_an_included_file_names_that_file_and_a_cycle_is_refused() {
    let folder = folder(&[
        ("wrong.scxml", document("", r#"<state src="part.xml"/>"#)),
        ("part.xml", "<state>\n<transition target='x'/></state>".to_owned()),
        ("a.scxml", document(XI, r#"<state><xi:include href="b.scxml"/></state>"#)),
        ("b.scxml", r#"<state src="./a.scxml"/>"#.to_owned()),
    ]);
    let error = |name: &str| Chart::load(folder.path().join(name)).unwrap_err().to_string();
    assert!(error("wrong.scxml").contains("part.xml:2:21: error: unknown target `x`"));
    assert!(error("a.scxml").contains("b.scxml:1:13: error: the includes form a cycle"));
}
