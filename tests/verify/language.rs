//! Each part of the language, with a state that is reached only through it and one that it rules out.

use harelay::verify::{Verdict, Verifier};

use crate::{assert_holds, assert_undecided, chart, never, script, standard, verify};

#[test]
fn history_remembers() {
    let body = "<state id='on'><history id='h'><transition target='low'/></history><transition event='off' target='off'/>
        <state id='low'><transition event='up' target='high'><assign location='was' expr='true'/></transition></state><state id='high'/></state>
        <state id='off'><transition event='on' target='h'><assign location='back' expr='true'/></transition></state>
        <datamodel><data id='was' expr='false'/><data id='back' expr='false'/></datamodel>";
    assert_holds(&never("was && In('low')", &chart("", body)));
    assert!(script(&never("back && In('high')", &chart("", body))).matches("send").count() == 3);
}

#[test]
fn a_delayed_event_comes_unless_it_is_cancelled() {
    let body = "<state id='idle'><transition event='arm' target='armed'/><transition event='boom' target='bad'/></state>
        <state id='armed'><onentry><send id='fuse' event='boom' delay='3s'/></onentry><onexit><cancel sendid='fuse'/></onexit>
          <transition event='boom disarm' target='idle'/></state><state id='bad'/>";
    assert_holds(&never("In('bad')", &chart("", body)));
    assert_eq!(
        script(&never("In('bad')", &chart("", &body.replace("sendid='fuse'", "sendid='other'")))),
        "send arm; send disarm; at 3s"
    );
}

#[test]
fn any_number_of_events_may_be_delayed_or_deferred() {
    let count = "<datamodel><data id='n' expr='0' h:type='0..6'/></datamodel>";
    let add = "<assign location='n' expr='Math.min(n + 1, 6)'/>";
    let delayed = format!(
        "{count}<state id='shut'><transition event='ring'><send event='echo' delay='1s'/></transition><transition event='open' target='open'/></state>
         <state id='open'><transition event='echo'>{add}</transition></state>"
    );
    let deferred = format!(
        "{count}<state id='shut' h:defer='ring'><transition event='open' target='busy'/></state>
         <state id='busy'><onentry><send event='rest'/></onentry><transition event='ring'>{add}</transition><transition event='rest' target='open'/></state><state id='open'/>"
    );
    for body in [delayed, deferred] {
        let chart = chart("", &body);
        assert_holds(&never("In('shut') && n > 0", &chart));
        assert_eq!(script(&never("n == 6", &chart)).matches("send ring").count(), 6);
        assert_holds(&standard("loop", &chart));
    }
}

#[test]
fn a_state_between_two_timers_of_one_instant_is_stable() {
    let region = |name: &str| {
        format!(
            "<state><state id='{name}0'><transition h:after='1s' target='{name}1'/></state><state id='{name}1'/></state>"
        )
    };
    let body = format!("<parallel>{}{}</parallel>", region("a"), region("b"));
    for (order, seen, unseen) in [
        ("document", "In('a1') && In('b0')", "In('a0') && In('b1')"),
        ("reverse", "In('a0') && In('b1')", "In('a1') && In('b0')"),
    ] {
        let chart = chart(&format!("datamodel='null' h:regions='{order}'"), &body);
        assert_eq!(script(&never(seen, &chart)), "at 1s");
        assert_holds(&never(unseen, &chart));
    }
}

#[test]
fn a_join_and_the_priority_decide_what_is_taken() {
    let body = "<state id='outer'><transition event='e' target='by_outer'/><parallel>
          <state id='inner'><transition event='e' h:join='ready' target='by_inner'/></state>
          <state><state id='slow'><transition event='warm' target='ready'/></state><state id='ready'/></state></parallel></state>
        <state id='by_outer'/><state id='by_inner'/>";
    assert_eq!(script(&never("In('by_inner')", &chart("", body))), "send warm; send e");
    assert_holds(&never("In('by_inner')", &chart("h:priority='outer-first'", body)));
}

