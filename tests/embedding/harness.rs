//! Charts that several tests use.

use harelay::{Chart, Clock, Instance, Runner};

pub(crate) fn chart(attributes: &str, body: &str) -> Chart {
    Chart::parse(&format!(r#"<scxml xmlns:h="urn:harelay:scxml:1" {attributes}>{body}</scxml>"#))
        .unwrap()
}

pub(crate) fn crosswalk() -> Instance {
    Chart::load("demos/charts/crosswalk.scxml").unwrap().instantiate()
}

/// It answers each `ping` with a `pong`.
pub(crate) fn echo() -> Instance {
    let body = r##"<state id="echo">
        <transition event="ping"><send event="pong" target="#_parent"/></transition>
    </state>"##;
    chart("", body).instantiate()
}

/// A runner whose time stands still.
pub(crate) fn timeless(instance: Instance) -> Runner {
    Runner::new(instance).clock(Clock::virtual_time())
}
