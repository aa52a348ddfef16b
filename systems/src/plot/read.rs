//! Reading an XML trace, of Harelay or of PythonPDEVS. A trace may be larger than the memory, so it
//! is streamed, and only one `<event>` at a time is held as a tree.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::Encoding;
use harelay_source::{Diagnostic, Source, starting_at_line};
use quick_xml::events::Event;

use super::series::Reading;
use crate::code;
use crate::trace::TransitionKind;

const DEEPEST: usize = 200;

/// What a trace holds.
pub(super) enum Item {
    Transition(Transition),
    /// The time at which the run ended.
    End(f64),
}

pub(super) struct Transition {
    pub(super) model: String,
    pub(super) time: f64,
    /// `None` for a kind that is neither internal nor external.
    pub(super) kind: Option<TransitionKind>,
    /// The messages, each after the name of its port.
    pub(super) messages: Vec<(String, String)>,
    pub(super) attributes: Vec<(String, Reading)>,
}

/// An element within the `<event>` that is being read.
#[derive(Default)]
struct Node {
    tag: String,
    /// The XML attribute `name`.
    name: String,
    text: String,
    children: Vec<Node>,
}

pub(super) fn read(path: &Path, mut take: impl FnMut(Item)) -> Result<(), Diagnostic> {
    let name = path.display().to_string();
    let unreadable = |error: std::io::Error| {
        code::UNREADABLE_FILE
            .error(format!("cannot read the file: {error}"))
            .at(&Source::new(&name, ""), 0..0)
    };
    let open = || {
        let mut file = BufReader::new(File::open(path)?);
        let encoding = declared_encoding(file.fill_buf()?);
        let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
        decoder.encoding(encoding).bom_override(true).utf8_passthru(true).strip_bom(true);
        Ok(BufReader::new(decoder.build(file)))
    };
    let mut reader = quick_xml::Reader::from_reader(open().map_err(unreadable)?);
    reader.config_mut().expand_empty_elements = true;
    walk(&mut reader, &mut take).map_err(|error| {
        let offset = if reader.error_position() > 0 {
            reader.error_position()
        } else {
            reader.buffer_position()
        };
        // A pipe cannot be read again, and opening it again could wait for ever.
        if path.is_file()
            && let Ok(file) = open()
        {
            place(error, &name, file.take(offset).split(b'\n').map_while(Result::ok))
        } else {
            place(error, &name, std::iter::empty())
        }
    })
}

/// What the XML declaration names, unless that is UTF-8.
fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_reader(start).read_event() else {
        return None;
    };
    Encoding::for_label(&declaration.encoding()?.ok()?)
        .filter(|encoding| encoding.output_encoding() != encoding_rs::UTF_8)
}

/// Points at the end of the last of `lines`.
fn place(error: Diagnostic, name: &str, lines: impl Iterator<Item = Vec<u8>>) -> Diagnostic {
    let (number, line) = lines.enumerate().last().unwrap_or_default();
    let source =
        starting_at_line(Source::new(name, String::from_utf8_lossy(&line).trim_end()), number + 1);
    error.at(&source, source.text().len()..source.text().len())
}

fn walk(
    reader: &mut quick_xml::Reader<impl BufRead>,
    take: &mut impl FnMut(Item),
) -> Result<(), Diagnostic> {
    let malformed = |error: &dyn std::fmt::Display| {
        code::MALFORMED_XML.error(format!("malformed XML: {error}"))
    };
    let (mut buffer, mut open, mut is_over): (Vec<u8>, Vec<Node>, bool) =
        (Vec::new(), Vec::new(), false);
    let mut latest = f64::NEG_INFINITY;
    loop {
        buffer.clear();
        let text = match reader.read_event_into(&mut buffer).map_err(|error| malformed(&error))? {
            Event::Start(start) => {
                let name = start.try_get_attribute("name").map_err(|error| malformed(&error))?;
                let name = name
                    .map(|name| name.unescape_value().map(Into::into))
                    .transpose()
                    .map_err(|error| malformed(&error))?;
                let tag = String::from_utf8_lossy(start.local_name().as_ref()).into_owned();
                match (open.len(), tag.as_str()) {
                    (0, _) if is_over => {
                        return Err(code::INVALID_TRACE.error("there is more after `</trace>`"));
                    }
                    (0, other) if other != "trace" => {
                        let message =
                            format!("the root element is `<{other}>`, so this is not a trace");
                        return Err(code::INVALID_TRACE.error(message));
                    }
                    (DEEPEST, _) => {
                        let message = format!("past the limit of {DEEPEST} levels of nesting");
                        return Err(code::LIMIT.error(message));
                    }
                    _ => open.push(Node { tag, name: name.unwrap_or_default(), ..Node::default() }),
                }
                continue;
            }
            Event::End(_) => {
                let element = open.pop().unwrap_or_default();
                match &mut open[..] {
                    [] => is_over = true,
                    [_] if element.tag == "event" => {
                        let transition = element.transition(&mut latest);
                        take(Item::Transition(
                            transition.map_err(|reason| code::INVALID_TRACE.error(reason))?,
                        ));
                    }
                    [_] => {}
                    [.., parent] => parent.children.push(element),
                }
                continue;
            }
            Event::PI(instruction) if instruction.target() == b"harelay-end" => {
                let end = String::from_utf8_lossy(instruction.content()).trim().parse::<f64>();
                if let Ok(end) = end
                    && end.is_finite()
                {
                    take(Item::End(end));
                }
                continue;
            }
            Event::Text(text) => text.decode().map_err(|error| malformed(&error))?.into_owned(),
            Event::CData(text) => text.decode().map_err(|error| malformed(&error))?.into_owned(),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", String::from_utf8_lossy(&name));
                quick_xml::escape::unescape(&reference)
                    .map_err(|error| malformed(&error))?
                    .into_owned()
            }
            Event::Eof if is_over => return Ok(()),
            Event::Eof if open.is_empty() => {
                return Err(code::INVALID_TRACE
                    .error("there is no `<trace>` in it; `--trace FILE.xml` writes one"));
            }
            Event::Eof => {
                return Err(code::INVALID_TRACE
                    .error("the trace ends before `</trace>`; was its run killed?"));
            }
            _ => continue,
        };
        if let [_, .., innermost] = &mut open[..] {
            innermost.text += &text;
        }
    }
}

