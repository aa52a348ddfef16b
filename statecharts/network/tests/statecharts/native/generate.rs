//! Random expressions, charts and event data, which mix types freely.

use fastrand::Rng;
use serde_json::{Value, json};

use super::escaped;

/// The events that a random chart has transitions for.
pub(super) const EVENTS: [&str; 4] = ["e0", "e1", "e2", "e3"];

const NUMBERS: &str = "0 -0 1 2 3 -1 -7 7 10 0.5 -0.5 2.5 -2.5 0.1 0.49999999999999994 31 32 255 2147483647
    -2147483648 4294967295 4294967296 9007199254740991 4503599627370497 1e15 1e21 1e-7 5e-324 1.7e308 NaN Infinity
    -Infinity 0xff Math.PI";
const OTHER_LITERALS: &str =
    "true false null undefined '' 'on' 'off' '1' '2.5' '-0' '0x1f' '1e3' 'é😀' 'length' 'x'";
const PLACES: &str =
    "n n m text flag unset list[0] list[2] point.x point.y point.z grid[1][0] counted
    small real mode switched digits[1] table[0][1]";
const WHOLES: &str = "list point grid grid[0] digits table table[1] list.length text.length LIMIT";
const OF_THE_EVENT: &str =
    "_event.name _event.data _event.data.x _event.data.y _event.data.x.y In('a') In('b')";
const OPERATORS: &str = "+ + - * / % & | ^ << >> >>> < <= > >= == != === !== && ||";

const DATA: &str = r#"<datamodel>
    <data id="n" expr="0"/><data id="m" expr="-7"/><data id="text" expr="'on'"/><data id="flag" expr="false"/>
    <data id="unset"/><data id="list" expr="[1, 2, 3]"/><data id="point">{"x": 1.5, "y": "2"}</data>
    <data id="grid" expr="[[1, 2], [3, 4]]"/>
    <data id="small" expr="1" h:type="-7..7"/><data id="real" h:type="number"/>
    <data id="mode" expr="'on'" h:type="'on' | 'off'"/><data id="switched" expr="true" h:type="bool"/>
    <data id="digits" expr="[1, 2, 3]" h:type="0..9[3]"/><data id="table" expr="[[0, 1], [2, 3]]" h:type="number[2][2]"/>
    </datamodel><script>const LIMIT = 3; var counted = 0; let spare;</script>"#;

fn word(rng: &mut Rng, words: &'static str) -> &'static str {
    let words: Vec<&str> = words.split_whitespace().collect();
    words[rng.usize(..words.len())]
}

/// Declares all that a random expression names.
pub(super) fn variables() -> &'static str {
    DATA
}

pub(super) fn expression(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 || rng.usize(..5) == 0 {
        let kinds =
            [NUMBERS, NUMBERS, NUMBERS, OTHER_LITERALS, PLACES, PLACES, WHOLES, OF_THE_EVENT];
        let words = kinds[rng.usize(..kinds.len())];
        return word(rng, words).to_owned();
    }
    let [a, b, c] = [(); 3].map(|()| expression(rng, depth - 1));
    match rng.usize(..20) {
        0 | 1 => format!("{}({a})", word(rng, "- + ! ~")),
        2 => format!("({a} ? {b} : {c})"),
        3 | 4 => format!("Math.{}({a})", word(rng, "abs floor ceil trunc round sign")),
        5 => format!("Math.{}({a}, {b})", word(rng, "min max")),
        6 => format!("{}[{a}]", word(rng, "list digits grid point text unset _event.data")),
        7 => format!("[{a}, {b}]"),
        8 => format!("({{x: {a}, y: {b}}})"),
        9 => format!("`${{{a}}}s`"),
        _ => format!("({a} {} {b})", word(rng, OPERATORS)),
    }
}

/// Half of the guards compare numbers, as most real ones do.
fn guard(rng: &mut Rng) -> String {
    if rng.bool() {
        return expression(rng, 2);
    }
    let [a, b, c] = [(); 3].map(|()| word(rng, "n m small counted LIMIT 0 1 2 -7 2.5"));
    let (operator, comparison) = (word(rng, "+ - * / % &"), word(rng, "< <= > >= == !=="));
    format!(
        "{a} {operator} {b} {comparison} {c}{}",
        ["", " && !flag", " || switched"][rng.usize(..3)]
    )
}

