//! A POST request, and the one that an event becomes (section C.2.2 of the Recommendation).

use harelay_statecharts::tools::has_xml;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value};

use crate::Event;

/// The parameter that has the event's name.
pub(super) const EVENT_NAME: &str = "_scxmleventname";
pub(super) const FORM: &str = "application/x-www-form-urlencoded";
pub(super) const JSON: &str = "application/json";
const XML: &str = "application/xml";

pub(super) struct Post {
    /// The path and the query.
    pub(super) path: String,
    /// The headers, with their names in lower case.
    pub(super) headers: Vec<(String, String)>,
    pub(super) body: Vec<u8>,
}

impl Post {
    /// The standard's request for an event. An object's fields become a form. Any other data is the body.
    pub(super) fn standard(path: &str, event: &Event) -> Self {
        let (kind, body) = match event.data() {
            None => return Self::form(path, event.name(), &Map::new()),
            Some(Value::Object(fields)) => return Self::form(path, event.name(), fields),
            Some(Value::String(text)) if has_xml(event) => (XML, text.clone()),
            Some(Value::String(text)) => (FORM, escape(text)),
            Some(other) => (JSON, other.to_string()),
        };
        Self::new(path, kind, body).named(event.name())
    }

    /// The request whose body is the event's data as JSON, or `{}` if it has none.
    pub(super) fn json(path: &str, event: &Event) -> Self {
        let body = event.data().map_or("{}".to_owned(), Value::to_string);
        Self::new(path, JSON, body).named(event.name())
    }

    pub(super) fn query(&self) -> &str {
        self.path.split_once('?').map_or("", |(_, query)| query)
    }

    pub(super) fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(found, _)| found == name).map(|(_, value)| value.as_str())
    }

    fn new(path: &str, content_type: &str, body: String) -> Self {
        let headers = vec![("content-type".to_owned(), content_type.to_owned())];
        Self { path: path.to_owned(), headers, body: body.into_bytes() }
    }

    fn form(path: &str, name: &str, fields: &Map<String, Value>) -> Self {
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
        Self::new(path, FORM, form.finish())
    }

    /// Adds the event's name to a request whose body has no room for it: as a parameter in the query,
    /// unless the target has one, and as a header, which some receivers read.
    fn named(mut self, name: &str) -> Self {
        if name.is_empty() {
            return self;
        }
        self.headers.push((EVENT_NAME.to_owned(), escape(name)));
        if !form_urlencoded::parse(self.query().as_bytes()).any(|(key, _)| key == EVENT_NAME) {
            let path = self.path.strip_suffix('?').unwrap_or(&self.path);
            let separator = if path.contains('?') { '&' } else { '?' };
            let name: String = form_urlencoded::byte_serialize(name.as_bytes()).collect();
            self.path = format!("{path}{separator}{EVENT_NAME}={name}");
        }
        self
    }
}

fn escape(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}
