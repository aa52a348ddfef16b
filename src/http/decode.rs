//! The event that a request stands for (sections C.2.1 and B.2.8.1 of the Recommendation).

use encoding_rs::{Encoding, UTF_8};
use harelay_statecharts::tools::{Transport, with_transport, with_xml};
use percent_encoding::percent_decode;
use serde_json::{Map, Value};

use super::PROCESSOR;
use super::post::{EVENT_NAME, FORM, JSON, Post};
use crate::{Event, Source};

type Fields = Map<String, Value>;

/// What a request's body is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Empty,
    Form,
    /// One percent-encoded string.
    Escaped,
    Json,
    Xml,
    Text,
}

/// The header `Content-Type`.
struct ContentType {
    /// The type without its parameters, in lower case.
    media: String,
    charset: Option<&'static Encoding>,
}

/// Reads a request as an event, or says why it is none.
pub(super) fn decode(post: &Post) -> Result<Event, String> {
    let content_type = ContentType::of(post)?;
    let charset = content_type.charset.unwrap_or(UTF_8);
    let body = content_type.text(&post.body)?;
    let format = content_type.format(&body);

    let mut fields = Fields::new();
    add_form(&mut fields, post.query(), UTF_8)?;
    if format == Format::Form {
        add_form(&mut fields, &body, charset)?;
    }
    let name = match (fields.shift_remove(EVENT_NAME), post.header(EVENT_NAME)) {
        (Some(Value::String(name)), _) if !name.is_empty() => name,
        (None, Some(header)) if !header.is_empty() => unescape(header, UTF_8)?,
        (None, None) => "HTTP.POST".to_owned(),
        _ => return Err(format!("there must be one {EVENT_NAME}, and it must not be empty")),
    };
    let (raw, processor) = (Some(raw(post, &body)), Some(PROCESSOR.to_owned()));
    let transport = Transport { raw, processor, ..Transport::default() };
    let event = with_transport(Event::new(name), transport);

    match format {
        Format::Empty | Format::Form if fields.is_empty() => Ok(event),
        Format::Empty | Format::Form => Ok(event.with_data(fields)),
        Format::Escaped => Ok(event.with_data(unescape(&body.replace('+', " "), charset)?)),
        Format::Text => Ok(event.with_data(body)),
        Format::Json => match body.parse() {
            Ok(Value::Object(object)) => Ok(event.with_data(with_query(object, fields))),
            Ok(other) => Ok(event.with_data(other)),
            Err(error) => Err(format!("the body is not JSON: {error}")),
        },
        Format::Xml => with_xml(event, without_declaration(&body))
            .map_err(|error| format!("the body cannot be read as XML: {error}")),
    }
}

impl ContentType {
    fn of(post: &Post) -> Result<Self, String> {
        if let Some(coding) = post.header("content-encoding")
            && !post.body.is_empty()
            && ["gzip", "x-gzip", "deflate", "br", "zstd", "compress"]
                .contains(&&*coding.to_lowercase())
        {
            return Err(format!("a body that is compressed with {coding} is not read"));
        }
        let header = post.header("content-type").unwrap_or(FORM).to_lowercase();
        let mut parts = header.split(';').map(str::trim);
        let media = parts.next().unwrap_or_default().to_owned();
        if media.starts_with("multipart/") {
            return Err(format!("a multipart body is not read: send {FORM} or {JSON}"));
        }
        let Some(label) = parts.find_map(|parameter| parameter.strip_prefix("charset=")) else {
            return Ok(Self { media, charset: None });
        };
        let label = label.trim_matches(['"', '\'']);
        match Encoding::for_label_no_replacement(label.as_bytes()) {
            None if !label.is_empty() => Err(format!("the charset `{label}` is unknown")),
            charset => Ok(Self { media, charset }),
        }
    }

    fn is_xml(&self) -> bool {
        self.media.ends_with("/xml") || self.media.ends_with("+xml")
    }

    /// Decodes a body by its byte-order mark, its charset or its XML declaration, or else as UTF-8.
    fn text(&self, body: &[u8]) -> Result<String, String> {
        if self.charset.is_none() && (self.is_xml() || body.starts_with(b"<?xml")) {
            return match Source::decode("", body) {
                Ok(source) if source.warning().is_none() => Ok(source.text().to_owned()),
                Ok(_) => Err("the body is not UTF-8".to_owned()),
                Err(error) => Err(format!("the body cannot be decoded: {}", error.message())),
            };
        }
        match self.charset.unwrap_or(UTF_8).decode(body) {
            (text, _, false) => Ok(text.into_owned()),
            (_, charset, true) => Err(format!("the body is not {}", charset.name())),
        }
    }

    fn format(&self, body: &str) -> Format {
        // curl calls whatever it posts a form, so there the body itself decides.
        let start = if self.media == FORM { body.trim_start() } else { "" };
        let is_document = || with_xml(Event::new(""), without_declaration(body)).is_ok();
        if body.is_empty() {
            Format::Empty
        } else if self.media.contains("json") || start.starts_with(['{', '[']) {
            Format::Json
        } else if self.is_xml() || (start.starts_with('<') && is_document()) {
            Format::Xml
        } else if self.media != FORM {
            Format::Text
        } else if body.contains('=') {
            Format::Form
        } else {
            Format::Escaped
        }
    }
}

/// An XML document without its declaration, which says nothing about a text that has been decoded.
fn without_declaration(document: &str) -> &str {
    let declared = document.trim_start().strip_prefix("<?xml");
    match declared.and_then(|rest| rest.split_once("?>")) {
        Some((_, rest)) => rest,
        None => document,
    }
}

/// Replaces the escapes of `text`, which stand for bytes in `charset`.
fn unescape(text: &str, charset: &'static Encoding) -> Result<String, String> {
    let (escaped, charset, _) = charset.encode(text);
    let bytes: Vec<u8> = percent_decode(&escaped).collect();
    match charset.decode_without_bom_handling_and_without_replacement(&bytes) {
        Some(text) => Ok(text.into_owned()),
        None => Err(format!("the escapes in `{text:.80}` are not {}", charset.name())),
    }
}

/// Adds the fields of a form. The values of a name that is repeated become an array.
fn add_form(fields: &mut Fields, form: &str, charset: &'static Encoding) -> Result<(), String> {
    for field in form.replace('+', " ").split('&').filter(|field| !field.is_empty()) {
        let (key, value) = field.split_once('=').unwrap_or((field, ""));
        let (key, value) = (unescape(key, charset)?, Value::from(unescape(value, charset)?));
        match fields.get_mut(&key) {
            None => _ = fields.insert(key, value),
            Some(Value::Array(values)) => values.push(value),
            Some(first) => *first = vec![first.take(), value].into(),
        }
    }
    Ok(())
}

/// A JSON object with the fields of the query. A name that has different values in the two gets both.
fn with_query(mut object: Fields, query: Fields) -> Fields {
    for (key, value) in query {
        match object.get_mut(&key) {
            None => _ = object.insert(key, value),
            Some(own) if *own == value || value.as_str() == Some(&own.to_string()) => {}
            Some(own) => *own = vec![value, own.take()].into(),
        }
    }
    object
}

/// The request as text, for `_event.raw`.
fn raw(post: &Post, body: &str) -> String {
    let headers: String =
        post.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
    format!("POST {} HTTP/1.1\r\n{headers}\r\n{body}", post.path)
}
