//! Transitions in the XML trace format of Hongyan Song's thesis on DEVS tools, section 3.2.

use std::io::{self, Write};

use harelay_engine::{Port, Time};
use serde_json::Value;

use super::tracks::{Subject, Tap};
use super::{Change, Sheet, Writer, plain};
use crate::Message;
use crate::message::Seconds;

/// Deeper data is written as its JSON.
const DEEPEST: usize = 16;

pub(super) struct Xml(Sheet);

/// Text for XML. What that cannot hold at all becomes `�`.
pub(crate) fn escape(text: &str) -> String {
    let is_legal = |c: char| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
    let legal: String =
        text.chars().map(|c| if is_legal(c) { c } else { char::REPLACEMENT_CHARACTER }).collect();
    quick_xml::escape::escape(legal).replace('\r', "&#13;")
}

impl Xml {
    pub(super) fn new(mut file: Sheet) -> io::Result<Self> {
        file.write_all(b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<trace>\n")?;
        Ok(Self(file))
    }

    fn event(
        &mut self,
        subject: &Subject,
        time: Time,
        is_internal: bool,
        messages: &[(Port, Message)],
    ) -> io::Result<()> {
        let (kind, category, taps) =
            if is_internal { ("IN", 'O', &subject.outputs) } else { ("EX", 'I', &subject.inputs) };
        writeln!(
            self.0,
            "<event>\n<model>{}</model>\n<time>{}</time>\n<kind>{kind}</kind>",
            escape(&subject.name),
            Seconds(time)
        )?;
        // The format has one message for each port element.
        for (port, message) in messages {
            if let Tap { name, is_shown: true, .. } = &taps[port.0 as usize] {
                let text = escape(&plain(&message.to_sample(time)));
                writeln!(
                    self.0,
                    "<port name=\"{}\" category=\"{category}\"><message>{text}</message></port>",
                    escape(name)
                )?;
            }
        }
        self.0.write_all(b"<state>")?;
        for variable in &subject.variables {
            variable.value.iter().try_for_each(|value| self.attribute(&variable.name, value, 0))?;
        }
        for (tap, signal) in subject
            .outputs
            .iter()
            .filter(|tap| tap.is_shown)
            .filter_map(|tap| Some((tap, tap.signal?)))
        {
            let [value, slope, half_bend] = signal.terms_at(time);
            let parts = [("value", value), ("slope", slope), ("curvature", 2.0 * half_bend)];
            self.nest(("C", &tap.name, "Signal"), |xml| {
                parts.iter().try_for_each(|(name, part)| xml.attribute(name, &(*part).into(), 1))
            })?;
        }
        self.0.write_all(b"</state>\n</event>\n")
    }

    fn attribute(&mut self, name: &str, value: &Value, depth: usize) -> io::Result<()> {
        let kind = match value {
            Value::Object(fields) if depth < DEEPEST => {
                return self.nest(("C", name, "Map"), |xml| {
                    fields
                        .iter()
                        .try_for_each(|(name, field)| xml.attribute(name, field, depth + 1))
                });
            }
            Value::Null => "None",
            Value::Bool(_) => "Boolean",
            Value::Number(number) => {
                if number.is_f64() {
                    "Float"
                } else {
                    "Integer"
                }
            }
            Value::Array(_) | Value::Object(_) => "JSON",
            Value::String(_) => "String",
        };
        let text = if value.is_null() { String::new() } else { escape(&plain(value)) };
        self.nest(("P", name, kind), |xml| xml.0.write_all(text.as_bytes()))
    }

    fn nest(
        &mut self,
        (category, name, kind): (&str, &str, &str),
        value: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        write!(
            self.0,
            "<attribute category=\"{category}\"><name>{}</name><type>{kind}</type><value>",
            escape(name)
        )?;
        value(self)?;
        self.0.write_all(b"</value></attribute>")
    }
}

impl Writer for Xml {
    /// The format has no confluent transition, so that is an internal and then an external one.
    fn transition(
        &mut self,
        subject: &Subject,
        Change { time, was_due, bag }: Change<'_>,
    ) -> io::Result<()> {
        if was_due {
            self.event(subject, time, true, &subject.sent)?;
        }
        if !was_due || !bag.is_empty() { self.event(subject, time, false, bag) } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }

    /// The format has no place for the end of the run, so that is an instruction, which others skip.
    fn close(&mut self, time: Time) -> io::Result<()> {
        writeln!(self.0, "<?harelay-end {}?>\n</trace>", Seconds(time))
    }
}
