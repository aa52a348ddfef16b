//! The thread that a bench runs on, and the window's link to it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use crate::bench::{Bench, Command, View};

/// Between two views of a run that is going.
const FRAME: Duration = Duration::from_millis(40);
/// Between two looks at the model's files.
const PATROL: Duration = Duration::from_millis(300);

pub(crate) struct Worker {
    link: Link,
    thread: Option<JoinHandle<()>>,
}

#[derive(Clone)]
pub(crate) struct Link {
    commands: Sender<Command>,
    /// The latest view, until the window takes it.
    view: Arc<Mutex<Option<View>>>,
}

/// A panic elsewhere has been reported there, and what it leaves is still fit to show.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Worker {
    /// `notify` is called when there is a view to take.
    pub(crate) fn start(
        make: impl FnOnce(Sender<Command>) -> Bench + Send + 'static,
        notify: impl Fn() + Send + 'static,
    ) -> Self {
        let (commands, received) = unbounded();
        let link = Link { commands, view: Arc::default() };
        let own = link.clone();
        let publish = move |view: View| {
            if lock(&own.view).replace(view).is_none() {
                notify();
            }
        };
        let commands = link.commands.clone();
        Self {
            link,
            thread: Some(std::thread::spawn(move || serve(make(commands), &received, publish))),
        }
    }

    pub(crate) fn link(&self) -> Link {
        self.link.clone()
    }

    pub(crate) fn settle(&self) {
        let (sender, settled) = bounded(0);
        self.link.send(Command::Settle(sender));
        let _ = settled.recv();
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.link.send(Command::Quit);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl Link {
    pub(crate) fn send(&self, command: Command) {
        // It fails only as the program ends.
        let _ = self.commands.send(command);
    }

    pub(crate) fn take_view(&self) -> Option<View> {
        lock(&self.view).take()
    }
}

fn serve(mut bench: Bench, commands: &Receiver<Command>, publish: impl Fn(View)) {
    let (mut patrolled, mut has_changed) = (Instant::now(), true);
    // Dropping one of these is the answer.
    let mut waiting: Vec<Sender<()>> = Vec::new();
    loop {
        if !waiting.is_empty() || patrolled.elapsed() >= PATROL {
            has_changed |= bench.reload_if_changed();
            patrolled = Instant::now();
        }
        let (frame_end, was_going) = (Instant::now() + FRAME, bench.is_going());
        let is_behind = bench.work(frame_end);
        if std::mem::take(&mut has_changed) || was_going {
            publish(bench.view());
        }
        if !is_behind && !bench.is_writing() {
            waiting.clear();
        }
        let wake = match bench.is_going() {
            _ if is_behind => Instant::now(),
            true => frame_end,
            false => patrolled + PATROL,
        };
        for command in commands.recv_deadline(wake).into_iter().chain(commands.try_iter()) {
            match command {
                Command::Quit => return bench.finish(),
                Command::Settle(sender) => waiting.push(sender),
                other => bench.obey(other),
            }
            has_changed = true;
        }
    }
}
