//! Samples as a value change dump: numbers as `real`, and all else as `string`.

use std::io;

use harelay_engine::Time;
use serde_json::Value;
use vcd::{IdCode, TimescaleUnit, VarType};

use super::{TraceFile, Track, Writer, plain};

pub(super) struct Vcd {
    writer: vcd::Writer<TraceFile>,
    /// The identifier code of each track.
    codes: Vec<IdCode>,
    time: Option<Time>,
}

impl Vcd {
    pub(super) fn new(file: TraceFile, system: &str, tracks: &[Track]) -> io::Result<Self> {
        let mut writer = vcd::Writer::new(file);
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module(&identifier(system))?;
        // In the order of their paths, those of one scope stand together.
        let mut sorted: Vec<(Vec<&str>, usize)> =
            tracks.iter().map(|track| track.path.split('.').collect()).zip(0..).collect();
        sorted.sort_unstable();
        let (mut codes, mut open): (Vec<IdCode>, &[&str]) =
            (vec![IdCode::FIRST; tracks.len()], &[]);
        for (names, number) in &sorted {
            let (scopes, name) = names.split_at(names.len() - 1);
            let shared = open.iter().zip(scopes).take_while(|(a, b)| a == b).count();
            for _ in shared..open.len() {
                writer.upscope()?;
            }
            for scope in &scopes[shared..] {
                writer.add_module(&identifier(scope))?;
            }
            open = scopes;
            let (kind, width) =
                if tracks[*number].is_number { (VarType::Real, 64) } else { (VarType::String, 1) };
            codes[*number] = writer.add_var(kind, width, &identifier(name[0]), None)?;
        }
        for _ in 0..=open.len() {
            writer.upscope()?;
        }
        writer.enddefinitions()?;
        Ok(Self { writer, codes, time: None })
    }

    fn reach(&mut self, time: Time) -> io::Result<()> {
        if self.time.replace(time) == Some(time) {
            Ok(())
        } else {
            self.writer.timestamp(time.as_nanos())
        }
    }
}

impl Writer for Vcd {
    fn sample(
        &mut self,
        time: Time,
        number: usize,
        track: &Track,
        value: &Value,
    ) -> io::Result<()> {
        self.reach(time)?;
        match value {
            _ if track.is_number => {
                self.writer.change_real(self.codes[number], value.as_f64().unwrap_or(f64::NAN))
            }
            Value::Null => self.writer.change_string(self.codes[number], "-"),
            _ => self.writer.change_string(self.codes[number], &word(&plain(value))),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }

    fn close(&mut self, time: Time) -> io::Result<()> {
        self.reach(time)
    }
}

/// A name as VCD allows it. Viewers take brackets for a range of bits, so `router[0]` is `router(0)`.
fn identifier(name: &str) -> String {
    let character = |c: char| match c {
        '[' => '(',
        ']' => ')',
        _ if c.is_alphanumeric() || c == '-' => c,
        _ => '_',
    };
    if name.is_empty() { "_".to_owned() } else { name.chars().map(character).collect() }
}

/// A text as one word: a space, and all that is not printable ASCII, is an octal escape.
fn word(text: &str) -> String {
    let byte = |byte: u8| {
        if byte.is_ascii_graphic() && byte != b'\\' {
            char::from(byte).to_string()
        } else {
            format!("\\{byte:03o}")
        }
    };
    if text.is_empty() { "\\040".to_owned() } else { text.bytes().map(byte).collect() }
}
