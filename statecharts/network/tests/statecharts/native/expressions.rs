//! Results that Rust's own operators would get wrong, and the errors of ECMAScript.

use serde_json::json;

use super::{escaped, twins};

/// What logging an expression comes to, natively and on QuickJS alike.
fn logged(expression: &str) -> String {
    let mut twins = twins(&format!(
        r#"<datamodel><data id="list" expr="[1, 2]"/><data id="result"/></datamodel><state id="s">
          <transition event="e"><assign location="result" expr="{}"/><log expr="result + ''"/></transition></state>"#,
        escaped(expression)
    ));
    let story = twins.send("e");
    assert!(twins.is_native(), "{expression}");
    twins.errors().pop().unwrap_or(story)
}

#[test]
fn arithmetic_is_that_of_ecmascript() {
    for (expression, result) in [
        ("7 / 2", "3.5"),
        ("Math.round(-2.5)", "-2"),
        ("Math.round(2.5)", "3"),
        ("Math.round(0.49999999999999994)", "0"),
        ("1 / Math.round(-0.4)", "-Infinity"),
        ("Math.max(1, NaN, 2)", "NaN"),
        ("1 / Math.max(-0, 0)", "Infinity"),
        ("1 / Math.min(0, -0)", "-Infinity"),
        ("1 / (0 * -1)", "-Infinity"),
        ("-7 % 3", "-1"),
        ("1 / (-6 % 3)", "-Infinity"),
        ("7 % 0", "NaN"),
        ("1 << 31", "-2147483648"),
        ("-1 >>> 0", "4294967295"),
        ("0.1 + 0.2", "0.30000000000000004"),
        ("1e21", "1e+21"),
    ] {
        assert_eq!(logged(expression), result, "{expression}");
    }
}

#[test]
fn an_index_past_the_end_is_undefined_and_types_convert() {
    for (expression, result) in [
        ("list[2]", "undefined"),
        ("list[-1] + 1", "NaN"),
        ("'1' + 2", "12"),
        ("'3' * '4'", "12"),
        ("'10' < '9'", "true"),
        ("'1' == true", "true"),
        ("null == 0", "false"),
        ("list == '1,2'", "true"),
        ("'né'[1] + 'né'[2]", "éundefined"),
    ] {
        assert_eq!(logged(expression), result, "{expression}");
    }
}

#[test]
fn errors_have_the_words_of_quickjs() {
    assert_eq!(logged("_event.data.x"), "TypeError: cannot read property 'x' of undefined");
    assert_eq!(logged("_event.data[0]"), "TypeError: cannot read property '0' of undefined");
    assert_eq!(logged("isReady()"), "ReferenceError: isReady is not defined");
}

#[test]
fn an_event_may_have_data_of_any_type_where_the_chart_expects_a_number() {
    let mut twins = twins(
        r#"<datamodel><data id="n" expr="1"/></datamodel><state id="s">
          <transition event="add"><log expr="n + _event.data.by"/></transition></state>"#,
    );
    for (data, story) in [
        (json!({"by": 2}), "3"),
        (json!({"by": "2"}), "12"),
        (json!({"by": [2, null]}), "12,"),
        (json!({"by": {}}), "1[object Object]"),
        (json!({"by": null}), "1"),
        (json!(2), "NaN"),
        (json!(null), "!error.execution"),
    ] {
        assert_eq!(twins.send_with("add", data), story);
    }
    assert!(twins.is_native());
}
