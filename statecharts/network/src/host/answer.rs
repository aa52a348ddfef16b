//! All that a host can say to a chart, as plain data. A tape collects it, and a stand-in gives it back.

use harelay_engine::Time;
use serde_json::Value;
use smol_str::SmolStr;

use crate::event::Event;

/// What a name of the host's stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Callee {
    /// A `cond` of the `rust` data model.
    Guard,
    /// A `<script>` of the `rust` data model, or an action element of the host's.
    Action,
    /// A function that ECMAScript calls.
    Function,
    /// The `src` of an `<invoke type="rust">`.
    Service,
    /// The `type` of a `<send>`.
    Processor,
}

/// One thing that the host has done in a call, or that a service has done by itself.
#[derive(Clone, Debug, PartialEq)]
pub enum Deed {
    /// A function has been called with these arguments. This comes before its deeds.
    Arguments(Vec<Value>),
    /// A guard or a function has returned this value.
    Return(Value),
    /// An action or a function has raised an internal event.
    Raise(Event),
    /// An action or a function has sent an output.
    Output(Event),
    /// A service has sent an event to its chart, or a processor has handed one back.
    Send(Event),
    /// A service has finished, with this data.
    Done(Value),
    /// The call or the service has failed, for this reason.
    Fail(String),
    /// The host's code has panicked, with this message.
    Panic(String),
    /// The deeds that follow are those of a running service.
    Of {
        /// The service's name.
        service: SmolStr,
        /// Which of the running services of that name is meant: 1 is the one that started last.
        number: usize,
    },
}

/// What has come from outside a chart, besides the events that it was sent.
#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    /// The chart has called the host, which has answered with these deeds.
    Call(Callee, SmolStr, Vec<Deed>),
    /// The chart has taken these replies of its services, all at once.
    Replies(Vec<Deed>),
    /// Time has jumped over a deadline, under `ZeroTime::Elapsing`.
    Jump {
        /// Where the jump began.
        from: Time,
    },
    /// From now on the host has functions of these names.
    Functions(Vec<SmolStr>),
    /// The host has added an event processor.
    Processor {
        /// One of the processor's types.
        kind: String,
        /// The target at which others reach the chart.
        location: String,
    },
}

/// The entries of a run in their order, each with its model time.
pub type Tape = Vec<(Time, Entry)>;

impl Callee {
    /// The word for this kind of name in a message.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Guard => "guard",
            Self::Action => "action",
            Self::Function => "function",
            Self::Service => "service",
            Self::Processor => "processor",
        }
    }
}
