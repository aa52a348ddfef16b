//! Events as HTTP requests (appendix C.2 of the Recommendation).

use harelay_statecharts::tools::{Transport, with_transport, with_xml};
use hyper::Uri;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Map, Value};

use super::PROCESSOR;
use crate::Event;

pub(super) const EVENT_NAME: &str = "_scxmleventname";
const FORM: &str = "application/x-www-form-urlencoded";
const JSON: &str = "application/json";

pub(super) struct Post {
    pub(super) uri: Uri,
    /// The headers, with their names in lower case.
    pub(super) headers: Vec<(String, String)>,
    pub(super) body: String,
}

impl Post {
    /// Makes the request for an event. An object's fields become a form. Any other data is the body,
    /// and the name is then a header.
    pub(super) fn encode(uri: Uri, event: &Event) -> Self {
        let escape = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
        let (kind, body) = match event.data() {
            None => return Self::form(uri, event.name(), &Map::new()),
            Some(Value::Object(fields)) => return Self::form(uri, event.name(), fields),
            Some(Value::String(text)) => (FORM, escape(text)),
            Some(other) => (JSON, other.to_string()),
        };
        let mut post = Self::new(uri, kind, body);
        if !event.name().is_empty() {
            post.headers.push((EVENT_NAME.to_owned(), escape(event.name())));
        }
        post
    }

    /// Reads the request as an event, or says why it is none.
    pub(super) fn decode(&self) -> Result<Event, String> {
        let unescape = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let kind = self.header("content-type").unwrap_or(FORM).to_lowercase();
        if kind.starts_with("multipart/") {
            return Err(format!("a multipart body is not read: send {FORM} or {JSON}"));
        }
        let is_form = kind.starts_with(FORM);
        let is_json =
            kind.contains("json") || (is_form && self.body.trim_start().starts_with(['{', '[']));
        let has_fields = is_form && !is_json && self.body.contains('=');

        let mut fields: Map<String, Value> = Map::new();
        add_fields(&mut fields, self.uri.query().unwrap_or_default());
        if has_fields {
            add_fields(&mut fields, &self.body);
        }
        let name = match fields.shift_remove(EVENT_NAME) {
            Some(Value::String(name)) if !name.is_empty() => name,
            Some(_) => {
                return Err(format!("there must be one {EVENT_NAME}, and it must not be empty"));
            }
            None => self.header(EVENT_NAME).map_or_else(|| "HTTP.POST".to_owned(), unescape),
        };
        let (raw, processor) = (Some(self.raw()), Some(PROCESSOR.to_owned()));
        let event =
            with_transport(Event::new(name), Transport { raw, processor, ..Transport::default() });
        if kind.contains("xml") && !self.body.is_empty() {
            return with_xml(event, &self.body)
                .map_err(|error| format!("the body is not XML: {error}"));
        }
        let data: Value = if has_fields || self.body.is_empty() {
            if fields.is_empty() {
                return Ok(event);
            }
            fields.into()
        } else if is_json {
            self.body.parse().map_err(|error| format!("the body is not JSON: {error}"))?
        } else if is_form {
            unescape(&self.body.replace('+', " ")).into()
        } else {
            self.body.as_str().into()
        };
        Ok(event.with_data(data))
    }

    pub(super) fn path(&self) -> &str {
        self.uri.path_and_query().map_or("/", |path| path.as_str())
    }

    fn new(uri: Uri, content_type: &str, body: String) -> Self {
        Self { uri, headers: vec![("content-type".to_owned(), content_type.to_owned())], body }
    }

    fn form(uri: Uri, name: &str, fields: &Map<String, Value>) -> Self {
        let mut form = form_urlencoded::Serializer::new(String::new());
        if !name.is_empty() {
            form.append_pair(EVENT_NAME, name);
        }
        for (key, value) in fields {
            match value {
                Value::String(text) => form.append_pair(key, text),
                other => form.append_pair(key, &other.to_string()),
            };
        }
        Self::new(uri, FORM, form.finish())
    }

    fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(found, _)| found == name).map(|(_, value)| value.as_str())
    }

    fn raw(&self) -> String {
        let headers: String =
            self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        format!("POST {} HTTP/1.1\r\n{headers}\r\n{}", self.path(), self.body)
    }
}

/// Adds the fields of a form. The values of a name that is repeated become an array.
fn add_fields(fields: &mut Map<String, Value>, form: &str) {
    for (key, value) in form_urlencoded::parse(form.as_bytes()) {
        match fields.get_mut(&*key) {
            None => _ = fields.insert(key.into_owned(), value.into()),
            Some(Value::Array(values)) => values.push(value.into()),
            Some(first) => *first = vec![first.take(), value.into()].into(),
        }
    }
}
