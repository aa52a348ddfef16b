//! The functions that an `ecmascript` chart calls of its host.

use harelay::json::{Value, json};
use harelay::script::Script;
use harelay::{Bindings, Chart, Event, Instance, Time};

use crate::harness::chart;

/// `keep` adds its arguments to the context, and returns the first of them.
fn bindings() -> Bindings<Vec<Value>> {
    Bindings::<Vec<Value>>::new()
        .function("keep", |kept, arguments, _| {
            kept.extend_from_slice(arguments);
            Ok(arguments.first().cloned().unwrap_or_default())
        })
        .function("refuse", |_, _, _| Err("no power".into()))
        .function("explode", |_, _, _| panic!("bang"))
        .function("announce", |_, _, step| {
            step.raise("raised");
            step.output("sent");
            Ok(json!([step.event().map(Event::name), step.is_in("s"), step.now().to_string()]))
        })
        .with_saved_context()
}

/// A chart that runs `script` on `go`, and keeps the text of any error.
fn scripted(prologue: &str, script: &str) -> Chart {
    let body = format!(
        r#"{prologue}<state id="s">
             <transition event="go"><script><![CDATA[{script}]]></script></transition>
             <transition event="error"><script>keep('error')</script></transition>
             <transition event="raised"><script>keep('raised')</script></transition>
           </state>"#
    );
    chart("", &body)
}

fn bound(chart: &Chart) -> Instance {
    chart.instantiate_with(&bindings(), Vec::new()).unwrap()
}

fn kept(instance: &Instance) -> Value {
    instance.context::<Vec<Value>>().unwrap().as_slice().into()
}

/// What a script has kept after one `go`.
fn kept_by(script: &str) -> Value {
    let mut instance = bound(&scripted("", script));
    instance.send("go").unwrap();
    kept(&instance)
}

fn thrown_by(call: &str) -> String {
    let kept = kept_by(&format!("try {{ {call} }} catch (error) {{ keep(String(error)) }}"));
    kept[0].as_str().unwrap().to_owned()
}

#[test]
fn a_function_decides_a_condition_and_gets_the_charts_values() {
    let chart = chart(
        "",
        r#"<datamodel><data id="level" expr="keep(2) + 1"/></datamodel>
           <state id="a">
             <transition event="go" cond="keep(_event.data)" target="b"><script>keep(level, level / 2)</script></transition>
           </state>
           <state id="b"/>"#,
    );
    let mut instance = bound(&chart);
    instance.send(Event::new("go").with_data(false)).unwrap();
    assert!(instance.is_in("a"));
    instance.send(Event::new("go").with_data(true)).unwrap();
    assert!(instance.is_in("b"));
    assert_eq!(kept(&instance), json!([2, false, true, 3, 1.5]));
}

#[test]
fn a_function_is_called_from_outside_the_subset_too() {
    assert_eq!(
        kept_by("for (const n of [1, 2]) keep({n, list: [`#${n}`]}.list)"),
        json!([["#1"], ["#2"]])
    );
    assert_eq!(kept_by("[7].map((n) => keep(n)).forEach((n) => keep(n + 1))"), json!([7, 8]));
    assert_eq!(kept_by("Promise.resolve(1).then(keep); keep(0)"), json!([0, 1]));
}

#[test]
fn values_are_copied_both_ways_and_keep_the_sign_of_zero() {
    assert_eq!(kept_by("const a = [1]; keep(a).push(2); keep(a)"), json!([[1], [1]]));
    assert_eq!(kept_by("keep(1 / keep(-0) < 0)").to_string(), "[-0.0,true]");
}

#[test]
fn an_argument_that_json_would_change_is_a_type_error() {
    for (argument, what) in [
        ("undefined", "undefined"),
        ("[0 / 0]", "NaN"),
        ("1 / 0", "an infinite number"),
        ("() => 1", "a function"),
        ("new Map()", "an object of a class"),
        ("1n", "a BigInt"),
        ("((a) => (a.a = a))({})", "a cycle"),
        ("Array(1e4).fill(Array(1e4).fill('long'.repeat(1e3)))", "more than"),
    ] {
        let thrown = thrown_by(&format!("keep(1, {argument})"));
        let wanted =
            format!("TypeError: the host takes only JSON, and argument 2 of keep has {what}");
        assert!(thrown.starts_with(&wanted), "{thrown}");
    }
}

#[test]
fn a_recursion_through_the_copy_of_an_argument_meets_the_stacks_limit() {
    let thrown = thrown_by("const o = { get x() { return keep(o) } }; keep(o)");
    assert!(thrown.starts_with("RangeError"), "{thrown}");
}

#[test]
fn an_error_of_a_function_is_thrown() {
    assert_eq!(thrown_by("refuse()"), "Error: no power");
    assert_eq!(kept_by("keep(1); refuse(); keep(2)"), json!([1, "error"]));
}

#[test]
fn a_panic_stops_the_chart_even_if_the_script_catches_it() {
    let mut instance = bound(&scripted("", "try { explode() } catch {} keep(1)"));
    let fault = instance.send("go").unwrap_err();
    assert!(fault.to_string().contains("the function `explode` panicked: bang"), "{fault}");
    assert_eq!(kept(&instance), json!([]));
}

