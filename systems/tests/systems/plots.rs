//! Pictures of traces.

use harelay_engine::{Simulation, Time};
use harelay_systems::{Plot, Tracer};

use crate::harness::{Folder, system};
use crate::traces::{LINE, awkward};

fn traced(body: &str, seconds: u64) -> Folder {
    let (folder, mut system) = (Folder::new(), system(body));
    system.trace(Tracer::new().xml(folder.path("t.xml"))).unwrap();
    system.advance(Time::from_secs(seconds)).unwrap();
    folder
}

/// The titles of the lanes, the states and the marks.
fn titles(plot: Plot, folder: &Folder) -> Vec<String> {
    let svg = plot.draw(folder.path("t.xml")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let titles = document.descendants().filter(|node| node.has_tag_name("title"));
    titles.map(|title| title.text().unwrap().split(';').next().unwrap().to_owned()).collect()
}

#[test]
fn a_lane_shows_states_and_both_kinds_of_event_within_the_range() {
    let plot = Plot::new()
        .model("p[0]")
        .attribute("phase")
        .from(Time::from_secs(2))
        .to(Time::from_millis(3500));
    assert_eq!(
        titles(plot, &traced(LINE, 9)),
        [
            "p[0] phase",
            "busy from 2 s to 2.5 s",
            "idle from 2.5 s to 3 s",
            "busy from 3 s to 3.5 s",
            "external event at 3 s",
            "internal event at 2.5 s"
        ]
    );
}

#[test]
fn an_expression_has_one_lane_or_one_for_each_model_that_it_fits() {
    let folder = traced(LINE, 4);
    assert_eq!(
        titles(Plot::new().expression("inside + finished"), &folder),
        ["p[0] inside + finished", "p[1] inside + finished"]
    );
    assert_eq!(
        titles(Plot::new().expression("if(f.out < 2, 'low', 'high')"), &folder)[1..],
        ["low from 0 s to 1 s", "high from 1 s to 4 s"]
    );
}

#[test]
fn a_curve_follows_the_signal_between_its_messages() {
    let svg =
        Plot::new().draw(traced(r#"<function name="f" expr="t * t"/>"#, 10).path("t.xml")).unwrap();
    let path =
        svg.lines().find(|line| line.contains("fill=\"none\"")).unwrap().split('"').nth(1).unwrap();
    let points: Vec<Vec<f64>> = path[1..]
        .split('L')
        .map(|point| point.split(' ').map(|part| part.parse().unwrap()).collect())
        .collect();
    let (first, last) = (&points[0], points.last().unwrap());
    assert!(points.len() > 100);
    for point in &points {
        let [across, up] =
            [0, 1].map(|axis| (point[axis] - first[axis]) / (last[axis] - first[axis]));
        assert!((up - across * across).abs() < 0.01, "{point:?}");
    }
}

#[test]
fn a_long_trace_gives_a_small_picture() {
    let body = r#"<generator name="g" interval="0.01"/><processor name="p" time="0.005"/><couple from="g" to="p"/>"#;
    assert!(Plot::new().draw(traced(body, 50).path("t.xml")).unwrap().len() < 200_000);
}

#[test]
fn users_text_stays_text() {
    let titles = titles(Plot::new(), &awkward("<script>&\""));
    assert!(titles.contains(&"<script>&\" from 0 s to 1 s".to_owned()), "{titles:?}");
}

#[test]
fn a_state_may_be_plain_text_or_elements_of_the_model_s_own() {
    let event = |time: u32, state: &str| {
        format!(
            "<event><model>m</model><time>{time}.0</time><kind>IN</kind><state>{state}</state></event>"
        )
    };
    for (on, off) in
        [("<![CDATA[on]]>", "off"), ("<state>on</state><![CDATA[x]]>", "<state>off</state>")]
    {
        let folder = Folder::new().with(
            "t.xml",
            format!("<trace>{}{}{}</trace>", event(0, on), event(1, off), event(2, on)),
        );
        assert_eq!(
            titles(Plot::new(), &folder)[..3],
            ["m state", "on from 0 s to 1 s", "off from 1 s to 2 s"]
        );
    }
}

#[test]
fn what_cannot_be_drawn_is_refused_with_its_cause() {
    let whole = traced(LINE, 4).read("t.xml");
    for (text, plot, message) in [
        (&whole[..whole.len() / 2], Plot::new(), "t.xml:"),
        ("", Plot::new(), "no `<trace>`"),
        ("<scxml/>", Plot::new(), "not a trace"),
        ("<trace/>", Plot::new(), "has no events"),
        ("<trace>\n<event><time>soon</time></event></trace>", Plot::new(), "t.xml:2:"),
        (&whole, Plot::new().model("q"), "no model `q`"),
        (&whole, Plot::new().attribute("phaes"), "did you mean `phase`"),
        (&whole, Plot::new().expression("1 +"), "1 +"),
        (&whole, Plot::new().from(Time::from_secs(5)), "outside the trace"),
    ] {
        let error =
            plot.draw(Folder::new().with("t.xml", text).path("t.xml")).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_trace_may_declare_another_encoding() {
    let trace = b"<?xml version='1.0' encoding='ISO-8859-1'?><trace><event><model>caf\xe9</model><time>0</time></event></trace>";
    assert_eq!(titles(Plot::new(), &Folder::new().with("t.xml", trace)), ["café "]);
}

#[test]
fn overlaid_curves_share_an_axis_and_have_a_colour_and_a_name_each() {
    let folder = traced(LINE, 4);
    let plot = Plot::new().attribute("f.out").attribute("p[0].phase").expression("4 * (t < 9)");
    assert_eq!(
        titles(plot.clone().overlay(), &folder)[..3],
        ["f.out", "4 * (t < 9)", "p[0] phase"]
    );

    let svg = plot.overlay().draw(folder.path("t.xml")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let curves: Vec<_> =
        document.descendants().filter(|node| node.attribute("fill") == Some("none")).collect();
    assert_ne!(curves[0].attribute("stroke"), curves[1].attribute("stroke"));
    let heights = |nth: usize| {
        let points = curves[nth].attribute("d").unwrap().split('L');
        points.map(|point| point.split_once(' ').unwrap().1.parse().unwrap()).collect::<Vec<f64>>()
    };
    let (ramp, level) = (heights(0), heights(1));
    assert_eq!(level[0], ramp[0].midpoint(ramp[ramp.len() - 1]));
}

#[test]
fn an_overlay_of_no_curves_changes_nothing_and_one_of_too_many_is_refused() {
    let (folder, states) = (traced(LINE, 4), Plot::new().attribute("phase"));
    let trace = folder.path("t.xml");
    assert_eq!(states.draw(&trace), states.overlay().draw(&trace));

    let folder = traced(r#"<constant name="c" count="25" value="$i"/>"#, 1);
    let error = Plot::new().overlay().draw(folder.path("t.xml")).unwrap_err();
    assert_eq!(error.message(), "25 curves in one lane are past the limit of 24");
}
