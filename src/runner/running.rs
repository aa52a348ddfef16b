//! Owning a model that runs on a thread of its own.

use std::ops::Deref;
use std::thread::{self, JoinHandle};

use super::error::RunError;
use super::handle::Handle;
use crate::Instance;

/// The owner of a chart or a system that runs on its own thread. It has all the methods of a
/// [`Handle`]. Dropping it stops the model, and waits for that.
#[derive(Debug)]
#[must_use = "dropping it stops the chart"]
pub struct Running<M = Instance> {
    handle: Handle<M>,
    /// `None` once the thread has been joined.
    thread: Option<JoinHandle<Result<M, RunError>>>,
}

impl<M> Running<M> {
    pub(super) fn new(handle: Handle<M>, thread: JoinHandle<Result<M, RunError>>) -> Self {
        Self { handle, thread: Some(thread) }
    }

    /// A handle for other threads.
    pub fn handle(&self) -> Handle<M> {
        self.handle.clone()
    }

    /// Stops the model after the events that were accepted, and gives it back.
    ///
    /// # Errors
    ///
    /// Gives the reason if the model has failed, or its recording could not be written.
    pub fn stop(self) -> Result<M, RunError> {
        self.handle.stop();
        self.join()
    }

    /// Waits until the model ends or is stopped through a handle, and gives it back. A system never
    /// ends by itself.
    ///
    /// # Errors
    ///
    /// Gives the reason if the model has failed, or its recording could not be written.
    #[expect(clippy::missing_panics_doc, reason = "nothing takes the thread before this")]
    pub fn join(mut self) -> Result<M, RunError> {
        let thread = self.thread.take().expect("only `join` and `drop` take the thread");
        thread.join().unwrap_or_else(|panic| Err(RunError::from_panic(&*panic)))
    }
}

impl<M> Deref for Running<M> {
    type Target = Handle<M>;

    fn deref(&self) -> &Handle<M> {
        &self.handle
    }
}

impl<M> Drop for Running<M> {
    fn drop(&mut self) {
        self.handle.stop();
        // The model's own thread may drop its owner, and cannot wait for itself.
        if let Some(thread) = self.thread.take()
            && thread.thread().id() != thread::current().id()
        {
            let _ = thread.join();
        }
    }
}
