//! Random charts with data. Most of their expressions have types, and the lines that do not are dropped.

use fastrand::Rng;
use serde_json::{Value, json};

/// The events that a random chart has transitions for. The first three are declared.
pub(super) const EVENTS: [&str; 6] = ["dim", "reading", "pick", "plain", "loose", "echo"];

const DECLARATIONS: &str = r#"<h:input event="dim"><h:field name="x" type="0..100"/><h:field name="y" type="-3..3[2]"/></h:input>
<h:input event="probe"><h:field name="x" type="0..100"/><h:field name="y" type="-3..3[2]"/></h:input>
<h:input event="reading" type="number"/><h:input event="pick"><h:field name="x" type="'on' | 'off' | '2'"/></h:input>
<datamodel><data id="n" expr="0"/><data id="m" expr="-7"/><data id="text" expr="'on'"/><data id="flag" expr="false"/>
<data id="unset"/><data id="none" expr="null"/><data id="list" expr="[1, 2.5, 3]"/><data id="twice" expr="m * 2"/>
<data id="point">{"x": 1.5, "y": "2"}</data><data id="spot"/><data id="grid" expr="[[1, 2], [3, 4]]"/>
<data id="small" expr="1" h:type="-7..7"/><data id="byte" expr="200" h:type="0..255"/><data id="tiny" h:type="0..2"/>
<data id="wide" expr="5" h:type="-2147483648..2147483647"/><data id="huge" expr="3" h:type="0..9007199254740991"/>
<data id="real" h:type="number"/><data id="mode" expr="'on'" h:type="'on' | 'off'"/>
<data id="switched" expr="true" h:type="bool"/><data id="digits" expr="[1, 2, 3]" h:type="0..9[3]"/>
<data id="table" h:type="number[2][2]"/></datamodel><script>const LIMIT = 3; var counted = 0; let spare;</script>"#;

const VARIABLES: &str = "n m text flag unset none list twice point spot grid small byte tiny wide huge real mode \
    switched digits table counted spare late";
const FRACTIONS: &str = "-0 0.5 -0.5 2.5 -2.5 0.1 0.49999999999999994 4503599627370497 1e15 1e21 1e-7 5e-324 \
    1.7e308 NaN Infinity -Infinity Math.PI n n m unset none real list[1] point.x grid[1][0] twice counted late";
const WHOLES: &str = "0 1 2 3 -1 -7 7 10 31 32 255 2147483647 -2147483648 4294967295 small small byte tiny wide huge \
    digits[1] digits[small] digits.length LIMIT switched";
const TEXTS: &str = "'' 'on' 'off' '2' 'é😀' 'a\"b' text text mode point.y _event.name";
const OTHERS: &str = "true false null undefined flag switched list digits point spot spot.x grid[0] table \
    table[1][tiny] text.length point.z In('a') In('b') spare";
const OF_THE_EVENT: &str = "_event.data _event.data.x _event.data.x _event.data.y _event.data.y[1]";
const COMPARISONS: &str = "< <= > >= == == != === !==";

/// What an expression is mostly made of.
#[derive(Clone, Copy)]
enum Kind {
    Whole,
    Number,
    Truth,
    Text,
    Any,
}

