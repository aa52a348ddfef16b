//! A language server for charts, systems and Modelica files.
//!
//! `transport` reads messages, and `server` answers them from the open texts in a `workspace`. Diagnostics are
//! those of the loaders. Completion and symbols go by an `outline`, which any text has, well-formed or not.

mod completion;
mod diagnostics;
mod document;
mod navigation;
mod outline;
mod server;
mod symbols;
mod transport;
mod uri;
mod workspace;

use std::io::{self, BufReader, Read, Write};
use std::ops::ControlFlow;
use std::sync::mpsc;

pub use self::server::Ending;
use self::server::Server;

/// How many messages may be read ahead of the one that is being answered.
const READ_AHEAD: usize = 256;

/// Serves one editor, until it sends `exit` or closes `input`.
///
/// # Errors
///
/// Fails if `output` cannot be written to.
pub fn serve(input: impl Read + Send + 'static, output: impl Write) -> io::Result<Ending> {
    let (sender, messages) = mpsc::sync_channel(READ_AHEAD);
    std::thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(message) = transport::read(&mut input) {
            if sender.send(message).is_err() {
                break;
            }
        }
    })?;

    let mut server = Server::new(output);
    loop {
        // Texts are checked only when no message waits, so fast typing builds up no backlog.
        let message = match messages.try_recv() {
            Ok(message) => message,
            Err(_) => {
                server.publish_diagnostics()?;
                let Ok(message) = messages.recv() else { return Ok(server.ending()) };
                message
            }
        };
        if let ControlFlow::Break(()) = server.handle(message)? {
            return Ok(server.ending());
        }
    }
}
