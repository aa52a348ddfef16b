//! The file of a recording, whose last line may be one that is taken back.
//!
//! A step that changes nothing which a script expects gets no line, or a recording would grow with every
//! tick of a timer. Whoever follows the recording must still learn that time has passed. So the file may
//! end in an `at` without a line end, which the next line replaces.

use std::fmt::Arguments;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use crate::Time;

/// What ends such a line, and tells it from one that is half written.
const MARK: &str = " # so far";

pub(super) struct ScriptFile {
    writer: BufWriter<File>,
    /// Whether a line can be taken back, which it cannot from a pipe or a terminal.
    can_shrink: bool,
    /// Where the line begins that is to be taken back, if there is one.
    progress: Option<u64>,
}

impl ScriptFile {
    pub(super) fn create(path: &Path) -> io::Result<Self> {
        let file = File::create(path)?;
        let can_shrink = file.metadata()?.is_file();
        Ok(Self { writer: BufWriter::new(file), can_shrink, progress: None })
    }

    pub(super) fn line(&mut self, text: Arguments<'_>) -> io::Result<()> {
        self.take_back_progress()?;
        writeln!(self.writer, "{text}")
    }

    /// Says that the run has reached `time`, until the next line is written.
    pub(super) fn show_progress(&mut self, time: Time) -> io::Result<()> {
        if !self.can_shrink {
            return Ok(());
        }
        self.take_back_progress()?;
        self.progress = Some(self.writer.stream_position()?);
        write!(self.writer, "at {time}{MARK}")
    }

    fn take_back_progress(&mut self) -> io::Result<()> {
        if let Some(start) = self.progress.take() {
            self.writer.seek(SeekFrom::Start(start))?;
            self.writer.get_ref().set_len(start)?;
        }
        Ok(())
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// The time that a recording's run has reached, if the bytes after its last line end say so.
#[cfg(feature = "systems")]
pub(crate) fn progress_in(unended: &[u8]) -> Option<Time> {
    str::from_utf8(unended).ok()?.strip_prefix("at ")?.strip_suffix(MARK)?.parse().ok()
}
