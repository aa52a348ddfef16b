//! Standard input, line by line, on a thread of its own so that timers go on while it blocks.

use std::io::{self, BufRead, Read};
use std::thread;

use crossbeam_channel::Sender;
use harelay_source::code::UNREADABLE_FILE;
use harelay_source::{decode_with, starting_at_line};

use crate::script::parse::DECODING;
use crate::{Diagnostic, Source};

const NAME: &str = "<stdin>";

pub(super) enum Typed {
    /// A line, or more if the input is UTF-16.
    Text(Source),
    /// The input cannot be read or decoded.
    Unreadable(Diagnostic),
    /// Not from standard input: events have been posted over HTTP.
    #[cfg_attr(not(feature = "http"), allow(dead_code))]
    Nudge,
    End,
}

/// Starts to read. No line may be longer than `size_limit` bytes.
pub(super) fn start(sender: Sender<Typed>, size_limit: usize) {
    thread::spawn(move || {
        if let Err(error) = read(&mut io::stdin().lock(), size_limit, &sender) {
            let error = UNREADABLE_FILE.error(format!("cannot read standard input: {error}"));
            let _ = sender.send(Typed::Unreadable(error));
        }
        let _ = sender.send(Typed::End);
    });
}

fn read(input: &mut impl BufRead, size_limit: usize, sender: &Sender<Typed>) -> io::Result<()> {
    // In UTF-16 a line feed is not a byte, and nobody types it: it is a file, and is read whole.
    let is_utf16 =
        matches!(input.fill_buf()?, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, ..] | [_, 0, ..]);
    let mut bytes: Vec<u8> = Vec::new();
    for number in 1_usize.. {
        bytes.clear();
        let mut limited = input.take((size_limit as u64).saturating_add(1));
        let length = if is_utf16 {
            limited.read_to_end(&mut bytes)?
        } else {
            limited.read_until(b'\n', &mut bytes)?
        };
        if length > size_limit {
            return Err(io::Error::other(format!(
                "line {number} is past the size limit of {size_limit} bytes"
            )));
        }
        let typed = match decode_with(NAME.to_owned(), bytes.clone(), DECODING) {
            Ok(source) => Typed::Text(starting_at_line(source, number)),
            Err(error) => Typed::Unreadable(error),
        };
        if length == 0 || sender.send(typed).is_err() {
            break;
        }
    }
    Ok(())
}
