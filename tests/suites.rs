//! Conformance suites. Other people's are not part of this repository, so their tests are ignored
//! unless asked for:
//!
//!     HARELAY_SUITES=DIR cargo test --test suites -- --ignored --nocapture
//!
//! `DIR` holds `w3c/` and `scion/`; CONTRIBUTING.md says how to get them.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use harelay::engine::Simulation;
use harelay::http::Http;
use harelay::systems::{SystemLoader, Tracer};
use harelay::{Chart, Event, Instance, Loader, Runner, Time};
use serde_json::Value;

type Verdict = Result<(), Box<dyn Error>>;

const INCOMPLETE: &str = "this copy of the suite has another number of cases than it should";

fn suite(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("HARELAY_SUITES").expect("HARELAY_SUITES is not set")).join(name)
}

/// The rows of a tab-separated file, without its header.
fn table(path: &Path) -> Vec<Vec<String>> {
    let text =
        fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    text.lines().skip(1).map(|line| line.split('\t').map(str::to_owned).collect()).collect()
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()))
    {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// Returns how many cases there are.
fn assert_all_pass(name: &str, verdicts: impl Iterator<Item = (String, Verdict)>) -> usize {
    let (mut passed, mut failed) = (0, 0);
    for (case, verdict) in verdicts {
        match verdict {
            Ok(()) => passed += 1,
            Err(error) => {
                failed += 1;
                println!("{case}: {error}");
            }
        }
    }
    println!("{name}: {passed} passed, {failed} failed");
    assert!(passed > 0 && failed == 0);
    passed
}

fn verdict(instance: &Instance) -> Verdict {
    let passed = instance.is_finished() && instance.active_states() == ["pass"];
    if passed { Ok(()) } else { Err(format!("it is in {:?}", instance.active_states()).into()) }
}

fn ends_in_pass(path: &Path) -> Verdict {
    let mut instance = Chart::load(path)?.instantiate();
    instance.advance(Time::from_secs(3600))?;
    verdict(&instance)
}

fn ends_in_pass_with_http(path: &Path) -> Verdict {
    verdict(&Runner::new(Chart::load(path)?.instantiate()).http(Http::bind("127.0.0.1:0")?)?.run()?)
}

/// Returns how many tests there are.
fn w3c(conformance: &str) -> usize {
    let folder = suite("w3c");
    let mut rows = table(&folder.join("manifest.tsv"));
    rows.retain(|row| row[2] == conformance && row[3] == "false");
    let verdicts = rows.iter().map(|row| {
        let run = if row[5] == "http" { ends_in_pass_with_http } else { ends_in_pass };
        (row[0].clone(), row[1].split(',').try_for_each(|file| run(&folder.join(file))))
    });
    assert_all_pass(&format!("w3c-{conformance}"), verdicts)
}

#[test]
#[ignore = "needs HARELAY_SUITES"]
fn the_mandatory_automatic_w3c_tests_pass() {
    assert_eq!(w3c("mandatory"), 158, "{INCOMPLETE}");
}

#[test]
#[ignore = "needs HARELAY_SUITES"]
fn the_optional_automatic_w3c_tests_pass() {
    assert_eq!(w3c("optional"), 33, "{INCOMPLETE}");
}

/// Charts for faults that users have reported against other engines.
#[test]
fn the_regression_cases_pass() {
    let charts = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"), "scxml");
    assert_all_pass(
        "cases",
        charts.iter().map(|chart| (chart.display().to_string(), ends_in_pass(chart))),
    );
}

fn follows(chart: &Path, script: &Value) -> Verdict {
    let mut instance = Chart::load(chart)?.instantiate();
    let check = |mut found: Vec<&str>, expected: &Value| -> Verdict {
        let mut expected: Vec<String> = serde_json::from_value(expected.clone())?;
        expected.sort_unstable();
        found.sort_unstable();
        if found == expected {
            Ok(())
        } else {
            Err(format!("expected {expected:?}, found {found:?}").into())
        }
    };
    instance.advance(Time::ZERO)?;
    check(instance.active_states(), &script["initialConfiguration"])?;
    for step in script["events"].as_array().ok_or("no events")? {
        instance
            .advance(instance.now() + Time::from_millis(step["after"].as_u64().unwrap_or(0)))?;
        instance.send(Event::new(step["event"]["name"].as_str().ok_or("no event name")?))?;
        check(instance.active_states(), &step["nextConfiguration"])?;
    }
    Ok(())
}

/// The one case that the exceptions would skip passes too, so none is skipped.
#[test]
#[ignore = "needs HARELAY_SUITES"]
fn the_scion_cases_pass() {
    let folder = suite("scion");
    let exceptions = table(&folder.join("exceptions.tsv"));
    let verdicts = files(&folder, "scxml").into_iter().map(|chart| {
        let case = chart.strip_prefix(&folder).unwrap().with_extension("").display().to_string();
        let json: Value =
            fs::read_to_string(chart.with_extension("json")).unwrap().parse().unwrap();
        let is_legacy = exceptions.iter().any(|row| row[0] == case && row[1] == "legacySemantics");
        (case, follows(&chart, if is_legacy { &json["legacySemantics"] } else { &json }))
    });
    assert_eq!(assert_all_pass("scion", verdicts), 84, "{INCOMPLETE}");
}

/// They lie beside the suites.
#[test]
#[ignore = "needs HARELAY_SUITES"]
fn the_traces_of_pythonpdevs_are_plotted() {
    for (name, wanted) in [
        ("attributes", "busy from 1 s to 2 s"),
        ("binary", "CoupledProcessor_3.Processor2 counter"),
    ] {
        let svg = harelay::systems::Plot::new()
            .draw(suite(&format!("../traces/pythonpdevs-{name}.xml")))
            .unwrap();
        roxmltree::Document::parse(&svg).unwrap();
        assert!(svg.contains(wanted), "{name}");
    }
}

/// The Modelica classes that are listed in a section of Song's thesis, which lies beside the suites.
fn listings(heading: &str, next_heading: &str) -> String {
    let thesis = fs::read_to_string(suite("../papers/song-devs-infrastructure.txt")).unwrap();
    let (_, rest) = thesis.split_once(heading).unwrap();
    let (section, _) = rest.split_once(next_heading).unwrap();
    let (mut text, mut last_line): (String, Option<String>) = (String::new(), None);
    for line in section.lines().map(str::trim) {
        // The generated Python has classes too, whose first lines end in a colon.
        if let Some(name) = line.strip_prefix("class ")
            && !name.ends_with(':')
        {
            last_line = Some(format!("end {name};"));
        }
        if last_line.is_some() && line != "```" && !line.starts_with("continue ...") {
            text += &line.replace("P.", "P_");
            text.push('\n');
        }
        last_line.take_if(|last| last == line);
    }
    text
}

/// The references are means of 100 runs of an independent interpreter. Each margin is three standard
/// errors of the difference between two such means.
#[test]
#[ignore = "needs HARELAY_SUITES"]
fn the_case_study_runs_as_the_thesis_lists_it() {
    let text = listings("## 4.4 ", "## 4.5 ") + &listings("## 6.4 ", "## 6.5 ");
    let references = [
        ("p1.p_out", 153.4, 2.0),
        ("p2.p_out", 122.1, 2.2),
        ("p3.p_out", 6.0, 1.4),
        ("p3.p_discard", 0.01, 0.05),
    ];
    let (sender, paths) = mpsc::channel();
    for seed in 0..100 {
        let mut chain = SystemLoader::new(Loader::new().seed(seed)).parse(&text).unwrap();
        let (mut tracer, sender) = (Tracer::new(), sender.clone());
        for (port, ..) in references {
            tracer = tracer.track(port);
        }
        let count = tracer.on_sample(move |sample| sender.send(sample.path.to_owned()).unwrap());
        chain.trace(count).unwrap();
        chain.advance(Time::from_secs(1000)).unwrap();
        chain.finish_trace().unwrap();
    }
    let paths: Vec<String> = paths.try_iter().collect();
    for (port, reference, margin) in references {
        let mean = paths.iter().filter(|path| *path == port).count() as f64 / 100.0;
        println!("{port}: {mean} jobs");
        assert!((mean - reference).abs() < margin, "{port}");
    }
}

#[test]
#[ignore = "needs HARELAY_SUITES"]
fn the_mistakes_in_the_generator_of_the_thesis_are_reported_together() {
    let text = listings("## 5.5 ", "## 5.6 ") + &listings("### 6.4.1 ", "### 6.4.2 ");
    let Err(error) = SystemLoader::default().parse(&text) else { panic!("it loads") };
    println!("{error}");
    let count = |word: &str| {
        error.diagnostics().iter().filter(|found| found.message().contains(word)).count()
    };
    assert_eq!(["`;`", "G_IDLE", "g_out"].map(count), [2, 2, 1]);
}
