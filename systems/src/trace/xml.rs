//! Transitions in Hongyan Song's XML trace format, which PythonPDEVS writes too.

use std::io::{self, Write};

use harelay_engine::Time;
use harelay_source::xml::{Context, escape};
use serde_json::Value;

use super::tracks::{Tap, TracedModel};
use super::{Change, TraceFile, Writer, plain};

use crate::message::Seconds;

/// How deep objects are written as nested attributes. Deeper data is written as its JSON.
const DEEPEST: usize = 16;

pub(super) struct Xml(TraceFile);

/// Where all text goes: between tags, or in an attribute's quotes.
const ANYWHERE: Context = Context::ContentOrQuotes;

/// The kinds of transition that the format has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TransitionKind {
    Internal,
    External,
}

impl Xml {
    pub(super) fn new(mut file: TraceFile) -> io::Result<Self> {
        file.write_all(b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<trace>\n")?;
        Ok(Self(file))
    }

    fn event(
        &mut self,
        traced: &TracedModel,
        change: Change<'_>,
        kind: TransitionKind,
    ) -> io::Result<()> {
        let time = change.time;
        let (kind, category, taps, messages) = match kind {
            TransitionKind::Internal => ("IN", 'O', &traced.outputs, &traced.sent[..]),
            TransitionKind::External => ("EX", 'I', &traced.inputs, change.bag),
        };
        writeln!(
            self.0,
            "<event>\n<model>{}</model>\n<time>{}</time>\n<kind>{kind}</kind>",
            escape(&traced.name, ANYWHERE),
            Seconds(time)
        )?;
        // The format has one message for each port element.
        for (port, message) in messages {
            if let Tap { name, is_shown: true, .. } = &taps[port.0 as usize] {
                let text = escape(&plain(&message.to_sample(time)), ANYWHERE);
                writeln!(
                    self.0,
                    "<port name=\"{}\" category=\"{category}\"><message>{text}</message></port>",
                    escape(name, ANYWHERE)
                )?;
            }
        }
        self.0.write_all(b"<state>")?;
        for variable in &traced.variables {
            if let Some(value) = &variable.value {
                self.attribute(&variable.name, value, 0)?;
            }
        }
        for tap in &traced.outputs {
            let Tap { is_shown: true, signal: Some(signal), .. } = tap else { continue };
            let [value, slope, half_bend] = signal.terms_at(time);
            let parts = [("value", value), ("slope", slope), ("curvature", 2.0 * half_bend)];
            self.nest(("C", &tap.name, "Signal"), |xml| {
                for (name, part) in parts {
                    xml.attribute(name, &part.into(), 1)?;
                }
                Ok(())
            })?;
        }
        self.0.write_all(b"</state>\n</event>\n")
    }

    fn attribute(&mut self, name: &str, value: &Value, depth: usize) -> io::Result<()> {
        let kind = match value {
            Value::Object(fields) if depth < DEEPEST => {
                return self.nest(("C", name, "Map"), |xml| {
                    for (name, field) in fields {
                        xml.attribute(name, field, depth + 1)?;
                    }
                    Ok(())
                });
            }
            Value::Null => "None",
            Value::Bool(_) => "Boolean",
            Value::Number(number) if number.is_f64() => "Float",
            Value::Number(_) => "Integer",
            Value::Array(_) | Value::Object(_) => "JSON",
            Value::String(_) => "String",
        };
        let text = if value.is_null() { String::new() } else { escape(&plain(value), ANYWHERE) };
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
            escape(name, ANYWHERE)
        )?;
        value(self)?;
        self.0.write_all(b"</value></attribute>")
    }
}

impl Writer for Xml {
    /// The format has no confluent transition, so that is an internal and then an external one.
    fn transition(&mut self, traced: &TracedModel, change: Change<'_>) -> io::Result<()> {
        if change.was_due {
            self.event(traced, change, TransitionKind::Internal)?;
        }
        if !change.was_due || !change.bag.is_empty() {
            self.event(traced, change, TransitionKind::External)?;
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }

    /// The format has no place for the end of the run, so that is an instruction, which others skip.
    fn close(&mut self, time: Time) -> io::Result<()> {
        writeln!(self.0, "<?harelay-end {}?>\n</trace>", Seconds(time))
    }
}
