//! Messages as bytes.
//!
//! The reader of `lsp-server` is not used: it allocates whatever length a header claims, and cannot tell a
//! message that is malformed from an input that has failed.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, ResponseError};
use serde_json::{Value, json};

/// A message that cannot be understood.
pub(super) struct Malformed {
    /// The id of the request, or null if that is not known.
    id: Value,
    code: ErrorCode,
    message: String,
}

/// The error with which a request is refused.
pub(super) fn refusal(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

/// Reads the next message; `None` once the input has ended or failed.
pub(super) fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let (mut length, mut has_header): (Option<u64>, bool) = (None, false);
    loop {
        let mut line: Vec<u8> = Vec::new();
        if input.read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // After a message of unknown length, the line begins with that message's body.
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse().ok();
        }
    }
    let Some(length) = length else {
        let message = "the message has no valid Content-Length".to_owned();
        return Some(Err(Malformed { id: Value::Null, code: ErrorCode::ParseError, message }));
    };
    let mut body: Vec<u8> = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(parse(&body))
}

fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let json: Value = serde_json::from_slice(body).map_err(|error| Malformed {
        id: Value::Null,
        code: ErrorCode::ParseError,
        message: format!("the message is not JSON: {error}"),
    })?;
    let (id, is_object) = (json["id"].clone(), json.is_object());
    match serde_json::from_value(json) {
        // A request whose id cannot be read looks like a notification.
        Ok(Message::Notification(_)) if !id.is_null() => {}
        Ok(message) if is_object => return Ok(message),
        _ => {}
    }
    Err(Malformed {
        id: if id.is_number() || id.is_string() { id } else { Value::Null },
        code: ErrorCode::InvalidRequest,
        message: "the message is not a valid request".to_owned(),
    })
}

impl Malformed {
    /// Writes the answer. A response of `lsp-server` cannot have a null id.
    pub(super) fn answer(self, output: &mut impl Write) -> io::Result<()> {
        let error = refusal(self.code, self.message);
        let body = json!({"jsonrpc": "2.0", "id": self.id, "error": error}).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}