impl Node {
    fn child(&self, tag: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.tag == tag)
    }

    fn text_of(&self, tag: &str) -> Option<&str> {
        self.child(tag).map(|child| child.text.trim())
    }

    /// Reads an `<event>`. `latest` is the time of the event before.
    fn transition(&self, latest: &mut f64) -> Result<Transition, String> {
        let required =
            |tag: &str| self.text_of(tag).ok_or_else(|| format!("this event has no `<{tag}>`"));
        let written = required("time")?;
        let time = written
            .parse::<f64>()
            .ok()
            .filter(|time| time.is_finite())
            .ok_or_else(|| format!("`{written}` is not a time"))?;
        if time < std::mem::replace(latest, time) {
            return Err(format!("the time {written} is before that of the event above"));
        }
        let ports = self.children.iter().filter(|child| child.tag == "port");
        let mut attributes: Vec<(String, Reading)> = Vec::new();
        match self.child("state") {
            Some(state) if state.children.is_empty() && !state.text.trim().is_empty() => {
                attributes.push(("state".to_owned(), Reading::guess(&state.text)));
            }
            Some(state) => state.flatten("", &mut attributes),
            None => {}
        }
        Ok(Transition {
            model: required("model")?.to_owned(),
            time,
            kind: match self.text_of("kind") {
                Some("IN") => Some(TransitionKind::Internal),
                Some("EX") => Some(TransitionKind::External),
                _ => None,
            },
            messages: ports
                .flat_map(|port| {
                    port.children
                        .iter()
                        .map(|message| (port.name.clone(), message.text.trim().to_owned()))
                })
                .collect(),
            attributes,
        })
    }

    /// Collects the attributes in this element, with nested names joined by dots. A model may also
    /// write elements of its own for its attributes.
    fn flatten(&self, prefix: &str, attributes: &mut Vec<(String, Reading)>) {
        for child in &self.children {
            let (name, value, kind) = if child.tag == "attribute" {
                let name = child.text_of("name").unwrap_or(&child.tag);
                (name, child.child("value").unwrap_or(child), child.text_of("type"))
            } else {
                (child.tag.as_str(), child, None)
            };
            let reading = match kind {
                Some("Signal") if value.children.len() == 3 => {
                    let part = |number: usize| {
                        value.children[number]
                            .text_of("value")
                            .and_then(|text| text.parse().ok())
                            .unwrap_or(f64::NAN)
                    };
                    Reading::Number([part(0), part(1), part(2) / 2.0])
                }
                // PythonPDEVS calls every container `state`, which says nothing.
                _ if !value.children.is_empty() => {
                    value.flatten(
                        &if name == "state" {
                            prefix.to_owned()
                        } else {
                            format!("{prefix}{name}.")
                        },
                        attributes,
                    );
                    continue;
                }
                Some("None" | "NoneType" | "Map" | "List")
                    if matches!(value.text.trim(), "" | "None") =>
                {
                    Reading::Nothing
                }
                Some("String") => Reading::Text(value.text.clone()),
                _ => Reading::guess(&value.text),
            };
            attributes.push((format!("{prefix}{name}"), reading));
        }
    }
}
