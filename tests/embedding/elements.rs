//! Action elements of a foreign namespace, which the host binds.

use harelay::{Bindings, Chart, Loader, script};

use crate::harness::timeless;

const LAMP: &str = r#"<scxml xmlns:lamp="urn:lamp" xmlns:x="urn:other" datamodel="null">
  <state id="off">
    <transition event="on"><if cond="In('off')"><lamp:glow colour="red" x:level="1 &lt; 2">soft</lamp:glow></if></transition>
    <transition event="burn"><lamp:glow/><raise event="glowing"/></transition>
    <transition event="glowing" target="lit"/>
    <transition event="error.execution" target="broken"/>
  </state>
  <state id="lit"/>
  <state id="broken"/>
</scxml>"#;

fn loader() -> Loader {
    Loader::new().action_namespace("urn:lamp")
}

fn bindings() -> Bindings<String> {
    Bindings::<String>::new().element("urn:lamp", "glow", |seen, element, step| {
        *seen = format!(
            "{} {:?} {}",
            element.name(),
            Vec::from_iter(element.attributes()),
            element.text()
        );
        match element.attribute("colour") {
            Some(_) => step.raise("glowing"),
            None => step.fail("no colour"),
        }
    })
}

fn lamp() -> harelay::Instance {
    loader().parse(LAMP).unwrap().instantiate_with(&bindings(), String::new()).unwrap()
}

#[test]
fn the_host_gets_an_elements_attributes_and_text() {
    let mut lamp = lamp();
    lamp.send("on").unwrap();
    assert_eq!(
        lamp.context::<String>().unwrap(),
        r#"glow [("colour", "red"), ("x:level", "1 < 2")] soft"#
    );
    assert!(lamp.is_in("lit"));
}

#[test]
fn an_element_that_fails_ends_its_block() {
    let mut lamp = lamp();
    lamp.send("burn").unwrap();
    assert!(lamp.is_in("broken"));
}

#[test]
fn an_element_is_an_error_unless_the_loader_knows_its_namespace() {
    let error = Chart::parse(LAMP).unwrap_err();
    assert!(error.diagnostics().iter().any(|found| found.code() == Some("unknown-element")));
    assert!(error.to_string().contains("action_namespace"), "{error}");
}

#[test]
fn an_element_that_is_not_bound_is_refused_with_its_place() {
    let other = Bindings::<()>::new().element("urn:other", "glow", |(), _, _| {});
    let error = loader().parse(LAMP).unwrap().instantiate_with(&other, ()).unwrap_err().to_string();
    assert!(
        error.contains(":3:") && error.contains("`<glow>` of `urn:lamp` is not bound"),
        "{error}"
    );
}

#[test]
fn no_element_can_stand_in_one_of_the_host() {
    let error = loader().parse(&LAMP.replace("soft", "<log/>")).unwrap_err();
    assert!(error.to_string().contains("only the attributes and the text"), "{error}");
}

#[test]
fn a_recording_has_the_namespace_and_what_an_element_did() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.events");
    let running = timeless(lamp()).record(&file).unwrap().spawn();
    running.send("on").unwrap();
    running.stop().unwrap();
    let expected = "\nnamespace urn:lamp\nexpect states off\naction glow raise glowing\nsend on\nexpect action glow\nexpect states lit\n";
    let recording = std::fs::read_to_string(&file).unwrap();
    assert!(recording.ends_with(expected), "{recording}");
    script::run(&file).unwrap();
}
