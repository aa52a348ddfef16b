//! Warnings for descriptors, names and conditions that cannot mean what they say.

use harelay_statecharts::Loader;

use crate::harness::{diagnostics, document};

/// Checks that `state` has one warning, with `expected` in it or in its hint; or none, if that is empty.
#[track_caller]
fn assert_warning(state: &str, expected: &str) {
    let found = diagnostics(&Loader::new().lints(true), &document("", state));
    let is_expected = match &found[..] {
        [] => expected.is_empty(),
        [only] => !expected.is_empty() && only.contains("hint") && only.contains(expected),
        _ => false,
    };
    assert!(is_expected, "{state}: {found:?}");
}

#[test]
fn a_descriptor_with_syntax_that_scxml_lacks_is_warned_of() {
    for (descriptors, expected) in [
        ("'tick'", "write `tick`"),
        ("a &quot;b.c&quot;", "write `a b.c`"),
        ("“tick”", "write `tick`"),
        ("door.*.open", "`door` matches `door` and all that begins with `door.`"),
        ("door*", "`door` matches"),
        ("door.**", "`door` matches"),
        ("*.open", "test `_event.name`"),
        ("a, b", "write `a b`"),
        ("a||b", "write `a b`"),
        ("a..b", "write `a.b`"),
        (".a", "write `a`"),
        (".", "matches every event"),
        ("!a", "cannot be negated"),
        ("a &amp;&amp; b", "`&&` is taken for an event's name"),
        ("a [ready]", "put a guard in `cond`"),
        ("open()", "neither an expression nor a pattern"),
        ("*", ""),
        (".*", ""),
        ("a.* b. c.d", ""),
        ("ccxml:created key-up key.+ $x 開く it's", ""),
    ] {
        assert_warning(&format!(r#"<state><transition event="{descriptors}"/></state>"#), expected);
        assert_warning(&format!(r#"<state h:defer="{descriptors}"/>"#), expected);
    }
}

#[test]
fn a_name_that_no_descriptor_is_likely_to_match_is_warned_of() {
    for (action, expected) in [
        (r#"raise event="'tick'""#, "write `tick`"),
        (r#"raise event="a b""#, "only `*` can match"),
        (r#"send event="a b""#, "only `*` can match"),
        (r#"send event="door.*""#, "one event, called `door.*`"),
        (r#"send event="a..b""#, "write `a.b`"),
        (r##"send event="'a'" target="#_parent""##, "write `a`"),
        (r##"send event="a b" target="#_parent""##, ""),
        (r#"send event="a b" type="basichttp" target="http://example.test/""#, ""),
        (r#"raise event="say.two words""#, ""),
    ] {
        assert_warning(&format!("<state><onentry><{action}/></onentry></state>"), expected);
    }
}

#[test]
fn a_condition_that_is_an_assignment_is_warned_of() {
    for (condition, expected) in [
        ("n = 3", "assigns to `n`"),
        ("_event.data['a'][0]=1 || b", "assigns to `_event.data['a'][0]`"),
        ("(n = next())", ""),
        ("n == 3", ""),
        ("n != 3", ""),
        ("n>=3", ""),
        ("n => 3", ""),
        ("a['b=c']", ""),
        ("a[i=0]", ""),
        ("'=' in a", ""),
    ] {
        assert_warning(
            &format!(r#"<state><transition event="e" cond="{condition}"/></state>"#),
            expected,
        );
    }
}
