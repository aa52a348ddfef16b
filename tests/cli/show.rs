use crate::harness::{CROSSWALK, Folder, document};

#[test]
fn the_format_is_the_one_that_is_asked_for_or_that_the_file_s_name_says() {
    let folder = Folder::new();
    for (options, start) in [
        ("-o a.svg", "<svg"),
        ("-o a.picture", "<svg"),
        ("-o a.DOT", "digraph"),
        ("-o a.mmd", "stateDiagram"),
        ("--format dot -o b.svg", "digraph"),
        ("--devs -o b.mmd", "flowchart"),
    ] {
        let outcome = folder.run(&format!("show crosswalk.scxml {options}"));
        assert_eq!((outcome.status, &*outcome.out, &*outcome.err), (Some(0), "", ""));
        assert!(folder.read(options.rsplit(' ').next().unwrap()).starts_with(start), "{options}");
    }
    for options in ["", " -o -"] {
        assert_eq!(folder.run(&format!("show crosswalk.scxml{options}")).out, folder.read("a.svg"));
    }
}

#[test]
fn a_refusal_names_the_line_and_loses_no_file() {
    let chart = document("<state id='a'>\n<transition target='b'/></state>");
    let folder = Folder::new().with("c.scxml", chart).with("old.svg", "old");
    folder.run("show c.scxml -o old.svg").assert_fails(2, "c.scxml:2:21: error: unknown target");
    folder
        .run("show crosswalk.scxml -o crosswalk.scxml")
        .assert_fails(2, "uses that file for something else");
    assert_eq!([folder.read("old.svg"), folder.read("crosswalk.scxml")], ["old", CROSSWALK]);
}
