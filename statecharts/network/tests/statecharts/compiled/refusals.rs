use harelay_statecharts::Compiler;

use crate::harness::chart;

/// Each refusal, after the line of the body that it is for.
fn refusals(attributes: &str, body: &[&str]) -> Vec<String> {
    let error = Compiler::new().compile(&chart(attributes, &body.join("\n"))).unwrap_err();
    let refusals = error.diagnostics().iter().map(|found| {
        let message = found.message().trim_start_matches("this cannot be compiled: ");
        format!("{}: {message}", found.place().unwrap().line - 1)
    });
    refusals.collect()
}

#[test]
fn all_that_is_outside_the_subset_is_refused_at_once_with_its_lines() {
    let body = [
        "<datamodel><data id='n' expr='Math.sin(1)'/></datamodel>",
        "<state id='a'><transition cond='n > 1'/>",
        "<onentry><script>while (n) n--</script></onentry></state>",
    ];
    let lines = refusals("datamodel='ecmascript'", &body);
    assert!(lines[0].starts_with("1: `Math.sin") && lines[1].starts_with("3: `while"), "{lines:?}");
    assert!(lines.len() == 2 && lines.iter().all(|line| line.contains("outside the typed subset")));
}

#[test]
fn a_refusal_points_at_the_expression_and_suggests_a_declaration() {
    let data = "<datamodel><data id='n' expr='0'/><data id='list' expr='[1]'/><data id='copy'/></datamodel>";
    let cases = [
        (r#"<assign location="n" expr="'one'"/>"#, "`'one'`", "also a number", "h:type"),
        (r#"<assign location="list[n]" expr="1"/>"#, "`list[n]`", "past the end", "number[1]"),
        (r#"<log expr="_event.data[0]"/>"#, "`_event.data`", "length is not known", "<h:input"),
        (r#"<assign location="copy" expr="'n' + n"/>"#, "`'n' + n`", "builds a string", "<log>"),
        (r#"<script>copy = list; list[0] = 2</script>"#, "`list`", "same object", "number[4]"),
        (r#"<send event="x" delayexpr="n"/>"#, "`n`", "delay", "'ms'"),
        (r#"<send eventexpr="_event.data"/>"#, "`_event.data`", "a name", "<h:input>"),
    ];
    for (action, excerpt, reason, hint) in cases {
        let body = format!("{data}<state><transition event='e'>\n{action}</transition></state>");
        let error = Compiler::new().compile(&chart("datamodel='ecmascript'", &body)).unwrap_err();
        let [found] = error.diagnostics() else { panic!("{error}") };
        assert!(
            found.message().starts_with(excerpt) && found.message().contains(reason),
            "{error}"
        );
        assert!(
            found.hint().unwrap().contains(hint) && found.place().unwrap().line == 3,
            "{error}"
        );
    }
}

#[test]
fn another_data_model_has_only_literals() {
    let body = [
        "<state id='a'><onentry><log expr='1 + 1'/>",
        "<send event='x' idlocation='n'/></onentry></state>",
    ];
    let lines = refusals("datamodel='null'", &body);
    assert!(
        lines[0].starts_with("1: `1 + 1` needs datamodel")
            && lines[1].starts_with("2: `idlocation`"),
        "{lines:?}"
    );
}

#[test]
fn invocations_and_sends_that_could_only_fail_are_refused() {
    let body = [
        "<state><invoke src='child.scxml'/>",
        "<onentry><send event='x' target='nowhere'/>",
        "<send event='x' type='carrier-pigeon'/></onentry></state>",
    ];
    let expected = [
        "1: `<invoke>` cannot be compiled",
        "2: `nowhere` is not a valid target",
        "3: the send type `carrier-pigeon` is not supported",
    ];
    assert_eq!(refusals("datamodel='null'", &body), expected);
}

#[test]
fn so_is_nesting_that_rustc_could_not_take() {
    let ifs = "<if cond='true'>".repeat(900) + &"</if>".repeat(900);
    assert_eq!(
        refusals("", &["<state><onentry>", &ifs, "</onentry></state>"]),
        ["2: more than 100 nested `<if>`s cannot be compiled"]
    );
}
