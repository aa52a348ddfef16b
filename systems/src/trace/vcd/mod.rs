//! Samples as a value change dump: numbers as `real`, and all else as `string`.
//!
//! VCD gives each variable one type, in the file's head, but a chart's data has none until it has a
//! value, and can change it. So the head is written with room to spare, and again when more is known.

mod names;

use std::io::{self, Seek, SeekFrom, Write};

use harelay_engine::Time;
use serde_json::Value;
use vcd::{IdCode, TimescaleUnit, VarType};

use self::names::{Named, identifier, named};
use super::{TraceFile, Track, Writer, plain, real};

/// The `string` that stands for no value.
const NOTHING: &str = "-";

pub(super) struct Vcd {
    writer: vcd::Writer<TraceFile>,
    system: String,
    /// One for each track.
    variables: Vec<Variable>,
    /// The numbers of the tracks, with those of one scope together.
    order: Vec<usize>,
    /// The bytes that the head has in the file.
    head_length: usize,
    is_head_stale: bool,
    time: Option<Time>,
}

struct Variable {
    named: Named,
    kind: Kind,
    /// Whether the second variable of a [`Kind::Mixed`] has a value now.
    has_text: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// The first value will decide.
    Unknown,
    Number,
    Text,
    /// A number that is at times something else. A second variable has that as text.
    Mixed,
}

impl Vcd {
    pub(super) fn new(mut file: TraceFile, system: &str, tracks: &[Track]) -> io::Result<Self> {
        let can_rewrite = file.get_mut().stream_position().is_ok();
        let paths: Vec<Vec<&str>> =
            tracks.iter().map(|track| track.path.split('.').collect()).collect();
        let mut order: Vec<usize> = (0..tracks.len()).collect();
        order.sort_unstable_by_key(|number| &paths[*number]);
        let mut variables: Vec<Variable> = Vec::new();
        for (named, track) in named(&paths).into_iter().zip(tracks) {
            // The head is at its longest if every variable is mixed.
            let kind = match (track.is_variable, track.is_number) {
                (true, is_number) if is_number || can_rewrite => Kind::Mixed,
                (_, true) => Kind::Number,
                (_, false) => Kind::Text,
            };
            variables.push(Variable { named, kind, has_text: false });
        }
        let mut vcd = Self {
            writer: vcd::Writer::new(file),
            system: identifier(system),
            variables,
            order,
            head_length: 0,
            is_head_stale: false,
            time: None,
        };
        vcd.head_length = vcd.head()?.len();
        for (variable, track) in vcd.variables.iter_mut().zip(tracks) {
            if track.is_variable && can_rewrite {
                variable.kind = if track.is_number { Kind::Number } else { Kind::Unknown };
            }
        }
        let head = vcd.head()?;
        vcd.writer.writer().write_all(&head)?;
        Ok(vcd)
    }

    /// The declarations, filled up with spaces to `head_length`.
    fn head(&self) -> io::Result<Vec<u8>> {
        let mut head: Vec<u8> = Vec::new();
        let mut writer = vcd::Writer::new(&mut head);
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module(&self.system)?;
        let mut open: &[String] = &[];
        for &number in &self.order {
            let Variable { named: Named { scopes, name, text_name }, kind, .. } =
                &self.variables[number];
            let shared = open.iter().zip(scopes).take_while(|(a, b)| a == b).count();
            for _ in shared..open.len() {
                writer.upscope()?;
            }
            for scope in &scopes[shared..] {
                writer.add_module(scope)?;
            }
            open = scopes;
            let [code, text_code] = self.codes(number);
            match kind {
                Kind::Unknown | Kind::Text => {
                    writer.var_def(VarType::String, 1, code, name, None)?
                }
                Kind::Number | Kind::Mixed => {
                    writer.var_def(VarType::Real, 64, code, name, None)?
                }
            }
            if *kind == Kind::Mixed {
                writer.var_def(VarType::String, 1, text_code, text_name, None)?;
            }
        }
        for _ in 0..=open.len() {
            writer.upscope()?;
        }
        let end = b"\n$enddefinitions $end\n";
        head.pop();
        head.resize(head.len().max(self.head_length.saturating_sub(end.len())), b' ');
        head.extend(end);
        Ok(head)
    }

    /// The identifier codes of a track's variable, and of its second one.
    fn codes(&self, number: usize) -> [IdCode; 2] {
        [number, self.variables.len() + number].map(|code| IdCode::from(code as u64))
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
        let [code, text_code] = self.codes(number);
        let variable = &mut self.variables[number];
        let real = real(value);
        let is_text = real.is_none() && !value.is_null();
        let kind = match variable.kind {
            Kind::Unknown if is_text => Kind::Text,
            Kind::Unknown => Kind::Number,
            Kind::Number if is_text && track.is_variable => Kind::Mixed,
            known => known,
        };
        self.is_head_stale |= kind != variable.kind && kind != Kind::Text;
        variable.kind = kind;

        let text = || if value.is_null() { NOTHING.to_owned() } else { word(&plain(value)) };
        if kind == Kind::Text {
            return self.writer.change_string(code, &text());
        }
        self.writer.change_real(code, real.unwrap_or(f64::NAN))?;
        let had_text = std::mem::replace(&mut variable.has_text, is_text);
        match kind {
            Kind::Mixed if is_text => self.writer.change_string(text_code, &text()),
            Kind::Mixed if had_text => self.writer.change_string(text_code, NOTHING),
            _ => Ok(()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_head_stale) {
            let head = self.head()?;
            let file = self.writer.writer();
            file.rewind()?;
            file.write_all(&head)?;
            file.seek(SeekFrom::End(0))?;
        }
        self.writer.flush()
    }

    fn close(&mut self, time: Time) -> io::Result<()> {
        self.reach(time)
    }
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
