use harelay_statecharts::{Capacity, Compiler};

use super::{execute, execute_with, module, rustc};
use crate::harness::chart;

const GATE: &str = r##"
    <state id="locked">
      <transition event="coin" cond="!enough"><script>count</script></transition>
      <transition cond="enough" target="open"/>
    </state>
    <state id="open">
      <onentry><send event="opened" target="#_parent"/></onentry>
      <transition h:after="1.5s" target="shut"/>
    </state>
    <final id="shut"/>"##;

#[test]
fn the_caller_supplies_the_host_and_the_time() {
    let main = r#"
        struct Coins(u32);
        impl Host for Coins {
            fn enough(&self, _: &Run) -> bool { self.0 >= 2 }
            fn count(&mut self, run: &mut Run) {
                assert!(run.event() == Some(Event::Coin) && run.is_in(State::Locked));
                self.0 += 1;
            }
        }
        let mut gate = const { Machine::new(Coins(0)) };
        assert_eq!(gate.next_deadline(), Some(Duration::ZERO));
        gate.send(Event::Coin).unwrap();
        gate.advance(Duration::from_secs(10)).unwrap();
        assert_eq!((gate.next_deadline(), gate.poll_output()), (None, None));
        gate.send(Event::from_name("coin.gold")).unwrap();
        println!("{:?} {:?}", gate.poll_output(), gate.next_deadline());
        gate.advance(Duration::MAX).unwrap();
        gate.send(Event::Coin).unwrap();
        println!("{:?} {:?} {}", gate.active_states().collect::<Vec<_>>(), gate.now(), gate.is_finished());"#;
    let printed = execute_with(&chart("datamodel='rust'", GATE), &Compiler::new(), main);
    assert_eq!(printed, "Some(Opened) Some(11.5s)\n[Shut] 11.5s true\n");
}

#[test]
fn a_guard_or_an_action_that_is_missing_does_not_compile() {
    let gate = module("gate", &chart("datamodel='rust'", GATE), &Compiler::new());
    let errors =
        rustc(&format!("{gate}impl gate::Host for u8 {{}}"), "--edition 2024 --crate-type lib")
            .unwrap_err();
    assert!(
        errors.contains("not all trait items implemented, missing: `enough`, `count`"),
        "{errors}"
    );
}

#[test]
fn it_needs_only_core_in_every_edition() {
    let body = "<parallel><state><transition event='a'/></state><state/></parallel>";
    let modules = ["document", "round-robin", "random"].map(|order| {
        module(
            &order.replace('-', "_"),
            &chart(&format!("h:regions='{order}'"), body),
            &Compiler::new(),
        )
    });
    for edition in [2015, 2018, 2021, 2024] {
        let options = format!("--edition {edition} --crate-type lib --emit metadata");
        rustc(&format!("#![no_std]\n{}", modules.concat()), &options)
            .unwrap_or_else(|errors| panic!("{errors}"));
    }
}

#[test]
fn each_overflow_is_an_error_that_stays() {
    let twice = |action: &str| {
        format!("<state><transition event='go'>{action}{action}</transition></state>")
    };
    let cases = [
        (twice("<raise event='x'/>"), Capacity::Events, 3, "[Ok(()), Ok(()), Ok(())]"),
        (
            twice("<raise event='x'/>"),
            Capacity::Events,
            1,
            "[Err(EventsFull), Err(EventsFull), Err(EventsFull)]",
        ),
        (
            twice("<send event='x'/>"),
            Capacity::Events,
            0,
            "[Err(EventsFull), Err(EventsFull), Err(EventsFull)]",
        ),
        (
            twice("<send event='x' delay='1s'/>"),
            Capacity::Delayed,
            4,
            "[Ok(()), Ok(()), Err(DelayedFull)]",
        ),
        // The room of cancelled events is used again, though an earlier one still waits.
        (
            twice("<cancel sendid='x'/><send id='x' event='x' delay='9s'/>")
                .replace("<state>", "<state><transition h:after='1s'/>"),
            Capacity::Delayed,
            1,
            "[Ok(()), Ok(()), Ok(())]",
        ),
        (
            twice("<send event='x' target='#_parent'/>"),
            Capacity::Outputs,
            3,
            "[Ok(()), Err(OutputsFull), Err(OutputsFull)]",
        ),
        (
            "<state h:defer='go'/>".to_owned(),
            Capacity::Deferred,
            2,
            "[Ok(()), Ok(()), Err(DeferredFull)]",
        ),
        (
            "<state h:defer='go'/>".to_owned(),
            Capacity::Deferred,
            0,
            "[Err(DeferredFull), Err(DeferredFull), Err(DeferredFull)]",
        ),
        (
            "<state><transition event='go'><raise event='go'/></transition></state>".to_owned(),
            Capacity::Events,
            1,
            "[Err(Loop), Err(Loop), Err(Loop)]",
        ),
    ];
    let (mut modules, mut main, mut expected) = (String::new(), String::new(), String::new());
    for (number, (body, capacity, items, outcomes)) in cases.into_iter().enumerate() {
        modules += &module(
            &format!("c{number}"),
            &chart("", &body),
            &Compiler::new().capacity(capacity, items),
        );
        main += &format!(
            "let mut m = c{number}::Machine::new(()); println!(\"{{:?}}\", [c{number}::Event::Go; 3].map(|go| m.send(go)));"
        );
        expected += &format!("{outcomes}\n");
    }
    assert_eq!(execute(&format!("{modules}fn main() {{ {main} }}")), expected);
}