#[test]
fn a_name_that_is_bound_as_no_function_stays_a_reference_error() {
    assert_eq!(thrown_by("missing()"), "ReferenceError: missing is not defined");
    let chart = chart(
        "",
        r#"<state id="a"><transition cond="ready()" target="b"/></state><state id="b"/>"#,
    );
    let bindings = Bindings::<()>::new().guard("ready", |(), _| true);
    let mut instance = chart.instantiate_with(&bindings, ()).unwrap();
    let _ = instance.send("go");
    assert!(!instance.is_in("b"));
}

#[test]
fn a_function_sees_its_step_and_can_raise_and_send() {
    let mut instance = bound(&scripted("", "keep(announce())"));
    instance.advance(Time::from_secs(2)).unwrap();
    instance.send("go").unwrap();
    assert_eq!(kept(&instance), json!([["go", true, "2s"], "raised"]));
    assert_eq!(instance.poll_output().unwrap().message.name(), "sent");
}

#[test]
fn what_a_chart_declares_hides_a_function() {
    let prologue = r#"<datamodel><data id="refuse" expr="1"/></datamodel><script>function explode() { return 2 }</script>"#;
    let mut instance = bound(&scripted(
        prologue,
        "keep(refuse + explode(), Object.keys(globalThis).includes('keep'))",
    ));
    instance.send("go").unwrap();
    assert_eq!(kept(&instance), json!([3, false]));
}

#[test]
fn a_function_cannot_have_a_name_of_ecmascripts_own() {
    let bindings = bindings().function("parseInt", |_, _, _| Ok(0.into()));
    let error = scripted("", "").instantiate_with(&bindings, Vec::new()).unwrap_err();
    assert!(error.to_string().contains("`parseInt` cannot be bound"), "{error}");
}

#[test]
fn an_invoked_chart_calls_the_same_functions() {
    let child =
        r#"<scxml><state><onentry><script>keep('child')</script></onentry></state></scxml>"#;
    let mut instance =
        bound(&chart("", &format!("<state><invoke><content>{child}</content></invoke></state>")));
    instance.advance(Time::ZERO).unwrap();
    assert_eq!(kept(&instance), json!(["child"]));
}

#[test]
fn a_function_can_run_another_chart_that_has_functions_of_its_own() {
    let bindings =
        bindings().function("inner", |_, _, _| Ok(kept_by("keep([typeof inner].join())")));
    let outer = scripted("", "for (const n of [1]) keep(inner(), _event.name)");
    let mut instance = outer.instantiate_with(&bindings, Vec::new()).unwrap();
    instance.send("go").unwrap();
    assert_eq!(kept(&instance), json!([["undefined"], "go"]));
}

