//! Keeping up with the recording that a running application writes.

use std::path::{Path, PathBuf};

use harelay::LoadError;
use harelay::script::{Follower, Growth};

use super::Bench;
use super::notice::Notice;
use super::pace::Goal;

pub(super) struct Following {
    follower: Follower,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The file does not exist, or has no recording in it yet.
    Waiting,
    /// The bench's run is that of the recording.
    Joined,
    /// Some lines did not fit the model, so those after them mean nothing.
    Lost,
}

impl Following {
    /// Has the file read from its beginning again.
    pub(super) fn start_over(&mut self) {
        (self.follower, self.stage) = (Follower::new(self.follower.path()), Stage::Waiting);
    }

    /// Whether `file` is the one that is followed.
    pub(super) fn is_of(&self, file: &Path) -> bool {
        let own = self.follower.path();
        own == file
            || own.canonicalize().is_ok_and(|own| file.canonicalize().is_ok_and(|file| file == own))
    }

    /// What the status line says.
    pub(super) fn status(&self, goal: Goal, has_ended: bool) -> String {
        let file = self.follower.path().display();
        match (self.stage, goal) {
            (Stage::Waiting, _) => format!("Waiting for a recording in {file}."),
            (Stage::Lost, _) => format!("{file} does not fit the model, so the run stays here."),
            _ if has_ended => {
                format!("The chart has ended. Following {file}, in case it starts again.")
            }
            (_, Goal::Live) => format!("Following {file}."),
            _ => format!("Paused, while the application goes on. F5 catches up with {file}."),
        }
    }
}

impl Bench {
    pub(crate) fn is_following(&self) -> bool {
        self.following.is_some()
    }

    /// Takes what has been added to the recording that is followed, and says whether there is any news.
    pub(crate) fn read_recording(&mut self) -> bool {
        let Some(Following { follower, stage }) = &mut self.following else { return false };
        let taken = match (follower.poll(), *stage, &mut self.trial) {
            (Ok(Growth::Start(script)), ..) => {
                self.notice = Notice::default();
                self.begin_script(script, Goal::Live)
            }
            (Ok(Growth::More(more)), Stage::Joined, Some(trial)) => trial.stepper.append(more),
            (Ok(Growth::Missing), ..) => {
                return std::mem::replace(stage, Stage::Waiting) != Stage::Waiting;
            }
            (Ok(_), ..) => return false,
            // The follower has handed out nothing, so it can go on once the file is mended.
            (Err(error), ..) => {
                self.show_errors_of_recording(&error);
                return true;
            }
        };
        self.input_errors.clear();
        if let Err(error) = &taken {
            self.show_errors_of_recording(error);
        }
        if let Some(following) = &mut self.following {
            following.stage = if taken.is_ok() { Stage::Joined } else { Stage::Lost };
        }
        true
    }

    pub(super) fn follow(&mut self, path: PathBuf) {
        self.stop_following();
        self.input_errors.clear();
        self.following = Some(Following { follower: Follower::new(path), stage: Stage::Waiting });
    }

    /// Leaves the run paused where it is, for the user to go on with.
    pub(super) fn stop_following(&mut self) {
        self.following = None;
        if !matches!(self.pace.goal, Goal::Replay { .. }) {
            self.pace.goal = Goal::Rest;
        }
        if let Some(trial) = &mut self.trial {
            trial.stepper.stop_following();
        }
    }

    fn show_errors_of_recording(&mut self, error: &LoadError) {
        self.input_errors = error.to_string();
        self.notice =
            Notice::trouble("The recording has errors, so it is not followed beyond them.");
    }
}
