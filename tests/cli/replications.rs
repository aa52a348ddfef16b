//! `--replications`.

use serde_json::json;

use crate::harness::{Folder, document, system};

fn folder() -> Folder {
    let shop = r#"<system xmlns="urn:harelay:system:1" seed="5"><parameter name="gap" value="1"/>
        <input name="in"/><generator name="door" interval="exponential($gap)"/><sink name="served"/>
        <couple from="door in" to="served"/></system>"#;
    Folder::new().with("shop.xml", shop)
}

#[test]
fn each_replication_is_the_plain_run_with_its_seed() {
    let (folder, run) = (folder(), "run shop.xml --virtual --until 50s --set gap=2 --format jsonl");
    let count = |options: String| {
        folder.run(&format!("{run} {options}")).records()[0]["value"]["count"].clone()
    };
    let counts = [5, 6, 7].map(|seed| count(format!("--seed {seed}")).as_f64().unwrap());
    let mean = counts.iter().sum::<f64>() / 3.0;
    let variance = counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 2.0;
    let margin = 4.302_652_729_7 * (variance / 3.0).sqrt();
    assert!(margin > 0.0);

    let found = count("--replications 3".to_owned());
    for (field, wanted) in [("mean", mean), ("low", mean - margin), ("high", mean + margin)] {
        assert!((found[field].as_f64().unwrap() - wanted).abs() < 1e-8, "{found}");
    }
    let single = json!({"mean": counts[2], "low": null, "high": null});
    assert_eq!(count("--replications 1 --seed 7".to_owned()), single);
}

#[test]
fn each_replication_follows_the_script_and_a_failed_expectation_names_its_seed() {
    let folder = folder()
        .with("a.events", "send a\nsend a")
        .with("b.events", "expect data served.count > 0");
    let outcome = folder.run("run shop.xml --replications 4 --script a.events --format jsonl");
    assert_eq!(
        outcome.records()[0]["value"]["count"],
        json!({"mean": 2.0, "low": 2.0, "high": 2.0})
    );
    assert_eq!(outcome.end(), "script 0.0 []");
    folder
        .run("run shop.xml --replications 4 --script b.events")
        .assert_fails(1, "with seed 5: `expect");
}

#[test]
fn a_fault_names_the_lowest_seed_that_has_one() {
    let risky =
        r#"<generator name="g" start="1" interval="uniform(-1, 9)" limit="2"/><sink name="s"/>"#;
    let folder = Folder::new().with("s.xml", system(risky));
    let fails =
        |seed: &u64| folder.run(&format!("run s.xml --virtual --seed {seed}")).status == Some(1);
    let lowest = (0..200).find(fails).unwrap();
    let outcome = folder.run("run s.xml --replications 200 --format jsonl");
    outcome.assert_fails(1, &format!("with seed {lowest}: "));
    assert_eq!(outcome.records().len(), 1);
    assert!(outcome.end().starts_with("fault"));
}

/// A folder with an endless system, whose chart leaves an error unhandled as it starts.
fn careless() -> Folder {
    let body =
        r#"<chart name="c" src="c.scxml"/><generator name="g" interval="1"/><sink name="s"/>"#;
    let chart = document(r#"<state id="s"><onentry><log expr="missing"/></onentry></state>"#);
    Folder::new().with("s.xml", system(body)).with("c.scxml", chart)
}

#[test]
fn a_warning_is_shown_once_and_records_of_charts_not_at_all() {
    let outcome = careless().run("run s.xml --until 1s --replications 5 --seed 3");
    assert_eq!(outcome.err.matches("unhandled").count(), 1);
    outcome.assert_fails(0, "warning: with seed 3: unhandled");
    assert_eq!(
        outcome.out.lines().nth(1),
        Some("    1.000  end         until, after 5 replications from seed 3")
    );
}

#[cfg(unix)]
#[test]
fn a_signal_ends_replications_that_never_end() {
    use std::io::{BufRead, BufReader};

    let folder = careless();
    let mut child = folder.command("run s.xml --replications 9 --format jsonl").spawn().unwrap();
    let mut warnings = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(warnings.any(|line| line.unwrap().contains("with seed 0")));
    crate::harness::kill("-INT", &child);
    let outcome = crate::harness::Outcome::from(child.wait_with_output().unwrap());
    assert!(outcome.status == Some(0) && outcome.end().starts_with("interrupted"));
    assert_eq!(outcome.records()[0]["replications"], 0);
}

#[test]
fn what_makes_no_sense_with_replications_is_refused() {
    let folder = folder();
    for option in
        ["--csv t.csv", "--trace t.xml", "--track door", "--record r", "--save s", "--speed 2"]
    {
        let outcome = folder.run(&format!("run shop.xml --replications 2 {option}"));
        outcome.assert_fails(2, "cannot be used with");
    }
    folder.run("run crosswalk.scxml --replications 2").assert_fails(2, "takes a system");
    folder.run("run shop.xml --replications 0").assert_fails(2, "above zero");
    let outcome = folder.run(&format!("run shop.xml --replications 2 --seed {}", u64::MAX));
    outcome.assert_fails(2, "pass the greatest");
}

#[test]
fn a_sink_that_gets_nothing_in_some_run_has_no_mean() {
    let run = "run shop.xml --until 1s --replications 20 --format jsonl";
    let result = folder().run(run).records()[0]["value"].clone();
    assert!(result["count"]["mean"].as_f64().unwrap() > 0.0, "{result}");
    assert_eq!(result["mean"], json!({"mean": null, "low": null, "high": null}));
}