#[test]
fn a_restored_chart_goes_on_as_the_saved_one_does_and_repeats_no_call() {
    for (prologue, script) in [
        (r#"<datamodel><data id="n" expr="keep(1)"/></datamodel>"#, "n = keep(n * 2)"),
        ("<script>var n = keep(1); function twice() { n = keep(n * 2) }</script>", "twice()"),
    ] {
        let chart = scripted(prologue, script);
        let (mut first, mut second) = (bound(&chart), bound(&chart));
        first.send("go").unwrap();
        second.restore(&first.snapshot().unwrap().to_string().parse().unwrap()).unwrap();
        for instance in [&mut first, &mut second] {
            instance.send("go").unwrap();
            assert_eq!(kept(instance), json!([1, 2, 4]));
        }
        assert_eq!(first.snapshot().unwrap().to_string(), second.snapshot().unwrap().to_string());
    }
}

#[test]
fn a_chart_that_holds_or_has_changed_a_function_is_not_saved() {
    for script in
        ["globalThis.mine = keep", "keep.count = 1", "Object.getPrototypeOf(globalThis).more = 1"]
    {
        let mut instance = bound(&scripted("", script));
        instance.send("go").unwrap();
        assert!(instance.snapshot().is_err(), "{script}");
    }
}

#[test]
fn an_expectation_does_not_call_the_application() {
    let script = Script::parse("expect data keep(true)").unwrap();
    let error = script.run(bound(&scripted("", ""))).unwrap_err();
    assert!(
        error.to_string().contains("`keep` cannot be called from outside the chart"),
        "{error}"
    );
}

#[test]
fn a_bound_function_answers_for_itself_whatever_a_script_says() {
    let script =
        Script::parse("function keep 9\nfunction other 5\nsend go\nexpect action keep").unwrap();
    let instance = script.run(bound(&scripted("", "keep(keep(1) + other())"))).unwrap();
    assert_eq!(kept(&instance), json!([1, 6]));
}

#[cfg(feature = "systems")]
mod recordings {
    use std::sync::mpsc;

    use harelay::Loader;
    use harelay::script::{self, Stepper};
    use harelay::systems::SystemLoader;

    use super::*;
    use crate::harness::timeless;

    fn records(instance: &mut Instance) -> mpsc::Receiver<String> {
        let (sender, records) = mpsc::channel();
        instance.listen(move |record| _ = sender.send(harelay::json::to_string(record).unwrap()));
        records
    }

    /// Records a run, checks that its replay without the application has the same trace, and returns the recording.
    fn record(mut instance: Instance, events: &[&str]) -> String {
        let folder = tempfile::tempdir().unwrap();
        let (file, live) = (folder.path().join("run.events"), records(&mut instance));
        let running = timeless(instance).record(&file).unwrap().spawn();
        for event in events {
            _ = running.send(*event);
        }
        let has_failed = running.stop().is_err();

        let script = Script::load(&file).unwrap();
        let mut replay = script.chart(Loader::new()).unwrap().instantiate();
        let replayed = records(&mut replay);
        let outcome = script.run(replay);
        assert_eq!(outcome.is_err(), has_failed, "{outcome:?}");
        assert_eq!(Vec::from_iter(replayed.try_iter()), Vec::from_iter(live.try_iter()));
        std::fs::read_to_string(file).unwrap().split_once('\n').unwrap().1.to_owned()
    }

    #[test]
    fn a_recording_has_each_call_with_its_arguments_and_what_it_gave() {
        let chart = scripted(
            "<script>keep()</script>",
            "console.log(keep(0.1, 'a # b'), announce()); refuse()",
        );
        let expected = r#"binds announce explode keep refuse
call keep []
expect states s
call keep [0.1,"a # b"] return 0.1
call keep ["raised"] return "raised"
call keep ["error"] return "error"
call announce [] raise raised output sent return ["go",true,"0s"]
call refuse [] fail "no power"
send go
expect output sent
expect states s
"#;
        assert_eq!(record(bound(&chart), &["go"]), expected);
    }

    #[test]
    fn a_native_run_records_each_call_once_also_if_quickjs_takes_over() {
        let data = r#"<datamodel><data id="n" expr="1"/></datamodel>"#;
        for (value, is_native) in [("keep(n)", true), ("keep(n).toFixed ? n : 0", false)] {
            let chart = scripted(data, &format!("n = {value}; keep(n + 1)"));
            let mut instance = bound(&chart);
            instance.send("go").unwrap();
            assert_eq!(!harelay_statecharts::tools::has_interpreter(&instance), is_native);

            let recording = record(bound(&chart), &["go"]);
            let calls: Vec<&str> =
                recording.lines().filter(|line| line.starts_with("call")).collect();
            assert_eq!(calls, ["call keep [1] return 1", "call keep [2] return 2"]);
        }
    }

    #[test]
    fn a_replay_has_the_functions_that_the_application_had() {
        let script = "console.log(typeof explode, typeof missing, globalThis['ann' + 'ounce']())";
        assert!(record(bound(&scripted("", script)), &["go"]).contains("call announce"));
    }

    #[test]
    fn a_recorded_panic_is_a_fault_again() {
        assert!(
            record(bound(&scripted("", "explode()")), &["go"])
                .contains(r#"call explode [] panic "bang""#)
        );
    }

    #[test]
    fn a_recording_can_begin_with_a_snapshot() {
        let chart = scripted("<script>var n = 1</script>", "console.log(n = keep(n * 2))");
        let mut instance = bound(&chart);
        instance.send("go").unwrap();
        let recording = record(instance, &["go"]);
        assert!(recording.starts_with("restore ") && recording.contains("call keep [4] return 4"));
    }

    #[test]
    fn a_stepper_replays_the_calls_of_a_systems_charts() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let ticking = r#"<scxml xmlns:h="urn:harelay:scxml:1"><datamodel><data id="n" expr="keep(1)"/></datamodel>
            <state id="s"><transition h:after="1s" target="s"><assign location="n" expr="keep(n + 1)"/></transition></state>
        </scxml>"#;
        let system = r#"<system xmlns="urn:harelay:system:1"><chart name="a" src="c.scxml"/><chart name="b" src="c.scxml"/></system>"#;
        std::fs::write(path("c.scxml"), ticking).unwrap();
        std::fs::write(path("s.xml"), system).unwrap();
        let loader = SystemLoader::default().bindings(&bindings(), Vec::new);
        let mut live = Stepper::new(loader.load(path("s.xml")).unwrap().into());
        live.record(path("run.events")).unwrap();
        for _ in 0..4 {
            live.step().unwrap();
        }
        live.finish().unwrap();
        assert!(
            std::fs::read_to_string(path("run.events"))
                .unwrap()
                .contains("call b.keep [4] return 4")
        );
        script::run(path("run.events")).unwrap();

        let script = Script::load(path("run.events")).unwrap();
        let run = script.model(SystemLoader::default()).unwrap().into();
        let mut replay = Stepper::with_script(run, script).unwrap();
        while replay.next_input().is_some() {
            replay.step().unwrap();
        }
        assert_eq!(
            replay.run_mut().values("b", 9).into_iter().find(|(path, _)| path == "b.n").unwrap().1,
            4
        );
    }
}
