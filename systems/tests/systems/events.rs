//! The blocks that make, hold and count events.

use harelay_engine::{Simulation, Time};
use harelay_statecharts::{Event, Limits, Loader};
use harelay_systems::SystemLoader;

use crate::harness::{assert_near, document, number_at, samples, system, times};

#[test]
fn a_generator_keeps_to_its_start_and_its_limit_and_stops_when_told() {
    assert_eq!(times(r#"<generator name="g" interval="2s"/>"#, "g.out", 6.0), [2.0, 4.0, 6.0]);
    assert_eq!(
        times(r#"<generator name="g" interval="2" start="0.5" limit="2"/>"#, "g.out", 9.0),
        [0.5, 2.5]
    );
    let stopped = r#"<generator name="g" interval="1"/><generator name="end" interval="2.5"/><couple from="end" to="g.stop"/>"#;
    assert_eq!(times(stopped, "g.out", 9.0), [1.0, 2.0]);
}

#[test]
fn each_distribution_has_its_mean_and_its_deviation() {
    for (distribution, mean, deviation) in [
        ("uniform(2, 8)", 5.0, 3_f64.sqrt()),
        ("integer(1, 6)", 3.5, (35.0_f64 / 12.0).sqrt()),
        ("exponential(4)", 4.0, 4.0),
        ("normal(-3, 2)", -3.0, 2.0),
        ("triangular(0, 3, 9)", 4.0, 3.5_f64.sqrt()),
    ] {
        let mut drawn = system(&format!(
            r#"<generator name="g" interval="1" value="{distribution}"/><sink name="s" measure="value"/><couple from="g" to="s"/>"#
        ));
        assert_near(number_at(&mut drawn, "s.mean", 20_000.0), mean, 0.03 * deviation);
        assert_near(number_at(&mut drawn, "s.deviation", 0.0), deviation, 0.04 * deviation);
    }
}

#[test]
fn a_block_s_draws_depend_on_the_seed_and_its_path_alone() {
    let draws = |seed: u64, others: &str| {
        let text = document(&format!(r#"{others}<generator name="g" interval="exponential(1)"/>"#));
        samples(
            &mut SystemLoader::new(Loader::new().seed(seed)).parse(&text).unwrap(),
            "g.out",
            20.0,
        )
    };
    assert_eq!(draws(1, ""), draws(1, r#"<generator name="h" interval="exponential(1)"/>"#));
    assert_ne!(draws(1, ""), draws(2, ""));
}

#[test]
fn a_processor_serves_in_order_and_discards_what_has_no_room() {
    let body = r#"<generator name="g" interval="1" limit="4"/><processor name="p" time="10" queue="1"/><couple from="g" to="p"/>"#;
    assert_eq!(times(body, "p.out", 99.0), [11.0, 21.0]);
    assert_eq!(times(body, "p.discard", 99.0), [3.0, 4.0]);
}

#[test]
fn a_job_that_comes_as_another_leaves_takes_its_place() {
    let body = r#"<generator name="g" interval="1"/><processor name="p" time="1" queue="0"/><couple from="g" to="p"/>"#;
    assert_eq!(number_at(&mut system(body), "p.discarded", 50.0), 0.0);
}

#[test]
fn a_queue_lets_one_job_go_for_each_ready() {
    let body = r#"<generator name="g" interval="1" limit="5"/><queue name="q" capacity="2"/><delay name="d" time="10"/>
        <couple from="g" to="q"/><couple from="q" to="d"/><couple from="d" to="q.ready"/>"#;
    assert_eq!(times(body, "q.out", 99.0), [1.0, 11.0, 21.0]);
    assert_eq!(times(body, "q.discard", 99.0), [4.0, 5.0]);
}

#[test]
fn messages_overtake_one_another_in_a_delay() {
    let body = r#"<generator name="g" interval="1" limit="3"/><delay name="d" time="10 - 3 * id"/><couple from="g" to="d"/>"#;
    assert_eq!(times(body, "d.out", 99.0), [4.0, 6.0, 8.0]);
}

#[test]
fn a_switch_goes_by_its_control_or_by_the_message() {
    let parts = r#"<generator name="g" interval="1" limit="4"/><couple from="g" to="s"/>"#;
    let controlled = format!(
        r#"{parts}<switch name="s"/><step name="c" at="3"/><couple from="c" to="s.control"/>"#
    );
    assert_eq!(times(&controlled, "s.yes", 9.0), [3.0, 4.0]);
    assert_eq!(
        times(&format!(r#"{parts}<switch name="s" cond="id % 2 == 0"/>"#), "s.no", 9.0),
        [1.0, 3.0]
    );
}

#[test]
fn events_go_in_and_out_by_the_names_of_the_ports() {
    let mut relay = system(
        r#"<input name="ping"/><output name="pong"/><delay name="d" time="1"/><couple from="ping" to="d"/><couple from="d" to="pong"/>"#,
    );
    assert!(relay.send("pin").unwrap_err().to_string().contains("no input `pin`"));
    relay.send(Event::new("ping").with_data(7)).unwrap();
    relay.advance(Time::INFINITY).unwrap();
    let output = relay.poll_output().unwrap();
    assert_eq!(
        (output.time, output.message),
        (Time::from_secs(1), Event::new("pong").with_data(7))
    );
}

#[test]
fn a_fault_names_its_block_and_its_place_and_ends_the_run() {
    let mut limits = Limits::default();
    (limits.queued_events, limits.microsteps) = (10, 100);
    let feed = r#"<generator name="g" interval="1"/><couple from="g" to="b"/>"#;
    for (block, message) in [
        (r#"<processor name="b"/>"#, "in `b` at 1s: `time`: the event `job"),
        (r#"<delay name="b" time="2 - id"/>"#, "-1 is not a time"),
        (r#"<processor name="b" time="1h"/>"#, "past the limit of 10 queued events"),
        (r#"<integrator name="b"/>"#, "it needs a number"),
        (
            r#"<delay name="b" time="0"/><delay name="c" time="0"/><couple from="b" to="c"/><couple from="c" to="b"/>"#,
            "system.b, system.c",
        ),
    ] {
        let text = document(&format!("{feed}\n{block}"));
        let mut system = SystemLoader::new(Loader::new().limits(limits)).parse(&text).unwrap();
        let fault = system.advance(Time::from_secs(99)).unwrap_err().to_string();
        assert!(fault.starts_with("<system>:2:2") && fault.contains(message), "{fault}");
        assert_eq!(system.next_deadline(), None);
    }
}

#[test]
fn intervals_and_services_that_are_no_whole_nanoseconds_do_not_drift() {
    let mut line = system(
        r#"<generator name="g" interval="1/3e6"/><processor name="even" time="1/3e6" queue="0"/>
        <processor name="slow" time="1/1.5e6"/><couple from="g" to="even slow"/>"#,
    );
    line.advance(Time::from_millis(10)).unwrap();
    let counts = ["g.count", "even.finished", "even.discarded", "slow.finished"];
    assert_eq!(counts.map(|path| line.value(path).unwrap()), [30_000, 29_999, 0, 14_999]);
}
