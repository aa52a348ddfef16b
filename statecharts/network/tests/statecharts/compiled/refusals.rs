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
fn all_ecmascript_is_refused_at_once_with_its_lines() {
    let body = [
        "<datamodel><data id='n' expr='0'/></datamodel>",
        "<state id='a'><transition cond='n > 1'/>",
        "<transition event='e' cond=\"In('a')\"><assign location='n' expr='2'/>",
        "<log expr=\"In('a')\"/>",
        "<script>n++</script>",
        "<foreach array='[]' item='i'/>",
        "<send event='x' delayexpr='n + \"s\"'/>",
        "<send event='x' idlocation='n'/></transition>",
        "<transition h:afterexpr='n'/></state>",
    ];
    let expected = [
        "1: `<data>` needs ECMAScript",
        "2: the condition needs ECMAScript",
        "3: `<assign>` needs ECMAScript",
        "4: the expression needs ECMAScript",
        "5: `<script>` needs ECMAScript",
        "6: `<foreach>` needs ECMAScript",
        "7: the expression needs ECMAScript",
        "8: `idlocation` needs ECMAScript",
        "9: the expression needs ECMAScript",
    ];
    assert_eq!(refusals("datamodel='ecmascript'", &body), expected);
}

#[test]
fn so_are_invocations_and_sends_that_could_only_fail() {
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
