//! All that the window can tell the bench to do.

use std::path::PathBuf;

use crossbeam_channel::Sender;

use super::notice::Notice;
use crate::ui::Page;

#[derive(Debug)]
pub(crate) enum Order {
    RunOrPause,
    /// Makes so many steps. The number is as it was typed.
    Step(String),
    Reset,
    /// Sets the speed. The number is as it was typed.
    Speed(String),
    /// Sends the event of this name.
    Send(String),
    /// Opens or closes the form of this declared event.
    ToggleForm(String),
    /// Sets a field of an event's form, as it was typed.
    FillIn {
        event: String,
        field: String,
        text: String,
    },
    /// Sends the event whose form is open.
    SendForm,
    /// Turns the switch of this guard.
    Switch(String),
    /// Sets the data of the events that are sent, as it was typed.
    EventData(String),
    /// Goes to the moment after this step.
    Travel(u64),
    /// Goes to the next message of the network, in this step or the next.
    NextMessage,
    PreviousMessage,
    Show(Page),
    /// Chooses a component of a system, by its path.
    Choose(String),
    /// Sets or clears a breakpoint at a state or a transition of the chart that is shown, by its name.
    Breakpoint(String),
    /// Starts or stops following a path.
    Track(String),
    PlotWidth(f64),
    NextRange,
    OpenTrace(PathBuf),
    CloseTrace,
    LoadScript(PathBuf),
    /// Follows the recording in this file as it grows.
    Follow(PathBuf),
    StopFollowing,
    SaveScript(PathBuf),
    ExportCsv(PathBuf),
    /// Makes the standard checks.
    Verify,
    /// Checks that no run satisfies this condition, as it was typed.
    VerifyNever(String),
    StopSearch,
    CloseVerification,
    /// Loads the script that breaks a check, by the check's number in the list.
    LoadCounterexample(usize),
    /// A file that was being written is done.
    Written(Notice),
    /// Drops the sender once there is nothing left to do.
    Settle(Sender<()>),
    Quit,
}
