//! `harelay test`, recordings and snapshots.

use crate::harness::Folder;

#[test]
fn test_reports_each_script_and_explains_a_failure() {
    let outcome = Folder::new()
        .with("crosswalk.events", "expect in red")
        .with("more/late.events", "model ../crosswalk.scxml\nwait 8s\nexpect states red")
        .run("test .");
    for part in ["late.events:3:", "expect states red", "green", "the last steps", "8.000"] {
        outcome.assert_fails(1, part);
    }
    assert!(outcome.out.ends_with("1 passed, 1 failed\n"), "{outcome:?}");
}

#[test]
fn test_finds_nothing_to_pass_in_an_empty_folder() {
    Folder::new().run("test .").assert_fails(2, "no *.events file");
}

#[test]
fn coverage_lists_what_no_script_reached() {
    let outcome = Folder::new()
        .with("a.events", "model crosswalk.scxml\nwait 16s")
        .with("b.events", "model ./crosswalk.scxml\nsend police\nwait 1s")
        .run("test . --coverage");
    let missed: Vec<_> = outcome.out.lines().filter(|line| line.contains("never")).collect();
    assert_eq!(missed.len(), 6, "{outcome:?}");
    assert!(missed.iter().any(|line| line.ends_with("never entered: state off")), "{missed:?}");
}

#[test]
fn junit_is_xml_whatever_the_script_says() {
    let folder = Folder::new()
        .with("a&b.events", "model crosswalk.scxml\nexpect output light \"<x>]]>\" # \u{1}")
        .with("crosswalk.events", "expect in red");
    assert_eq!(folder.run("test . --junit report.xml").status, Some(1));
    let text = folder.read("report.xml");
    let report = roxmltree::Document::parse(&text).unwrap();
    let all = |name| report.descendants().filter(move |node| node.has_tag_name(name));
    assert_eq!((all("testcase").count(), all("failure").count()), (2, 1));
    assert!(all("failure").all(|node| node.text().unwrap().contains("<x>]]>")), "{text}");
}

#[test]
fn a_recording_replays_to_the_same_trace() {
    let folder = Folder::new();
    let options = "run crosswalk.scxml --virtual --format jsonl";
    let input = "button\nwait 3s\npolice {\"by\": \"me\"}\n";
    let live = folder.pipe(input, &format!("{options} --until 5s --record live.events"));
    assert!(folder.read("live.events").contains(r#"expect output light {"colour":"dark"}"#));
    let [live, replay] =
        [live, folder.run(&format!("{options} --script live.events"))].map(|outcome| {
            assert_eq!(outcome.status, Some(0), "{outcome:?}");
            outcome.records().split_last().unwrap().1.to_vec()
        });
    assert_eq!(live, replay);
    assert_eq!(folder.run("test live.events").status, Some(0));
}

#[test]
fn a_restored_run_goes_on_where_the_saved_one_stopped() {
    let folder = Folder::new().with("other.scxml", "<scxml><state id='s'/></scxml>");
    let run =
        |more: &str| folder.run(&format!("run crosswalk.scxml --virtual --format jsonl {more}"));
    let mut halves = run("--until 9s --save s.json").records();
    halves.pop();
    halves.extend(run("--until 20s --restore s.json").records());
    assert_eq!(halves, run("--until 20s").records());
    folder.run("run other.scxml --restore s.json").assert_fails(2, "different chart");
    run("--restore other.scxml").assert_fails(2, "other.scxml:1:1: error: the snapshot is damaged");
}
