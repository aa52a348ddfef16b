//! Once its buffers have grown, a chart allocates nothing for an event without data.

use harelay_engine::Time;
use harelay_statecharts::Event;
use harelay_statecharts::tools::has_interpreter;

use crate::harness::chart;

fn allocations(body: &str) -> u64 {
    let mut instance = chart("", body).instantiate();
    instance.advance(Time::ZERO).unwrap();
    let mut round = || {
        let before = instance.is_in("a");
        instance.send(Event::new("t")).unwrap();
        assert_ne!(instance.is_in("a"), before);
        instance.send(Event::new("unknown.to.the.chart")).unwrap();
        instance.advance(instance.now() + Time::from_secs(1)).unwrap();
        while instance.poll_output().is_some() {}
    };
    let first = allocation_counter::measure(|| (0..10).for_each(|_| round()));
    assert!(first.count_total > 0, "the counter is not counting");
    allocation_counter::measure(|| (0..1000).for_each(|_| round())).count_total
}

#[test]
fn nor_with_hierarchy_regions_history_queries_or_done_events() {
    let body = r#"
        <state id="a"><transition event="t" target="h"/></state>
        <parallel id="p">
          <history id="h" type="deep"><transition target="x"/></history>
          <transition event="t" cond="In('y1')" target="a"/>
          <state id="x"><state><transition target="x9"/></state><final id="x9"/></state>
          <state id="y"><state id="y1"><onentry><raise event="a.name.that.is.too.long.to.be.inline"/></onentry></state></state>
        </parallel>"#;
    assert_eq!(allocations(body), 0);
}

#[test]
fn nor_with_timers_sends_cancels_or_outputs() {
    let body = r##"
        <state id="a">
          <onentry><send id="late" event="never" delay="1h"/><send event="soon" delay="1ms"/></onentry>
          <onexit><cancel sendid="late"/><send event="out" target="#_parent"/></onexit>
          <transition h:after="1ms"/><transition event="t" target="b"/>
        </state>
        <state id="b"><transition h:after="1h" target="a"/><transition event="t" target="a"/></state>"##;
    assert_eq!(allocations(body), 0);
}

#[test]
fn nor_with_guards_and_assignments() {
    let body = r#"<datamodel><data id="n" expr="0"/></datamodel>
        <state id="a"><transition event="t" cond="n % 2 == 0" target="b"><assign location="n" expr="n + 1"/></transition></state>
        <state id="b"><transition event="t" cond="n % 2 == 1" target="a"><assign location="n" expr="n + 1"/></transition></state>"#;
    assert_eq!(allocations(body), 0);
}

#[test]
fn a_chart_that_counts_takes_less_than_4_kib_for_an_instance() {
    let body = r#"<datamodel><data id="n" expr="0"/></datamodel>
        <state id="a"><transition event="t" cond="n % 2 == 0" target="b"><assign location="n" expr="n + 1"/></transition></state>
        <state id="b"><transition event="t" target="a"><assign location="n" expr="n + 1"/></transition></state>"#;
    let (chart, mut kept) = (chart("", body), None);
    let counted = allocation_counter::measure(|| {
        let instance = kept.insert(Box::new(chart.instantiate()));
        for _ in 0..10 {
            instance.send("t").unwrap();
        }
    });
    // QuickJS would allocate where the counter does not see it.
    assert!(kept.is_some_and(|instance| !has_interpreter(&instance)));
    assert!(counted.bytes_max < 4096, "{counted:?}");
}

#[test]
fn nor_with_scripts_arrays_and_declarations() {
    let body = r#"<datamodel><data id="n" expr="0" h:type="0..2"/><data id="seen" expr="[0, 0, 0]" h:type="number[3]"/>
          <data id="mode" expr="'idle'"/></datamodel><h:input event="other" type="bool"/>
        <state id="a" h:invariant="mode != 'busy'"><transition event="t" cond="_event.name == 't'" target="b">
          <script>n = (n + 1) % 3; if (n != 1) seen[n]++; mode = 'busy'</script></transition></state>
        <state id="b"><transition event="t" target="a"><assign location="mode" expr="'idle'"/></transition></state>"#;
    assert_eq!(allocations(body), 0);
}
