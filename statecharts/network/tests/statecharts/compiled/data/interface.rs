//! What a program sees of a compiled chart with data.

use harelay_statecharts::Compiler;

use crate::compiled::{execute_with, module, rustc};
use crate::harness::chart;

const LAMP: &str = r##"
    <datamodel>
      <data id="itemCount" expr="2" h:type="0..3"/><data id="offset" expr="-1" h:type="-200..5"/>
      <data id="mode" expr="'dark'"/><data id="last"/><data id="at" expr="({x: 1, y: [true, false]})"/>
    </datamodel>
    <h:input event="dim"><h:field name="level" type="0..100"/></h:input>
    <h:input event="reading" type="number"/>
    <state id="on" h:invariant="offset != 5">
      <transition event="dim" cond="isReady(mode)">
        <assign location="mode" expr="_event.data.level > 50 ? 'very bright' : 'dark'"/>
        <send event="dimmed" target="#_parent" namelist="mode"><param name="rest" expr="100 - _event.data.level"/></send>
        <script>itemCount++; beep(itemCount)</script>
      </transition>
      <transition event="reading"><assign location="last" expr="_event.data / 2"/></transition>
      <transition event="move"><assign location="offset" expr="_event.data.by"/></transition>
    </state>"##;

const HOST: &str = "
    struct Board(Vec<u8>);
    impl Host for Board {
        fn is_ready(&self, _: &Run, _: types::Mode) -> bool { true }
        fn beep(&mut self, run: &mut Run, count: u8) { self.0.extend([count, run.data().item_count]) }
    }
    let mut lamp = Machine::with_observer(Board(Vec::new()), |_, record| if let Record::Error(reason) = record { println!(\"{reason}\") });";

fn printed(body: &str, main: &str) -> String {
    execute_with(&chart("datamodel='ecmascript'", body), &Compiler::new(), main)
}

#[test]
fn variables_events_outputs_and_functions_have_rust_types() {
    let main = r#"
        let Data { item_count, offset, mode, last, at } = *lamp.data();
        let _: (u8, i16, types::Mode, Option<f64>, f64, [bool; 2]) = (item_count, offset, mode, last, at.x, at.y);
        println!("{:?}", lamp.data());
        lamp.send(Event::Dim { level: 70_u8 }).unwrap();
        lamp.send(Event::Reading(7.0)).unwrap();
        assert_eq!(lamp.poll_output(), Some(Output::Dimmed { mode: types::Mode::VeryBright, rest: 30_u8 }));
        println!("{} {:?} {:?}", lamp.data().mode, lamp.data().last, lamp.host().0);"#;
    assert_eq!(
        printed(LAMP, &format!("{HOST}{main}")),
        "Data { item_count: 2, offset: -1, mode: Dark, last: None, at: At { x: 1.0, y: [true, false] } }\n\
         very bright Some(3.5) [3, 3]\n"
    );
}

#[test]
fn what_is_declared_holds() {
    let main = r#"
        for event in [Event::Dim { level: 1 }, Event::Dim { level: 1 }, Event::Dim { level: 101 }, Event::Reading(f64::NAN), Event::from_name("dim")] {
            lamp.send(event).unwrap();
        }
        assert_eq!((lamp.data().item_count, lamp.host().0.len()), (3, 2));
        println!("{}", lamp.send(Event::from_name("move")).unwrap_err());
        lamp.send(Event::Move { by: 6 }).unwrap();
        println!("{}", lamp.send(Event::Move { by: 5 }).unwrap_err());
        assert_eq!(lamp.advance(Duration::ZERO), Err(Error::Invariant(9)));"#;
    let expected = [
        "line 13: `itemCount` is declared as 0..3, and cannot take the value",
        "the field `level` of `dim` is declared as 0..100, and is something else",
        "the data of `reading` is declared as number, and is something else",
        "the field `level` of `dim` is declared as 0..100, and is something else",
        "the field `by` of `move` is not of the type that was inferred for it; declare that with `<h:input>`",
        "line 16: `offset` is declared as -200..5, and cannot take the value",
        "the invariant on line 9 does not hold",
    ];
    assert_eq!(printed(LAMP, &format!("{HOST}{main}")).lines().collect::<Vec<_>>(), expected);
}

#[test]
fn results_are_those_of_ecmascript() {
    let cases = [
        ("seven / 2", "Number(3.5)"),
        ("Math.round(-seven / 2.8)", "Integer(-2)"),
        ("Math.round(-whole / 2)", "Integer(-3)"),
        ("Math.floor(-whole / 2)", "Integer(-4)"),
        ("Math.max(seven, 0 / 0)", "Number(NaN)"),
        ("1 / Math.min(0, -seven * 0)", "Number(-inf)"),
        ("1 / (-whole % 7)", "Number(-inf)"),
        ("-seven % 4", "Integer(-3)"),
        ("[1, 2][whole]", "Null"),
        ("whole << 29", "Integer(-536870912)"),
        ("'7' == seven && '7' !== seven", "Bool(true)"),
        ("'at ' + [seven / 1e8, null] + seven * 1e21", "Built(at 7e-8,7e+21)"),
    ];
    let logs = cases.map(|(term, _)| {
        format!(r#"<log expr="{}"/>"#, term.replace('&', "&amp;").replace('<', "&lt;"))
    });
    let body = format!(
        r#"<datamodel><data id="seven" expr="7"/><data id="whole" expr="7" h:type="0..9"/></datamodel>
           <state><onentry>{}</onentry></state>"#,
        logs.concat()
    );
    let main = r#"Machine::with_observer((), |_, record| if let Record::Log(_, value) = record { println!("{value:?}") }).advance(Duration::ZERO).unwrap()"#;
    assert_eq!(printed(&body, main).lines().collect::<Vec<_>>(), cases.map(|(_, value)| value));
}

#[test]
fn a_chart_that_declares_its_ranges_has_no_floating_point() {
    let body = r#"
        <datamodel><data id="sum" expr="0" h:type="-9999..9999"/><data id="last" h:type="0..99[4]"/></datamodel>
        <h:input event="add" type="-100..100"/>
        <state><transition event="add" cond="-_event.data % 2 != 1 &amp;&amp; last[sum] + 1 != 3">
          <assign location="sum" expr="Math.round((sum * 3 + Math.abs(_event.data)) / 4)"/>
          <script>var half = sum >> 1; last = [half, Math.max(sum, 0), 0, 0]; sum = sum / _event.data</script>
          <foreach array="last" item="one"><script>sum += one; beep(sum - 1)</script></foreach>
          <send event="tick" delayexpr="sum * 10 + 'ms'" namelist="sum"/><log expr="'sum: ' + sum"/>
        </transition></state>"#;
    let source = module("sums", &chart("datamodel='ecmascript'", body), &Compiler::new());
    let own_part = source.split("From here on").next().unwrap();
    let computing = own_part.lines().filter(|line| line.contains("self.run.data"));
    let has_float =
        |line: &&str| ["f64", "remainder", "whole_within"].iter().any(|sign| line.contains(sign));
    assert!(computing.clone().count() > 8);
    assert_eq!(computing.filter(has_float).collect::<Vec<_>>(), [""; 0]);
    for edition in [2015, 2018, 2021, 2024] {
        let options = format!("--edition {edition} --crate-type lib --emit metadata");
        rustc(&format!("#![no_std]\n{source}"), &options)
            .unwrap_or_else(|errors| panic!("{errors}"));
    }
}

#[test]
fn a_chart_without_data_has_none_of_its_items() {
    let body = r##"<state><onentry><log expr="1"/><send event="e"><param name="n" expr="2"/></send></onentry></state>"##;
    let source = module("plain", &chart("datamodel='ecmascript'", body), &Compiler::new());
    for item in
        ["struct Data", "Unfit", "Built", "Invariant", "Record::Error", "mod types", "With data"]
    {
        assert!(!source.contains(item), "{item}");
    }
}

#[test]
fn names_and_strings_of_any_kind_stay_apart_from_the_code() {
    let body = r##"
        <datamodel><data id="type" expr="'&quot;); {x} \\ */'"/><data id="Option" expr="''"/><data id="self" expr="({fn: 'Self', 'a b': 1, aB: 2})"/></datamodel>
        <state><transition event="unfit other"><assign location="Option" expr="_event.data.match ? 'None' : 'none'"/>
          <log expr="type + '{}' + Option"/><log expr="self"/><script>match(type)</script></transition></state>"##;
    let main = r#"
        struct Any;
        impl Host for Any { fn match_(&mut self, _: &mut Run, _: types::Type) {} }
        let mut machine = Machine::with_observer(Any, |_, record| if let Record::Log(_, Value::Built(text)) = record { println!("{text}") });
        machine.send(Event::Unfit_2 { match_: false }).unwrap();
        assert_eq!(machine.data().option, types::Option_2::None_2);"#;
    assert_eq!(printed(body, main), "\"); {x} \\ */{}none\n{\"fn\":\"Self\",\"a b\":1,\"aB\":2}\n");
}

#[test]
fn a_chart_of_the_rust_data_model_can_declare_inputs_and_invariants() {
    let body = r#"<h:input event="key" type="0..9"/><state id="a"><transition event="key" cond="is_odd" target="b"/></state><state id="b"/>"#;
    let main = r#"
        struct Keys;
        impl Host for Keys { fn is_odd(&self, run: &Run) -> bool { matches!(run.event(), Some(Event::Key(key)) if key % 2 == 1) } }
        let mut machine = Machine::new(Keys);
        println!("{:?}", [2, 11, 3].map(|key| machine.send(Event::Key(key))));"#;
    let chart = chart(r#"datamodel='rust' h:invariant="In('a')""#, body);
    assert_eq!(
        execute_with(&chart, &Compiler::new(), main),
        "[Ok(()), Ok(()), Err(Invariant(1))]\n"
    );
}

/// The variants of `Event` that have data, each on one line.
fn events_with_data(body: &str) -> String {
    let source = module("events", &chart("datamodel='ecmascript'", body), &Compiler::new());
    let variants = source.split("pub enum Event {").nth(1).unwrap().split("Unfit(").next().unwrap();
    let lines = variants.lines().map(str::trim).filter(|line| !line.starts_with("///"));
    lines.filter(|line| line.contains(['(', '{', ':', '}'])).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_data_of_events_is_inferred_from_its_use() {
    let data =
        "<datamodel><data id='n' expr='0'/><data id='byte' expr='0' h:type='0..255'/></datamodel>";
    let keep = "<assign location='n' expr='_event.data.v'/>";
    let cases = [
        ("<transition event='e'><assign location='byte' expr='_event.data'/></transition>".to_owned(), "E(i32),"),
        ("<transition event='e'><assign location='n' expr='_event.data.v || 1'/></transition>".to_owned(), "E { v: Option<f64>, },"),
        ("<transition event='e' cond='_event.data.v !== null'/>".to_owned(), "E { v: Option<f64>, },"),
        ("<transition event='e' cond='_event.data &amp;&amp; _event.data.v'/>".to_owned(), "E(Option<types::E>),"),
        ("<transition event='e' cond='_event.data.v.length > 0'/>".to_owned(), "E { v: &'static str, },"),
        (format!(r#"<onexit><if cond="_event.name == 'f'">{keep}</if></onexit><transition event='e f' target='s'/>"#), "F { v: f64, },"),
        (format!(r#"<transition event='e f'><if cond="_event.name == 'f'"><else/>{keep}</if></transition>"#), "E { v: f64, },"),
        (r#"<transition event='e'/><transition cond="_event.name == 'f' &amp;&amp; _event.data.v > 3" target='end'/>"#.to_owned(), "F { v: f64, },"),
        (format!("<transition event='e'><script>n++</script></transition><transition cond='n > 1' target='end'>{keep}</transition>"), "E { v: f64, },"),
    ];
    for (content, expected) in cases {
        assert_eq!(
            events_with_data(&format!("{data}<state id='s'>{content}</state><final id='end'/>")),
            expected,
            "{content}"
        );
    }
    let declared = format!(
        "{data}<h:input event='f'/><state id='s'><onexit>{keep}</onexit><transition event='e f' target='s'/></state>"
    );
    assert_eq!(events_with_data(&declared), "E { v: f64, },");
}

#[test]
fn a_table_is_looked_up_by_a_choice_and_a_loop_may_read_records_that_change_elsewhere() {
    let body = r#"
        <datamodel><data id="prices" expr="({tea: 2, cake: 3.5})"/><data id="sum" expr="0"/>
          <data id="orders" expr="[{what: 'tea'}, {what: 'tea'}]"/></datamodel>
        <state><transition event="more"><assign location="orders[1].what" expr="'cake'"/></transition>
          <transition event="pay"><foreach array="orders" item="order"><script>sum += prices[order.what]</script></foreach></transition>
        </state>"#;
    let main = r#"let mut till = Machine::new(());
        for event in [Event::Pay, Event::More, Event::Pay] { till.send(event).unwrap(); }
        println!("{}", till.data().sum)"#;
    assert_eq!(printed(body, main), "9.5\n");
}
