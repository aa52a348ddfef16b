//! The charts that are verified, for any number of regions.

/// Philosophers round a table, who each take the left fork first. They are stuck once all have done so.
pub(crate) fn philosophers(count: usize) -> String {
    let region = |own: usize| {
        let (left, right) = ((own + count - 1) % count, (own + 1) % count);
        format!(
            r#"<state id="p{own}">
  <state id="think{own}"><transition event="left{own}" cond="!In('eat{left}')" target="hungry{own}"/></state>
  <state id="hungry{own}"><transition event="right{own}" cond="In('think{right}')" target="eat{own}"/></state>
  <state id="eat{own}"><transition event="rest{own}" target="think{own}"/></state>
</state>
"#
        )
    };
    document("null", "", &(0..count).map(region).collect::<String>())
}

/// Fischer's lock. A write takes up to 1 s and the pause takes 2 s, so no two regions are in their `cs` at once.
pub(crate) fn fischer(count: usize) -> String {
    let region = |own: usize| {
        format!(
            r#"<state id="p{own}">
  <state id="idle{own}"><transition event="try{own}" cond="owner == 0" target="req{own}"/></state>
  <state id="req{own}">
    <transition event="write{own}" target="wait{own}"><assign location="owner" expr="{own}"/></transition>
    <transition h:after="1s" target="wait{own}"><assign location="owner" expr="{own}"/></transition>
  </state>
  <state id="wait{own}"><transition h:after="2s" target="test{own}"/></state>
  <state id="test{own}"><transition cond="owner == {own}" target="cs{own}"/><transition target="idle{own}"/></state>
  <state id="cs{own}"><transition event="leave{own}" target="idle{own}"><assign location="owner" expr="0"/></transition></state>
</state>
"#
        )
    };
    let data = r#"<datamodel><data id="owner" expr="0"/></datamodel>"#;
    document("ecmascript", data, &(1..=count).map(region).collect::<String>())
}

/// The condition that any two regions of Fischer's lock are in their `cs`.
pub(crate) fn two_in_cs(count: usize) -> String {
    let mut pairs: Vec<String> = Vec::new();
    for second in 1..=count {
        for first in 1..second {
            pairs.push(format!("In('cs{first}') && In('cs{second}')"));
        }
    }
    pairs.join(" || ")
}

fn document(model: &str, data: &str, regions: &str) -> String {
    format!(
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:h="urn:harelay:scxml:1" version="1.0" datamodel="{model}">
{data}<parallel id="all">
{regions}</parallel></scxml>"#
    )
}
