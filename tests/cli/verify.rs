//! `harelay verify`.

use serde_json::{Value, json};

use crate::harness::{Folder, document};

const LOCK: &str = "<state id='shut'><transition event='key' target='open'/></state><state id='open'/><state id='jammed'/>";
const TALLY: &str = "<datamodel><data id='n' expr='0'/></datamodel><state><transition event='up'><script>n++</script></transition></state>";

fn folder() -> Folder {
    Folder::new().with("lock.scxml", document(LOCK)).with("tally.scxml", document(TALLY))
}

#[test]
fn the_status_tells_the_verdict_and_json_the_rest() {
    let outcome = folder().run("verify lock.scxml --deadlock --reach In('open') --format json");
    let mut report: Value = outcome.out.parse().unwrap();
    for check in report["checks"].as_array_mut().unwrap() {
        assert!(check["script"].as_str().unwrap().contains("send key"));
        check.as_object_mut().unwrap().retain(|key, _| key == "kind" || key == "verdict");
    }
    let checks =
        json!([{"kind": "reach", "verdict": "holds"}, {"kind": "deadlock", "verdict": "violated"}]);
    let expected = json!({"states": 2, "complete": true, "inputs": ["key"], "unreachable": ["jammed"], "checks": checks, "warnings": []});
    assert_eq!((outcome.status, report), (Some(1), expected));
    assert_eq!(folder().run("verify crosswalk.scxml").status, Some(0));
    assert_eq!(folder().run("verify tally.scxml --never n<0 --max-states 50").status, Some(3));
    folder().run("verify lock.scxml --never In('opn')").assert_fails(2, "did you mean `open`");
}

#[test]
fn a_witness_loads_its_chart_as_the_search_did() {
    let body = "<state id='outer'><transition event='e' target='bad'/><state><transition event='e'/></state></state><state id='bad'/>";
    let folder = Folder::new().with("chart.scxml", document(body)).with("out/old.txt", "");
    assert!(
        folder
            .run("verify chart.scxml --never In('bad') --witness out/w.events")
            .err
            .contains("is not written")
    );
    assert_eq!(
        folder
            .run(
                "verify chart.scxml --never In('bad') --witness out/w.events --priority outer-first"
            )
            .status,
        Some(1)
    );
    assert!(
        folder.read("out/w.events").contains("model ../chart.scxml\nset priority outer-first\n")
    );
    folder.run("test out/w.events").assert_fails(1, "`expect always !(In('bad'))` failed");
    folder.run("verify chart.scxml --witness chart.scxml").assert_fails(2, "cannot write");
}

#[test]
fn tests_replace_their_own_files_and_no_others() {
    let folder = folder();
    for _ in 0..2 {
        assert!(
            folder
                .run("verify crosswalk.scxml --tests t")
                .err
                .contains("takes 11 of 11 transitions")
        );
    }
    assert!(folder.run("test t --coverage").out.contains("11 of 11 transitions"));
    let folder = folder.with("t/crosswalk-1.events", "send power");
    folder.run("verify crosswalk.scxml --tests t").assert_fails(2, "a script of another origin");
    assert_eq!(folder.read("t/crosswalk-1.events"), "send power");
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_gives_what_is_known_so_far() {
    let endless =
        TALLY.replace("expr='0'", "expr='0' xmlns:h='urn:harelay:scxml:1' h:type='0..999999999'");
    let folder = Folder::new().with("long.scxml", document(&endless));
    let child = folder.command("verify long.scxml --never n==1 --never n<0").spawn().unwrap();
    // The second thread is that of the handler.
    while std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() < 2 {
        std::thread::yield_now();
    }
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    let outcome = crate::harness::Outcome::from(child.wait_with_output().unwrap());
    assert!(
        outcome.out.contains("violated  never n==1")
            && outcome.out.contains("undecided never n<0\n    the search was interrupted")
    );
    assert_eq!(outcome.status, Some(1));
}