fn word(rng: &mut Rng, words: &'static str) -> &'static str {
    rng.choice(words.split_whitespace().collect::<Vec<&str>>()).unwrap()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

fn expression(rng: &mut Rng, kind: Kind, depth: usize) -> String {
    let kind = match kind {
        Kind::Number if rng.usize(..4) == 0 => Kind::Whole,
        _ if matches!(kind, Kind::Any) || rng.usize(..14) == 0 => {
            rng.choice([Kind::Whole, Kind::Number, Kind::Truth, Kind::Text, Kind::Any]).unwrap()
        }
        _ => kind,
    };
    if depth == 0 || rng.usize(..6) == 0 {
        let words = match kind {
            _ if rng.usize(..9) == 0 => OF_THE_EVENT,
            Kind::Whole => WHOLES,
            Kind::Number => FRACTIONS,
            Kind::Text => TEXTS,
            Kind::Truth if rng.usize(..4) == 0 => "ready()",
            Kind::Truth | Kind::Any => OTHERS,
        };
        return word(rng, words).to_owned();
    }
    let [a, b] = [(); 2].map(|()| expression(rng, kind, depth - 1));
    match (kind, rng.usize(..16)) {
        (_, 0) => format!("({} ? {a} : {b})", expression(rng, Kind::Truth, depth - 1)),
        (Kind::Truth, 1..4) | (Kind::Text | Kind::Any, ..10) | (_, 1) => {
            format!("({a} {} {b})", word(rng, "&& ||"))
        }
        (Kind::Truth, 4 | 5) => format!("!{}", expression(rng, Kind::Any, depth - 1)),
        (Kind::Truth, _) => {
            let of = rng.choice([Kind::Whole, Kind::Number, Kind::Text, Kind::Any]).unwrap();
            let [a, b] = [(); 2].map(|()| expression(rng, of, depth - 1));
            format!("({a} {} {b})", word(rng, COMPARISONS))
        }
        (Kind::Text, _) => a,
        (Kind::Any, ..13) => format!("[{a}, {b}]"),
        (Kind::Any, _) => format!("({{x: {a}, y: {b}}})"),
        (_, 2) => format!("{}({a})", word(rng, "- - + ~")),
        (_, 3) => format!("Math.{}({a})", word(rng, "abs floor ceil trunc round sign")),
        (_, 4) => format!("Math.{}({a}, {b})", word(rng, "min max")),
        (_, 5 | 6) => format!("Math.{}({a} / {b})", word(rng, "floor ceil trunc round")),
        (_, 7) => format!("{}[{a}]", word(rng, "list digits")),
        (_, 8) => format!("({a} {} {b})", word(rng, "& | ^ << >> >>>")),
        (_, 9) if rng.bool() => "+level()".to_owned(),
        _ => format!("({a} {} {b})", word(rng, "+ + - - * * / % %")),
    }
}

/// A place, and a value that it can probably take.
fn assignment(rng: &mut Rng) -> (String, String) {
    let (places, kind) = match rng.usize(..10) {
        0..4 => {
            ("small small byte tiny wide huge digits[1] digits[tiny] digits[small]", Kind::Whole)
        }
        4..7 => (
            "n m unset none real list[2] point.x spot.x grid[1][0] table[0][tiny] counted late small",
            Kind::Number,
        ),
        7 => ("flag switched", Kind::Truth),
        8 => ("text mode point.y spare", Kind::Text),
        _ => {
            let [a, b] = [Kind::Whole, Kind::Number].map(|kind| expression(rng, kind, 1));
            let whole = [
                ("digits", format!("[1, {a}, {b}]")),
                ("digits", "list".into()),
                ("spot", format!("{{x: {b}}}")),
            ];
            let others = [
                ("table", format!("[[{a}, {b}], [0, 1]]")),
                ("table", "grid".into()),
                ("spot", format!("{{x: 1, k: {a}}}")),
            ];
            let (place, value) = rng.choice([whole, others].concat()).unwrap();
            return (place.to_owned(), format!("({value})"));
        }
    };
    let depth = rng.usize(..3);
    (word(rng, places).to_owned(), expression(rng, kind, depth))
}

fn statement(rng: &mut Rng, depth: usize) -> String {
    let (place, value) = assignment(rng);
    match rng.usize(..10) {
        0 | 1 if depth > 0 => {
            let [yes, no] = [(); 2].map(|()| statement(rng, depth - 1));
            format!("if ({}) {{ {yes} }} else {no}", expression(rng, Kind::Truth, 2))
        }
        2 => format!("{place}{};", word(rng, "++ --")),
        3 => format!("{place} {}= {value};", word(rng, "+ - * / % |")),
        4 => format!("beep(1 * {});", expression(rng, Kind::Number, 1)),
        5 => format!("var local = 1 * {}; n = local;", expression(rng, Kind::Whole, 1)),
        _ => format!("{place} = {value};"),
    }
}

fn joined(rng: &mut Rng, depth: usize) -> String {
    let [a, b] = [(); 2].map(|()| expression(rng, Kind::Any, 1));
    match rng.usize(..4) {
        0 if depth > 0 => format!("'(' + ({a} ? {} : '') + {b}", joined(rng, depth - 1)),
        1 => format!("`${{{a}}}, ${{{b}}}`"),
        _ => format!("'is ' + {a} + {b}"),
    }
}

fn delay(rng: &mut Rng) -> String {
    let count = expression(rng, Kind::Number, 1);
    let delays = [
        format!("{count} + 'ms'"),
        format!("`${{{count}}}s`"),
        "flag ? '1s' : mode".to_owned(),
        "byte * 10 + 'ms'".to_owned(),
    ];
    escaped(&rng.choice(delays).unwrap())
}

/// One line.
fn action(rng: &mut Rng, depth: usize) -> String {
    let [truth, number, whole, any] = [Kind::Truth, Kind::Number, Kind::Whole, Kind::Any]
        .map(|kind| escaped(&expression(rng, kind, 2)));
    match rng.usize(..24) {
        0 | 1 if depth > 0 => format!(
            r#"<if cond="{truth}">{}<else/>{}</if>"#,
            action(rng, depth - 1),
            action(rng, depth - 1)
        ),
        2 if depth > 0 => {
            let (array, item) =
                (word(rng, "list digits table _event.data.y n"), word(rng, "item n small"));
            format!(
                r#"<foreach array="{array}" item="{item}" index="index"><log expr="{item} + ':' + index"/>{}</foreach>"#,
                action(rng, depth - 1)
            )
        }
        3..6 => format!(
            "<script>{}</script>",
            escaped(&format!("{} {}", statement(rng, 1), statement(rng, 1)))
        ),
        6 => format!(
            r#"<send event="back" id="b" namelist="byte" delayexpr="{}"><param name="x" expr="Math.sign({whole}) || 0"/></send>"#,
            delay(rng)
        ),
        7 => format!(
            r#"<send event="told"><param name="x" expr="{whole}"/><param name="y" expr="{any}"/></send>"#
        ),
        8 => format!(
            r##"<send event="out{}" target="#_parent"><content expr="{any}"/></send>"##,
            rng.u32(..)
        ),
        9 => format!(
            r##"<send eventexpr="mode" target="#_parent" namelist="digits tiny"><param name="x" expr="1 * {number}"/></send>"##
        ),
        10 => word(rng, r#"<cancel/> <raise/>"#)
            .replace("<cancel", r#"<cancel sendidexpr="flag ? 'b' : 'c'""#)
            .replace("<raise", r#"<raise event="told""#),
        11 | 12 => format!(r#"<log expr="{}"/>"#, escaped(&joined(rng, 1))),
        13..17 => format!(r#"<log expr="{}"/>"#, [truth, number, whole, any][rng.usize(..4)]),
        _ => {
            let (place, value) = assignment(rng);
            format!(r#"<assign location="{place}" expr="{}"/>"#, escaped(&value))
        }
    }
}

fn actions(rng: &mut Rng) -> String {
    (0..rng.usize(1..4)).map(|_| format!("\n{}\n", action(rng, 1))).collect()
}

/// The body of a chart. Each action, and each transition with a condition, has a line of its own.
pub(super) fn chart(rng: &mut Rng) -> String {
    let mut states = String::new();
    for id in ["a", "b"] {
        let late = if id == "b" {
            r#"<datamodel><data id="late" expr="small * 2"/></datamodel>"#
        } else {
            ""
        };
        states += &format!(
            "<state id=\"{id}\">{late}<onentry>{}</onentry><onexit>\n{}\n</onexit>\n",
            actions(rng),
            action(rng, 0)
        );
        states += &format!(
            "<transition h:afterexpr=\"{}\" cond=\"switched\"><log expr=\"'timer'\"/></transition>\n",
            delay(rng)
        );
        for event in EVENTS {
            let (guard, target) =
                (escaped(&expression(rng, Kind::Truth, 3)), word(rng, "a b over"));
            states +=
                &format!("<transition cond=\"{guard}\" event=\"{event}\" target=\"{target}\"/>\n");
            states += &format!("<transition event=\"{event}\">{}</transition>\n", actions(rng));
        }
        states += "</state>\n";
    }
    states += "<state id=\"probing\">\n";
    for number in 0..40 {
        let value = escaped(&expression(rng, Kind::Any, 1 + number % 4));
        let shown = if number % 5 == 0 { format!("1 / ({value})") } else { value };
        states += &format!(
            "<onentry><log expr=\"{shown}\"/></onentry>\n<onexit>{}</onexit>\n",
            if number % 4 == 0 { action(rng, 0) } else { String::new() }
        );
    }
    states += "<transition target=\"b\"/></state>\n";
    // A logged number does not show the sign of a zero, but its reciprocal does.
    let shown = VARIABLES
        .split_whitespace()
        .map(|name| format!("<log expr=\"{name}\"/>\n<log expr=\"1 / {name}\"/>\n"));
    format!(
        "{DECLARATIONS}<h:input event=\"told\"><h:field name=\"x\" type=\"-9..9\"/></h:input>
<state id=\"all\">\n{states}<final id=\"over\"><donedata>\n<param name=\"x\" expr=\"{}\"/>\n</donedata></final>
<transition event=\"done.state.all\" target=\"a\">\n<log expr=\"_event.data\"/>\n</transition>
<transition event=\"back told\">\n<log expr=\"_event.data\"/>\n</transition>
<transition event=\"probe\" target=\"probing\"/>
<transition event=\"show\">\n{}</transition></state>",
        escaped(&expression(rng, Kind::Truth, 1)),
        shown.collect::<String>()
    )
}

/// Data for an event, which mostly fits it.
pub(super) fn data(rng: &mut Rng, event: &str) -> Option<Value> {
    let number = |rng: &mut Rng| {
        rng.choice([json!(0), json!(2), json!(-3), json!(7), json!(0.5), json!(-0.0), json!(1e21)])
            .unwrap()
    };
    Some(match (event, rng.usize(..8)) {
        (_, 0) => return None,
        (_, 1) => json!({"x": "on", "y": true}),
        ("dim" | "probe", _) => json!({"x": rng.u8(..110), "y": [rng.i8(-3..4), rng.i8(-3..5)]}),
        ("pick", _) => json!({"x": word(rng, "on off 2 2 other")}),
        ("reading", _) | (_, 2) => number(rng),
        _ => json!({"x": number(rng), "y": number(rng)}),
    })
}