#[test]
fn regions_that_take_turns_or_are_shuffled_can_each_win() {
    let region = |name: &str| {
        format!(
            "<state><transition event='e' cond='flag'/><transition event='go' target='{name}'/></state>"
        )
    };
    let body = format!(
        "<datamodel><data id='flag' expr='true'/></datamodel><parallel>{}{}</parallel><state id='first'/><state id='second'/><state id='third'/>",
        region("first"),
        region("second")
    );
    assert_holds(&never("In('second')", &chart("", &body)));
    for order in ["round-robin", "random"] {
        let chart = chart(&format!("h:regions='{order}'"), &body);
        assert_eq!(never("In('second')", &chart).verdict(), Verdict::Violated, "{order}");
        assert_holds(&never("In('third')", &chart));
    }
}

#[test]
fn each_value_of_a_declared_field_is_tried() {
    let body = "<h:input event='set'><h:field name='a' type='0..99'/><h:field name='on' type='bool'/></h:input>
        <datamodel><data id='sum' expr='0' h:type='0..200'/></datamodel>
        <state><transition event='set' cond='_event.data.on'><assign location='sum' expr='_event.data.a * 2 + 1'/></transition></state>";
    assert_eq!(script(&never("sum == 147", &chart("", body))), r#"send set {"a":73,"on":true}"#);
    assert_holds(&never("sum == 146", &chart("", body)));
    assert_holds(&standard("range", &chart("", body)));
    assert_eq!(
        standard("range", &chart("", &body.replace("0..200", "0..198"))).verdict(),
        Verdict::Violated
    );
}

#[test]
fn data_goes_with_the_chart_s_own_events_and_stays_until_the_next() {
    let body = "<h:input event='key' type='0..3'/><datamodel><data id='keys' expr='[0, 0]'/></datamodel>
        <state id='a'><transition event='key' target='b'/></state>
        <state id='b'><transition h:after='1s' target='c'><send event='told' delay='1s'><param name='k' expr='_event.data'/></send></transition></state>
        <state id='c'><transition event='told'><foreach array='keys' item='old' index='i'><assign location='keys[i]' expr='_event.data.k + i'/></foreach></transition></state>";
    assert_eq!(script(&never("keys[1] == 4", &chart("", body))), "send key 3; at 2s");
    assert_holds(
        &verify(Verifier::new().never("keys[1] > 4").inputs(["key"]), &chart("", body)).checks()[0],
    );
    assert_undecided(&never("keys[1] > 4", &chart("", body)), "`other` may have any data");
}

#[test]
fn an_event_that_nothing_takes_can_enable_an_eventless_transition() {
    let body = r#"<state id='a'><transition event='go' target='b'/></state><state id='b'><transition cond="_event.name == 'knock'" target='c'/></state><state id='c'/>"#;
    assert_eq!(script(&never("In('c')", &chart("", body))), "send go; send knock");
    let wildcard = "<state id='a'><transition event='go'/><transition event='*' target='b'/></state><state id='b'/>";
    assert_eq!(script(&never("In('b')", &chart("", wildcard))), "send other");
}

#[test]
fn two_names_for_one_array_are_not_taken_for_two_arrays() {
    let body = "<datamodel><data id='a' expr='[0]'/><data id='b' expr='a'/></datamodel><state><transition event='e'><script>a[0] = 1</script></transition></state>";
    assert_undecided(&never("b[0] == 1", &chart("", body)), "is not known");
}

#[test]
fn the_end_is_a_stable_state_and_no_deadlock() {
    let body = "<datamodel><data id='n' expr='0'/></datamodel><state><transition event='e' target='end'><script>n = 1</script></transition></state>
        <final id='end'><onexit><script>n = 2</script></onexit></final>";
    let report = verify(Verifier::new().never("n == 1").deadlock(), &chart("", body));
    assert_eq!(
        (script(&report.checks()[0]).as_str(), report.checks()[1].verdict(), report.states()),
        ("send e", Verdict::Holds, 2)
    );
}
