//! Reading a recording while another program writes it.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use harelay_source::code::{LIMIT, UNREADABLE_FILE};
use harelay_source::{Disk, FileSystem, decode_with, size_in_words, starting_at_line};

use super::parse::DECODING;
use super::{Part, Script};
use crate::driver::progress_in;
use crate::{Diagnostic, Limits, LoadError, Source, Time};

/// Reads a recording as it grows, for a [`Stepper`](super::Stepper) to keep up with a live application.
///
/// ```
/// use harelay::script::{Follower, Growth, Stepper};
///
/// # let folder = tempfile::tempdir()?;
/// # let file = folder.path().join("live.events");
/// let chart = harelay::Chart::load("demos/charts/crosswalk.scxml")?;
/// let mut follower = Follower::new(&file);
/// assert!(matches!(follower.poll()?, Growth::Missing));
///
/// std::fs::write(&file, "expect states red\nsend po")?;
/// let Growth::Start(first) = follower.poll()? else { panic!() };
/// let mut stepper = Stepper::with_script(chart.instantiate().into(), first)?;
///
/// std::fs::write(&file, "expect states red\nsend power\n")?;
/// let Growth::More(more) = follower.poll()? else { panic!() };
/// stepper.append(more)?;
/// while stepper.next_time().is_some() {
///     stepper.step()?;
/// }
/// assert!(stepper.run().instance().unwrap().is_in("off"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Follower {
    path: PathBuf,
    /// The bytes that have been handed out. A file that does not begin with them is another recording.
    read: Vec<u8>,
    lines_read: usize,
    /// When the file was written and how long it was, as it was last read.
    stamp: Option<(SystemTime, u64)>,
}

/// What a [`Follower`] has found.
#[derive(Debug)]
#[non_exhaustive]
pub enum Growth {
    /// The file has no new line that is whole.
    Nothing,
    /// The file does not exist.
    Missing,
    /// A recording has begun, in place of any earlier one. It is for
    /// [`Stepper::with_script`](super::Stepper::with_script).
    Start(Script),
    /// Lines have been added, or time has passed. This is for [`Stepper::append`](super::Stepper::append).
    More(Script),
}

impl Follower {
    /// A follower of a file, which need not exist yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), read: Vec::new(), lines_read: 0, stamp: None }
    }

    /// The file that is followed.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Looks at the file, without waiting. A last line that has no line end yet is left for later.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read or is past the size limit, and reports each new line that is no
    /// command. The next call finds nothing, unless the file has changed.
    pub fn poll(&mut self) -> Result<Growth, LoadError> {
        let stamp = match self.path.metadata().and_then(|file| Ok((file.modified()?, file.len()))) {
            Ok(stamp) => stamp,
            Err(error) if error.kind() == ErrorKind::NotFound => {
                *self = Self::new(self.path.clone());
                return Ok(Growth::Missing);
            }
            Err(error) => return Err(self.unreadable(&error).into()),
        };
        if self.stamp.replace(stamp) == Some(stamp) {
            return Ok(Growth::Nothing);
        }
        let mut bytes = self.bytes(stamp.1)?;
        let unended =
            bytes.split_off(bytes.iter().rposition(|byte| *byte == b'\n').map_or(0, |end| end + 1));
        if !bytes.starts_with(&self.read) {
            (self.read, self.lines_read) = (Vec::new(), 0);
        }
        let new = &bytes[self.read.len()..];
        let source = starting_at_line(
            decode_with(self.name(), new.to_vec(), DECODING)?,
            self.lines_read + 1,
        );
        let (is_first, progress) = (self.read.is_empty(), progress_in(&unended));
        let reached = progress.unwrap_or(Time::ZERO);
        let part = if is_first { Part::First { reached } } else { Part::Later { reached } };
        let script = Script::new(self.path.clone(), source, part)?;
        // Until a line moves the run or looks at it, more may come that the model needs for its start.
        if progress.is_none() && script.lines.iter().all(|line| line.command.is_before_the_start())
        {
            return Ok(Growth::Nothing);
        }
        self.lines_read += script.source.text().matches('\n').count();
        self.read = bytes;
        Ok(if is_first { Growth::Start(script) } else { Growth::More(script) })
    }

    /// The first `length` bytes. Any beyond them may have been written over a line that is among them.
    fn bytes(&self, length: u64) -> Result<Vec<u8>, Diagnostic> {
        let limit = Limits::default().file_size;
        if length > limit as u64 {
            let reason = format!("past the file size limit of {}", size_in_words(limit));
            return Err(self.in_file(LIMIT.error(reason)));
        }
        Disk.read(&self.path, length).map_err(|error| self.unreadable(&error))
    }

    fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn unreadable(&self, error: &std::io::Error) -> Diagnostic {
        self.in_file(UNREADABLE_FILE.error(format!("cannot read the file: {error}")))
    }

    fn in_file(&self, error: Diagnostic) -> Diagnostic {
        error.at(&Source::new(self.name(), ""), 0..0)
    }
}