#[test]
fn the_data_of_an_output_is_its_fields() {
    let send =
        |name: &str, data: &str| format!("<send event='{name}' target='#_parent'>{data}</send>");
    let sends = [
        send(
            "set",
            "<param name='level' expr='1'/><param name='type' expr='true'/><param name='any' expr='null'/>",
        ),
        send("set", "<param name='level' expr='-2.5'/><param name='any' expr='\"a\"'/>"),
        send("list", "<content>[1, {\"a\": 2}]</content>"),
        send("pin", "<content>{\"number\": 13, \"key\": 9223372036854775809}</content>"),
    ];
    let main = "let mut m = Machine::new(()); m.advance(Duration::ZERO).unwrap();
        while let Some(output) = m.poll_output() { println!(\"{output:?}\"); }";
    let printed = execute_with(
        &chart("", &format!("<state><onentry>{}</onentry></state>", sends.concat())),
        &Compiler::new(),
        main,
    );
    let expected = r#"Set { level: 1.0, type_: Some(true), any: Null }
Set { level: -2.5, type_: None, any: Text("a") }
List { data: Json("[1,{\"a\":2}]") }
Pin { number: 13, key: Json("9223372036854775809") }
"#;
    assert_eq!(printed, expected);
}

#[test]
fn a_history_of_the_document_stands_for_its_default() {
    let body =
        "<history id='h'><transition target='b'><log label='default'/></transition></history>
        <state id='a'><transition event='back' target='h'/></state>
        <state id='b'><transition event='on' target='a'/></state>";
    let chart = chart("initial='h'", body);
    let mut network = crate::harness::start(&chart);
    assert_eq!(network.all("log", "label"), ["default"]);
    network.send("on back");
    assert_eq!((network.states(), network.all("log", "label")), ("b".to_owned(), vec![]));
    let main = "let mut m = Machine::with_observer((), |_, record| if let Record::Log(label, _) = record { print!(\"{label} \") });
        m.send(Event::On).unwrap(); m.send(Event::Back).unwrap(); print!(\"{}\", m.is_in(State::B));";
    assert_eq!(execute_with(&chart, &Compiler::new(), main), "default true");
}

#[test]
fn its_size_grows_in_step_with_the_chart() {
    let wide = |size: usize| {
        let region = |n| {
            format!("<state><history id='h{n}' type='deep'><transition target='a{n}'/></history>
            <state id='a{n}'><transition event='e{n}' target='b{n}'/></state>
            <state id='b{n}'><transition event='*' target='h{n}'/><transition h:after='1s' target='a0'/></state></state>")
        };
        format!("<parallel>{}</parallel>", (0..size).map(region).collect::<String>())
    };
    // Each level has a transition to the bottom of the other chain.
    let deep = |size: usize| {
        let chain = |own: char, other: char| {
            let level = |n| {
                format!(
                    "<state id='{own}{n}'><onentry><log/></onentry><transition event='t.n{n} t' target='{other}{size}'/>"
                )
            };
            (1..=size).map(level).collect::<String>() + &"</state>".repeat(size)
        };
        chain('a', 'b') + &chain('b', 'a')
    };
    for shape in [&wide as &dyn Fn(usize) -> String, &deep] {
        let [small, middle, large] = [100, 200, 900]
            .map(|size| Compiler::new().compile(&chart("", &shape(size))).unwrap().len());
        let each = [(middle - small) as f64 / 100.0, (large - middle) as f64 / 700.0];
        assert!(each[1] < 1.02 * each[0], "bytes for each further part: {each:?}");
    }
}