fn place(rng: &mut Rng) -> String {
    match rng.usize(..12) {
        0 => word(rng, "list point digits table table[0] spare later LIMIT unset.x unset.x.y")
            .to_owned(),
        1 => format!(
            "{}[{}]",
            word(rng, "list list digits digits spare"),
            word(rng, "0 1 3 n small")
        ),
        _ => word(rng, PLACES).to_owned(),
    }
}

fn statement(rng: &mut Rng, depth: usize) -> String {
    let value = expression(rng, 2);
    match rng.usize(..10) {
        0 | 1 if depth > 0 => {
            let [yes, no] = [(); 2].map(|()| statement(rng, depth - 1));
            format!("if ({value}) {{\n{yes}\n}} else {no}")
        }
        2 => format!("{}{};", place(rng), word(rng, "++ --")),
        3 => format!("{} {}= {value};", place(rng), word(rng, "+ - * / % | <<")),
        4 => format!("var {} = {value};", word(rng, "later counted small")),
        _ => format!("{} = {value};", place(rng)),
    }
}

fn actions(rng: &mut Rng, depth: usize) -> String {
    (0..rng.usize(1..4)).map(|_| action(rng, depth) + "\n").collect()
}

fn action(rng: &mut Rng, depth: usize) -> String {
    let value = escaped(&expression(rng, 2));
    match rng.usize(..12) {
        0 if depth > 0 => {
            format!(
                r#"<if cond="{value}">{}<else/>{}</if>"#,
                actions(rng, depth - 1),
                actions(rng, depth - 1)
            )
        }
        1 if depth > 0 => {
            let (array, item) =
                (word(rng, "list digits grid _event.data"), word(rng, "item n small"));
            let body = actions(rng, depth - 1);
            format!(
                r#"<foreach array="{array}" item="{item}" index="index"><log expr="[{item}, index]"/>{body}</foreach>"#
            )
        }
        2 | 3 => {
            let statements: Vec<String> = (0..rng.usize(1..4)).map(|_| statement(rng, 2)).collect();
            format!("<script>{}</script>", escaped(&statements.join("\n")))
        }
        4 => format!(
            r#"<send event="echo" namelist="n digits"><param name="x" expr="{value}"/></send>"#
        ),
        5 => format!(r##"<send event="out" target="#_parent"><content expr="{value}"/></send>"##),
        6 | 7 => format!(r#"<log expr="{value}"/>"#),
        _ => format!(r#"<assign location="{}" expr="{value}"/>"#, place(rng)),
    }
}

/// The body of a chart that lies in the subset.
pub(super) fn chart(rng: &mut Rng) -> String {
    let mut states = String::new();
    for id in ["a", "b"] {
        states += &format!(r#"<state id="{id}"><onentry>{}</onentry>"#, action(rng, 1));
        for event in EVENTS {
            let (guard, target) = (escaped(&guard(rng)), word(rng, "a b"));
            states += &format!(
                r#"<transition event="{event}" cond="{guard}" target="{target}">{}</transition>"#,
                actions(rng, 2)
            );
            states += &format!(r#"<transition event="{event}">{}</transition>"#, actions(rng, 1));
        }
        states += "</state>\n";
    }
    format!(
        r#"{DATA}<h:input event="e3"><h:field name="x" type="number"/></h:input>
        <state id="all">{states}<transition event="echo error"><log expr="_event.data"/></transition>
        <transition event="unused"><script>var later</script></transition></state>"#
    )
}

/// Data of any shape.
pub(super) fn data(rng: &mut Rng, depth: usize) -> Value {
    match rng.usize(..if depth == 0 { 4 } else { 10 }) {
        0 => json!(rng.i64(-3..12)),
        1 => json!([0.5, -0.0, 1e21, -2.5, 1e-7, 3.0][rng.usize(..6)]),
        2 => json!(
            ["", " 12 ", "on", "1,2", "0b11", "Infinity", "\u{FEFF}1.", "1_0"][rng.usize(..8)]
        ),
        3 => [json!(null), json!(true), json!(false), json!(u64::MAX)][rng.usize(..4)].clone(),
        4 => (0..rng.usize(..4)).map(|_| data(rng, depth - 1)).collect(),
        5 => {
            let key = word(rng, "7 0 length valueOf toString toJSON __proto__");
            json!({"x": data(rng, depth - 1), key: data(rng, depth - 1)})
        }
        _ => json!({"y": data(rng, depth - 1), "x": data(rng, depth - 1)}),
    }
}
