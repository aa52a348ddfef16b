use crate::harness::{CROSSWALK, Folder, document};

#[test]
fn it_writes_the_module_with_the_options_given() {
    let folder = Folder::new();
    let options = "--capacity outputs=3 --priority outer-first";
    let outcome = folder.run(&format!("compile crosswalk.scxml {options} -o light.rs"));
    assert_eq!((outcome.status, &*outcome.out, &*outcome.err), (Some(0), "", ""));
    let module = folder.read("light.rs");
    for part in ["YellowOff,", "const OUTPUTS: usize = 3;", "const OUTER_FIRST: bool = true;"] {
        assert!(module.contains(part), "{part}");
    }
    assert_eq!(folder.run(&format!("compile crosswalk.scxml {options}")).out, module);
}

#[test]
fn a_refusal_names_the_line_and_loses_no_file() {
    let chart = document("<state id='a'>\n<invoke src='crosswalk.scxml'/></state>");
    let folder = Folder::new().with("c.scxml", chart).with("old.rs", "// old");
    folder
        .run("compile c.scxml -o old.rs")
        .assert_fails(2, "c.scxml:2:2: error: `<invoke>` cannot be compiled");
    folder
        .run("compile crosswalk.scxml -o ./crosswalk.scxml")
        .assert_fails(2, "uses that file for something else");
    folder
        .run("compile crosswalk.scxml -o no/such.rs")
        .assert_fails(2, "cannot write `no/such.rs`");
    folder
        .run("compile crosswalk.scxml --capacity timers=3")
        .assert_fails(2, "no capacity `timers`");
    assert_eq!([folder.read("old.rs"), folder.read("crosswalk.scxml")], ["// old", CROSSWALK]);
}
