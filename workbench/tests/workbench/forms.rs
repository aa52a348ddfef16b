//! Filling in the data of declared events.

use crate::harness::{User, document};

const LAMP: &str = r#"
  <h:input event="dim">
    <h:field name="level" type="1..100"/><h:field name="tint" type="'warm' | 'cold' | '7'"/><h:field name="zones" type="bool[2]"/>
  </h:input>
  <h:input event="sensor.light" type="number"/>
  <h:input event="off"/>
  <state id="dark"><transition event="dim" cond="_event.data.level > 50" target="bright"/><transition event="sensor"/></state>
  <state id="bright"><transition event="off" target="dark"/></state>"#;

fn has_sent(user: &User, event: &str) -> bool {
    user.log().contains(&format!("0.000 ▸ send {event}"))
}

fn pick(user: &User, field: &str, choice: &str) {
    user.click(field);
    user.click(choice);
}

#[test]
fn a_declared_event_offers_its_fields_and_sends_what_is_filled_in() {
    let user = User::with(&document(LAMP));
    assert!(user.find("Field level").is_none() && user.find("Send off").is_some());
    user.click("Fill in dim");
    let offered = ["Field level", "Field tint", "Field zones"].map(|label| {
        format!("{} = {}", user.element(label).accessible_description().unwrap(), user.read(label))
    });
    assert_eq!(offered, ["1..100 = 1", "'warm' | 'cold' | '7' = warm", "bool[2] = [false,false]"]);

    let verdict = || user.element("Fill in dim").accessible_description().unwrap();
    assert_eq!(verdict(), "would be ignored");
    user.fill_in("Field level", "080");
    pick(&user, "Field tint", "7");
    assert_eq!(verdict(), "would be taken");
    user.click("Send dim");
    assert!(
        has_sent(&user, r#"dim {"level":80,"tint":"7","zones":[false,false]}"#),
        "{:?}",
        user.log()
    );
    assert_eq!(user.moment(), "bright 0.000");
}

#[test]
fn a_value_that_does_not_fit_its_field_is_not_sent() {
    let user = User::with(&document(LAMP));
    user.click("Fill in dim");
    user.fill_in("Field level", "101");
    let description = || user.element("Field level").accessible_description().unwrap();
    assert_eq!(description(), "does not fit 1..100");
    user.click("Send dim");
    assert_eq!(user.read("Status"), "`level` is declared as 1..100, and cannot take `101`.");
    user.fill_in("Field level", "100");
    assert_eq!(description(), "1..100");
    assert!(!user.read("Status").contains("level"));
    user.fill_in("Field zones", "true, false");
    user.click("Send dim");
    assert_eq!(user.read("Status"), "`zones` needs a value such as `[false,false]`.");
    assert!(!user.log().concat().contains("send"));
}

#[test]
fn each_form_keeps_what_was_typed_and_a_bare_value_is_the_whole_data() {
    let user = User::with(&document(LAMP));
    user.click("Fill in dim");
    user.fill_in("Field level", "9");
    user.click("Fill in sensor.light");
    assert_eq!(user.read("Field data"), "0");
    user.fill_in("Field data", "-2.5");
    user.click("Send sensor.light");
    assert!(has_sent(&user, "sensor.light -2.5"), "{:?}", user.log());
    user.click("Fill in dim");
    assert_eq!(user.read("Field level"), "9");
    user.click("Fill in dim");
    assert!(user.find("Field level").is_none());
}

#[test]
fn a_form_follows_an_edit_of_its_declaration() {
    let user = User::with(&document(LAMP));
    user.click("Fill in dim");
    pick(&user, "Field tint", "cold");
    user.write("model.scxml", &document(&LAMP.replace("1..100", "10..255")));
    assert_eq!([user.read("Field level"), user.read("Field tint")], ["10", "cold"]);
    user.write("model.scxml", &document(&LAMP.replace("cold", "blue")));
    assert_eq!(user.read("Field tint"), "warm");
    user.click("Send dim");
    assert!(user.log().concat().contains(r#""tint":"warm""#), "{:?}", user.log());
}
