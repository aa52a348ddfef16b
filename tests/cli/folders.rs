//! A folder as a repository of models: `check DIR`, `list DIR` and `show --template`.

use serde_json::{Value, json};

use crate::harness::{Folder, document, system};

const STATION: &str = r#"
    <template name="station" default="steady">
      <parameter name="work"/><input name="in"/><output name="out"/>
      <couple from="in" to="machine"/><couple from="machine" to="out"/>
      <specialisation name="steady"><processor name="machine" time="$work"/></specialisation>
      <specialisation name="erratic"><processor name="machine" time="exponential($work)"/></specialisation>
    </template>"#;

const LINE: &str = r#"
    <template name="line">
      <component name="station" src="../lib/parts.xml" type="station" count="2" work="1 + $i"/>
      <couple from="station[$i]" to="station[$i + 1]"/>
    </template>
    <component name="line" type="line"/>"#;

const TANKS: &str =
    "model Tank parameter Real area; Real h(start = 1); equation der(h) = -h / area; end Tank;
    model Plant Tank left(area = 2); end Plant;";

fn factory(station: &str) -> Folder {
    Folder::new().with("m/lib/parts.xml", system(station)).with("m/app/factory.xml", system(LINE))
}

fn listed(folder: &Folder, name: &str) -> Value {
    let all: Vec<Value> = serde_json::from_str(&folder.run("list m --format json").out).unwrap();
    all.into_iter().find(|entry| entry["name"] == name).unwrap()
}

#[test]
fn a_folder_is_checked_in_order_without_what_is_no_model() {
    let outcome = factory(STATION)
        .with("m/trace.xml", "<trace/>")
        .with("m/.old/wrong.scxml", "<")
        .with("m/target/wrong.scxml", "<")
        .with("m/door.scxml", document("<state/>"))
        .run("check m");
    let files: Vec<&str> =
        outcome.out.lines().filter_map(|line| line.split(": ok").next()).collect();
    assert_eq!(
        files.join(" ").replace('\\', "/"),
        "m/app/factory.xml m/door.scxml m/lib/parts.xml"
    );
    assert_eq!((outcome.status, outcome.err.as_str()), (Some(0), ""));
}

#[test]
fn malformed_models_and_a_folder_without_models_are_errors() {
    let folder =
        Folder::new().with("a/c.scxml", "<").with("b/s.xml", "<system><").with("c/t.xml", "<t/>");
    folder.run("check a").assert_fails(2, "c.scxml:1");
    folder.run("check b").assert_fails(2, "s.xml:1");
    folder.run("check c").assert_fails(2, "there is no model in `c`");
    folder.run("check a --set n=1").assert_fails(2, "not a folder");
}

#[cfg(unix)]
#[test]
fn a_link_to_a_folder_is_not_followed() {
    let models = tempfile::TempDir::new().unwrap();
    std::fs::write(models.path().join("door.scxml"), document("<state/>")).unwrap();
    std::os::unix::fs::symlink(models.path(), models.path().join("again")).unwrap();
    let output = Folder::new().command("check").arg(models.path()).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout).lines().count(), 1);
}

#[test]
fn each_error_of_a_library_is_reported_once() {
    let library = system(
        r#"<template name="dangling"><sink name="s"/><couple from="nobody" to="s"/></template>
           <template name="user"><component name="d" type="dangling"/></template>
           <template name="kinds" default="good">
             <specialisation name="good"/><specialisation name="bad"><snik name="s"/></specialisation>
           </template>
           <template name="hen"><component name="e" type="egg"/></template>
           <template name="egg"><component name="h" type="hen"/></template>"#,
    );
    let user = system(r#"<component name="d" src="../library.xml" type="dangling"/>"#);
    let folder = Folder::new().with("m/library.xml", library).with("m/app/user.xml", user);
    for command in ["check m", "check m/library.xml"] {
        let outcome = folder.run(command);
        for message in ["`nobody`", "found in `kinds` as `bad`", "contain itself"] {
            outcome.assert_fails(2, message);
        }
        assert_eq!(outcome.err.matches(": error: ").count(), 3, "{outcome:?}");
    }
    assert_eq!(listed(&folder, "kinds")["status"], "error");
}

#[test]
fn each_choice_and_specialisation_of_a_system_is_checked() {
    let choices = r#"<parameter name="n" value="1" choices="1 -1"/><sink name="s" count="$n"/>"#;
    let kinds = r#"<system default="a"><specialisation name="a"/><specialisation name="b"><snik name="s"/></specialisation></system>"#;
    let folder = Folder::new().with("choices.xml", system(choices)).with("kinds.xml", kinds);
    folder.run("check choices.xml").assert_fails(2, "with `n` = `-1`");
    folder.run("check kinds.xml").assert_fails(2, "as `b`");
}

#[test]
fn a_parameter_without_a_value_gets_that_of_a_user_or_leaves_its_template_unchecked() {
    let folder = factory(&STATION.replace("exponential($work)", "exponential($wrok)"));
    folder.run("check m").assert_fails(2, "there is no parameter `wrok`");
    let alone = folder.run("check m/lib");
    alone.assert_fails(0, "`station` has not been checked");
    assert!(alone.out.contains("1 unchecked"), "{alone:?}");
}

#[test]
fn the_list_says_what_each_model_has_and_what_uses_it() {
    let folder = factory(STATION)
        .with("m/outer.scxml", document("<state><invoke src='inner.scxml'/></state>"))
        .with("m/inner.scxml", document("<state/>"))
        .with("m/tanks.mo", TANKS);
    let (station, line) = (listed(&folder, "station"), listed(&folder, "line"));
    assert_eq!(station["kind"], "template");
    assert_eq!(station["used_by"], json!(["line"]));
    assert_eq!(station["specialisations"], json!(["steady", "erratic"]));
    assert_eq!(line["parts"][0]["count"], 2);
    assert_eq!(line["size"], json!({"components": 4, "ports": 10, "couplings": 5, "depth": 2}));
    assert_eq!(listed(&folder, "outer")["uses"], json!(["inner"]));
    assert_eq!(listed(&folder, "Tank")["used_by"], json!(["Plant"]));
}

#[test]
fn a_template_is_drawn_with_its_copies_counted_and_closed() {
    let folder = factory(STATION).with("tanks.mo", TANKS);
    let line = folder.run("show m/app/factory.xml --template line --allow-read m").out;
    assert!(line.contains("station ×2") && !line.contains("machine"), "{line}");

    let station = "show m/lib/parts.xml --template station";
    folder.run(station).assert_fails(2, "--set work=VALUE");
    assert!(
        folder.run(&format!("{station} --as erratic --set work=3")).out.contains("exponential(3)")
    );
    folder
        .run(&format!("{station} --as odd --set work=3"))
        .assert_fails(2, "no specialisation `odd`");
    folder.run("show m/lib/parts.xml --template other").assert_fails(2, "no template `other`");
    assert_eq!(folder.run("show tanks.mo --template Tank --set area=2").status, Some(0));
}
