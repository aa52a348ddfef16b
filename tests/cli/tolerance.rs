//! `--tolerance`, and the `tolerance` line of scripts.

use crate::harness::{Folder, system};

fn folder() -> Folder {
    let decay = r#"<integrator name="x" initial="1"/><gain name="rate" factor="-1"/>
        <couple from="x" to="rate"/><couple from="rate" to="x"/>"#;
    Folder::new().with("decay.xml", system(decay))
}

#[test]
fn a_recording_keeps_the_tolerance() {
    let folder = folder();
    let live = folder.run("run decay.xml --virtual --until 1s --tolerance 1e-8 --record r.events");
    assert!(folder.read("r.events").starts_with("model decay.xml\ntolerance 1e-8\n"));
    assert_eq!(folder.run("run decay.xml --virtual --until 1s --script r.events").out, live.out);
    assert_eq!(folder.run("test r.events").status, Some(0));
}

#[test]
fn a_tolerance_that_makes_no_sense_is_refused() {
    let folder = folder().with("decay.events", "tolerance nan");
    folder.run("test decay.events").assert_fails(2, "decay.events:1:11: error: a tolerance is");
    for command in ["run", "check", "show"] {
        for value in ["0", "-1e-8", "nan", "fine"] {
            folder
                .run(&format!("{command} decay.xml --tolerance {value}"))
                .assert_fails(2, "tolerance");
        }
    }
}
