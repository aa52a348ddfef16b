//! A guard that keeps failing while nothing moves is stopped early, and no other chart is.

use crate::harness::{Run, chart, run};

/// The fault of a chart, and how many errors came before it.
fn stopped(attributes: &str, body: &str) -> (String, usize) {
    let mut run = Run::new(&chart(attributes, body));
    let fault = run.try_wait("0s").unwrap_err().to_string();
    (fault, run.all("error", "name").len())
}

#[test]
fn it_is_stopped_after_a_few_errors_and_named() {
    let guard = r#"<transition cond="missing.field" target="s"/>"#;
    for (attributes, content) in [
        ("", guard.to_owned()),
        (r#"datamodel="null""#, guard.to_owned()),
        ("", format!(r#"<transition cond="other()"/>{guard}"#)),
        ("", format!(r#"{guard}<transition event="error"><log expr="_event.name"/></transition>"#)),
        (
            "",
            r#"<onentry><raise event="e"/></onentry><transition event="*" cond="missing.field"/>"#
                .into(),
        ),
    ] {
        let (fault, errors) = stopped(attributes, &format!(r#"<state id="s">{content}</state>"#));
        assert!(fault.contains("the guard `missing.field` keeps failing"), "{fault}");
        assert!(errors < 50, "{content}: {errors}");
    }
}

#[test]
fn one_that_changes_a_variable_is_stopped_later() {
    let body = r#"<script>var n = 0</script><state><transition cond="n++, missing"/></state>"#;
    let (fault, errors) = stopped("", body);
    assert!(fault.contains("the guard `n++, missing` keeps failing"), "{fault}");
    assert!((10_000..20_000).contains(&errors), "{errors}");
}

#[test]
fn a_chart_that_gets_over_the_errors_goes_on() {
    for content in [
        r#"<transition cond="++n > 3000 || missing" target="pass"/>"#,
        r#"<transition cond="n > 20000 || missing" target="pass"/>
           <transition event="error"><assign location="n" expr="n + 1"/></transition>"#,
        r#"<onentry><foreach array="Array(2000)" item="n"><raise event="e"/></foreach><raise event="go"/></onentry>
           <transition cond="missing"/><transition event="go" target="pass"/>"#,
        r#"<onentry><foreach array="Array(2000)" item="n"><if cond="missing"/></foreach><raise event="go"/></onentry>
           <transition cond="missing"/><transition event="go" target="pass"/>"#,
        r#"<onentry><foreach array="Array(2000)" item="n"><if cond="missing"/></foreach><send event="go"/></onentry>
           <transition event="error" cond="_event.data.tagname == 'if' &amp;&amp; missing"/>
           <transition event="go" target="pass"/>"#,
        r#"<onentry><foreach array="Array(2000)" item="n"><send event="e"/></foreach><send event="go"/></onentry>
           <transition event="e" cond="missing"/><transition event="go" target="pass"/>"#,
    ] {
        let body =
            format!(r#"<script>var n = 0</script><state>{content}</state><final id="pass"/>"#);
        assert_eq!(run(&body).states(), "pass", "{content}");
    }
}
