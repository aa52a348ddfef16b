//! `--save`, `--restore` and `--upgrade`.

use crate::harness::{Folder, document};

const ORDER: &str = r#"<datamodel><data id="total" expr="5"/></datamodel>
    <script>function payable() { return total > 10 }</script>
    <state id="open">
      <onentry><send event="due" delay="2s"/></onentry>
      <transition event="due" cond="payable()" target="paid"/>
    </state>
    <final id="paid"/>"#;

/// A folder with a snapshot of `ORDER`, and with `new.scxml`.
fn edited(from: &str, to: &str) -> Folder {
    let folder = Folder::new()
        .with("old.scxml", document(ORDER))
        .with("new.scxml", document(&ORDER.replace(from, to)));
    assert_eq!(folder.run("run old.scxml --virtual --until 1s --save s.json").status, Some(0));
    folder
}

#[test]
fn an_edited_chart_needs_upgrade_which_reports_on_standard_error() {
    let folder = edited("> 10", "> 0");
    let restore = "run new.scxml --virtual --format jsonl --restore s.json";
    folder.run(restore).assert_fails(2, "the function `payable` has been edited");
    let upgraded = folder.run(&format!("{restore} --upgrade"));
    assert_eq!(upgraded.end(), "final 2.0 [paid]");
    assert_eq!(upgraded.err, "upgrade: replaced the function `payable`\n");
}

#[test]
fn an_upgraded_run_can_be_recorded_and_replayed() {
    let folder = edited("> 10", "> 0");
    folder.run("run new.scxml --virtual --restore s.json --upgrade --record run.events");
    assert!(folder.read("run.events").contains("expect states paid"));
    assert_eq!(folder.run("test run.events").status, Some(0));
}

#[test]
fn upgrade_refuses_a_renamed_active_state_and_needs_a_snapshot() {
    let folder = edited("open", "pending");
    folder
        .run("run new.scxml --virtual --restore s.json --upgrade")
        .assert_fails(2, "no state `open`");
    folder.run("run new.scxml --virtual --upgrade").assert_fails(2, "--restore");
}

#[cfg(unix)]
#[test]
fn a_new_snapshot_file_follows_the_umask_and_a_replaced_one_keeps_its_mode() {
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::new();
    let path = folder.command("run").get_current_dir().unwrap().join("s.json");
    for umask in ["027", "000"] {
        let line =
            format!("umask {umask}; \"$0\" run crosswalk.scxml --virtual --until 1s --save s.json");
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", &line, env!("CARGO_BIN_EXE_harelay")])
            .current_dir(path.parent().unwrap());
        assert!(shell.output().unwrap().status.success());
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}
