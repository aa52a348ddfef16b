//! Samples as the columns `time,path,value`.

use std::io;

use harelay_engine::Time;
use serde_json::Value;

use super::{TraceFile, Track, Writer, plain};
use crate::message::Seconds;

pub(super) struct Csv(csv::Writer<TraceFile>);

impl Csv {
    pub(super) fn new(file: TraceFile) -> io::Result<Self> {
        let mut writer = csv::Writer::from_writer(file);
        writer.write_record(["time", "path", "value"])?;
        Ok(Self(writer))
    }
}

impl Writer for Csv {
    fn sample(&mut self, time: Time, _: usize, track: &Track, value: &Value) -> io::Result<()> {
        let cell = match value {
            Value::Null => String::new(),
            Value::Number(number) => number.to_string(),
            other => as_text(plain(other)),
        };
        Ok(self.0.write_record([Seconds(time).to_string(), as_text(track.path.clone()), cell])?)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Puts an apostrophe before a text that a spreadsheet would take for a formula.
pub(super) fn as_text(text: String) -> String {
    let is_risky =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_risky { format!("'{text}") } else { text }
}
