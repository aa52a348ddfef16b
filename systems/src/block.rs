//! What a block is, whether of the library or of the user.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use serde_json::Value;

use crate::message::Message;

/// The result of a transition. An error stops the system, with a fault that names the block and its
/// place in the file.
pub type Outcome = Result<(), String>;

/// An atomic model of Parallel DEVS that is told the time, and names its deadline as a time.
///
/// ```
/// use harelay_engine::{Outputs, Port, Ports, Simulation, Time};
/// use harelay_systems::{Block, Message, Outcome, Signal, SystemLoader};
///
/// /// A signal that is the number of messages so far, times a factor.
/// struct Tally {
///     factor: f64,
///     count: usize,
///     due: Time,
/// }
///
/// impl Block for Tally {
///     fn ports(&self) -> Ports {
///         Ports::new(["in"], ["out"])
///     }
///     fn deadline(&self) -> Time {
///         self.due
///     }
///     fn output(&self, _now: Time, outputs: &mut Outputs<'_, Message>) {
///         outputs.send(Port(0), Signal::constant(self.factor * self.count as f64).into());
///     }
///     fn internal(&mut self, _now: Time) -> Outcome {
///         self.due = Time::INFINITY;
///         Ok(())
///     }
///     fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
///         (self.count, self.due) = (self.count + bag.len(), now);
///         Ok(())
///     }
/// }
///
/// let loader = SystemLoader::default().block("tally", |settings| {
///     Ok(Tally { factor: settings.number("factor", Some(1.0))?, count: 0, due: Time::ZERO })
/// });
/// let mut system = loader.parse(
///     r#"<system><generator name="clock" interval="1s"/><tally name="n" factor="10"/>
///          <couple from="clock" to="n"/></system>"#,
/// )?;
/// system.advance(Time::from_secs(3))?;
/// assert_eq!(system.value("n.out"), Some(30.0.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[allow(unused_variables)]
pub trait Block: Send {
    /// The block's ports.
    fn ports(&self) -> Ports;

    /// When the block next gives output and makes an internal transition; [`Time::INFINITY`] for never.
    fn deadline(&self) -> Time;

    /// λ: what the block sends at its deadline.
    fn output(&self, now: Time, outputs: &mut Outputs<'_, Message>);

    /// δint: the change of state at the deadline, if no input comes then.
    ///
    /// # Errors
    ///
    /// Fails with the reason, in words, if the block cannot go on.
    fn internal(&mut self, now: Time) -> Outcome;

    /// δext: the change of state when input comes before the deadline.
    ///
    /// # Errors
    ///
    /// Fails with the reason, in words, if the block cannot go on.
    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome;

    /// δcon: the change of state when input comes at the deadline.
    ///
    /// # Errors
    ///
    /// Fails with the reason, in words, if the block cannot go on.
    fn confluent(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        self.internal(now)?;
        self.external(now, bag)
    }

    /// The block's state variables, for traces and expectations. Their names must not change.
    /// A coupling can take one that is a number as a signal.
    fn variables(&self) -> Vec<(&'static str, Value)> {
        Vec::new()
    }

    /// The variables at a time between two transitions. A block whose variables change with time
    /// alone implements this in place of [`variables`](Self::variables).
    fn variables_at(&self, now: Time) -> Vec<(&'static str, Value)> {
        self.variables()
    }

    /// Takes a warning that the block has come upon. The system asks after each transition, and adds
    /// the block's name, its place and the time.
    fn poll_warning(&mut self) -> Option<Diagnostic> {
        None
    }

    /// A warning that applies if the run ends now, such as of something that has never happened.
    fn final_warning(&self, now: Time) -> Option<Diagnostic> {
        None
    }

    /// Whether every input makes the block send at that same instant. A loop of such blocks never
    /// lets time pass, so `harelay check` refuses one.
    fn has_feedthrough(&self) -> bool {
        false
    }

    /// The ports that carry events although the block takes or gives signals.
    fn event_ports(&self) -> &[&str] {
        &["reset"]
    }

    /// Whether the inputs, other than the [event ports](Self::event_ports), are signals. Then each needs one coupling.
    fn takes_signals(&self) -> bool {
        false
    }

    /// Whether the outputs, other than the [event ports](Self::event_ports), are signals. VCD declares
    /// them as numbers then.
    fn gives_signals(&self) -> bool {
        false
    }

    /// Whether the variables and signals are results, which `harelay run` reports at the end.
    fn has_results(&self) -> bool {
        false
    }
}
