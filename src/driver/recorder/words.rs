//! How a script writes names, events and deeds.

use std::fmt::Write;

use harelay_statecharts::tools::{self, Deed, Transport};
use serde_json::Value;

use crate::Event;

/// A name as it is, or as a JSON string if it could be taken for anything else.
pub(crate) fn word(name: &str) -> String {
    let is_plain =
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "._-/:$".contains(c));
    if is_plain { name.to_owned() } else { Value::from(name).to_string() }
}

/// An event's name and data, as a script has them after `expect output`.
pub(crate) fn pattern(event: &Event) -> String {
    match event.data() {
        Some(data) => format!("{} {data}", word(event.name())),
        None => word(event.name()),
    }
}

/// All of an event, as a script has it after `send`.
pub(crate) fn written(event: &Event) -> String {
    let mut text = pattern(event);
    if tools::has_xml(event) {
        text += " xml";
    }
    if let Some(transport) = tools::transport(event)
        && *transport != Transport::default()
    {
        _ = write!(text, " via {}", serde_json::json!(transport));
    }
    text
}

/// A name of the host's, and the deeds that follow it on a line.
pub(super) fn with_deeds(name: &str, deeds: &[Deed]) -> String {
    let mut words = vec![word(name)];
    for (place, own) in deeds.iter().enumerate() {
        match own {
            Deed::Of { service, number: 1 } if place == 0 && service == name => {}
            Deed::Of { service, number } if place == 0 && service == name => {
                words.push(number.to_string())
            }
            _ => words.push(deed(own)),
        }
    }
    words.join(" ")
}

pub(super) fn deed(deed: &Deed) -> String {
    match deed {
        Deed::Arguments(arguments) => Value::from(arguments.as_slice()).to_string(),
        Deed::Return(value) => format!("return {value}"),
        Deed::Raise(event) => format!("raise {}", written(event)),
        Deed::Output(event) => format!("output {}", written(event)),
        Deed::Send(event) => format!("send {}", written(event)),
        Deed::Done(Value::Null) => "done".to_owned(),
        Deed::Done(data) => format!("done {data}"),
        Deed::Fail(reason) => format!("fail {}", Value::from(reason.as_str())),
        Deed::Panic(message) => format!("panic {}", Value::from(message.as_str())),
        Deed::Of { service, number: 1 } => format!("and {}", word(service)),
        Deed::Of { service, number } => format!("and {} {number}", word(service)),
    }
}
