//! The syntax of the typed subset, and the declarations of types.

use harelay_model::subset::{Binary, Form, Origin, Statement, TermKind};
use harelay_model::{DeclaredType, ExpressionId, Loaded, Options, load};
use harelay_source::Source;
use serde_json::json;

fn loaded(body: &str) -> Loaded {
    let text = format!(
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:h="urn:harelay:scxml:1">{body}<datamodel>
           <data id="n"/></datamodel><state id="s"/></scxml>"#
    );
    load(Source::new("chart", text), None, &Options::default())
}

/// Each thing that is outside the subset, as the text that it points at and its reason.
fn outside(body: &str) -> Vec<String> {
    let chart = loaded(body).chart.unwrap();
    let all = chart.subset.outside.iter();
    all.map(|one| format!("{}: {}", chart.sources.text(one.span), one.reason)).collect()
}

fn value(text: &str) -> String {
    format!(r#"<datamodel><data id="v" expr="{text}"/></datamodel>"#)
}

#[test]
fn expressions_and_scripts_of_the_subset_have_forms() {
    for text in [
        "-0 + n % 2 == 1 ? 'a' : `b${n}`",
        "{a: [1, n], 'b c': _event.data.x[n].length}",
        "Math.max(n, Math.round(Math.PI)) || !In('s') /* why */",
        "isReady(n >>> 1, _event.name);",
    ] {
        assert_eq!(outside(&value(text)), [""; 0], "{text}");
    }
    let chart = loaded("<script>const K = 1; if (n) { var m = K } else n++; beep()</script>")
        .chart
        .unwrap();
    let origins: Vec<Origin> = chart.subset.variables.all().iter().map(|one| one.origin).collect();
    assert_eq!(origins, [Origin::Data, Origin::Const, Origin::Var]);
    let Some(Form::Script(statements)) = chart.subset.form(ExpressionId(0)) else { panic!() };
    let [Statement::Declare(..), Statement::If(_, _, no), Statement::Evaluate(_)] = &statements[..]
    else {
        panic!()
    };
    let [Statement::Assign { operator: Some(Binary::Subtract), value, .. }] = &no[..] else {
        panic!()
    };
    assert_eq!(value.kind, TermKind::Number(-1.0));
}

#[test]
fn what_is_outside_is_pointed_at_with_its_reason() {
    for (body, expected) in [
        (value("1 + Math.sin(n)"), "Math.sin: the subset does not have that function"),
        (value("n + missing"), "missing: no variable has that name"),
        (value("[() => 1]"), "() => 1: it is a function"),
        (value("_event.type"), "_event: of the event"),
        (value("n 1"), "n 1: it cannot be parsed"),
        (value("0x20000000000001800001"), "0x20000000000001800001: it has too many digits"),
        (value("n++"), "n++: it changes a variable"),
        (value("parseInt(n)"), "parseInt: it is a method or a built-in"),
        (value("n.toString"), "n.toString: every object inherits"),
        ("<script>n = 1\n  while (n) n--</script>".to_owned(), "while (n) n--: it is a loop"),
        (
            r#"<datamodel><data id="Math"/></datamodel>"#.to_owned(),
            "Math: ECMAScript has that name",
        ),
        (r#"<datamodel><data id="x"><a/></data></datamodel>"#.to_owned(), "x: its value is XML"),
    ] {
        let found = outside(&body);
        assert!(found.len() == 1 && found[0].starts_with(expected), "{found:?}");
    }
}

#[test]
fn deep_and_long_texts_are_outside_on_any_stack() {
    for open in ["(", "[", "!", "n=", "n=>", "{a:", "`${", "n+", "new "] {
        for count in [200, 6000, 30_000] {
            let body = value(&format!("{}n", open.repeat(count)));
            let thread = std::thread::Builder::new().stack_size(256 << 10);
            assert_eq!(thread.spawn(move || outside(&body).len()).unwrap().join().unwrap(), 1);
        }
    }
}

#[test]
fn a_type_admits_its_values_and_no_others() {
    for (text, inside, outside) in [
        ("bool", json!(true), json!(1)),
        ("number", json!(0.5), json!("1")),
        ("-3..3", json!(-3.0), json!(2.5)),
        ("'a]' | \"it's\"", json!("it's"), json!("b")),
        ("0..1[2][1]", json!([[0, 1]]), json!([[0], [1]])),
    ] {
        let declared: DeclaredType = text.parse().unwrap();
        assert!(declared.admits(&inside) && !declared.admits(&outside), "{text}");
        assert_eq!(declared.to_string(), text);
    }
}

#[test]
fn a_wrong_declaration_is_an_error() {
    for (body, message) in [
        (r#"<h:input event="a" type="int"/>"#, "`int` is not a type"),
        (r#"<h:input event="a" type="3..1"/>"#, "the range is empty"),
        (r#"<h:input event="a" type="bool[0]"/>"#, "above 0"),
        (r#"<h:input event="a" typ="bool"/>"#, "no attribute `typ`"),
        (r#"<h:input event="a"/><h:input event="a"/>"#, "declared twice"),
        (r#"<h:input event="a" type="bool"><h:field name="x" type="bool"/></h:input>"#, "both"),
        (r#"<state><h:input event="a"/></state>"#, "cannot stand inside `<state>`"),
    ] {
        let all = loaded(body).report.finish();
        assert!(all.iter().any(|found| found.message().contains(message)), "{all:?}");
    }
}
