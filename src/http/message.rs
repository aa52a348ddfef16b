//! Events as HTTP requests (appendix C.2 of the Recommendation).

use hyper::Uri;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Map, Value};

use crate::Event;

pub(super) const EVENT_NAME: &str = "_scxmleventname";
const FORM: &str = "application/x-www-form-urlencoded";
const JSON: &str = "application/json";

pub(super) struct Post {
    pub(super) uri: Uri,
    /// With names in lower case.
    pub(super) headers: Vec<(String, String)>,
    pub(super) body: String,
}

impl Post {
    /// An object's fields become a form. Any other data is the body, and the name then a header.
    pub(super) fn encode(uri: Uri, event: &Event) -> Self {
        let escape = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
        let name = Some(event.name()).filter(|name| !name.is_empty());
        let (kind, body, name) = match event.data() {
            Some(Value::String(text)) => (FORM, escape(text), name),
            Some(other) if !other.is_object() => (JSON, other.to_string(), name),
            data => {
                let mut form = form_urlencoded::Serializer::new(String::new());
                form.extend_pairs(name.map(|name| (EVENT_NAME, name)));
                for (key, value) in data.and_then(Value::as_object).into_iter().flatten() {
                    form.append_pair(
                        key,
                        &value.as_str().map_or_else(|| value.to_string(), str::to_owned),
                    );
                }
                (FORM, form.finish(), None)
            }
        };
        let name = name.map(|name| (EVENT_NAME.to_owned(), escape(name)));
        Self {
            uri,
            headers: std::iter::once(("content-type".to_owned(), kind.to_owned()))
                .chain(name)
                .collect(),
            body,
        }
    }

    /// The error says why the request is no event.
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
        let forms =
            [self.uri.query().unwrap_or_default(), if has_fields { &self.body } else { "" }];
        for (key, value) in
            forms.into_iter().flat_map(|form| form_urlencoded::parse(form.as_bytes()))
        {
            match fields.get_mut(&*key) {
                None => _ = fields.insert(key.into_owned(), value.into()),
                Some(Value::Array(values)) => values.push(value.into()),
                Some(first) => *first = vec![first.take(), value.into()].into(),
            }
        }
        let name = match fields.shift_remove(EVENT_NAME) {
            Some(Value::String(name)) if !name.is_empty() => name,
            Some(_) => {
                return Err(format!("there must be one {EVENT_NAME}, and it must not be empty"));
            }
            None => self.header(EVENT_NAME).map_or_else(|| "HTTP.POST".to_owned(), unescape),
        };
        let event = Event::new(name).with_raw(self.raw());
        Ok(match self.body.as_str() {
            body if has_fields || body.is_empty() => {
                if fields.is_empty() {
                    event
                } else {
                    event.with_data(fields)
                }
            }
            body if is_json => event.with_data(
                body.parse::<Value>().map_err(|error| format!("the body is not JSON: {error}"))?,
            ),
            body if is_form => event.with_data(unescape(&body.replace('+', " "))),
            body => event.with_data(body),
        })
    }

    pub(super) fn path(&self) -> &str {
        self.uri.path_and_query().map_or("/", |path| path.as_str())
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
