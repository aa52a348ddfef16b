//! The constants of a compiled chart: how much room it has, and which parts of the machine it needs.

use std::fmt::Display;

use harelay_model::{ActionOrder, Deferral, Kind, Limits, Mask, Priority, RegionOrder, StateId};

use crate::stepping::shuffle_key;
use crate::unit::Unit;
use crate::writer::{Writer, slice};

/// Something of which a compiled chart can hold only so many. By default that is 16, or the number
/// of elements in the chart that add one, if that is more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Capacity {
    /// Raised events that wait; and as many that the chart has sent to itself.
    Events,
    /// Events of `<send delay>` that have not come yet. Each `h:after` has a timer of its own.
    Delayed,
    /// Events that `h:defer` holds.
    Deferred,
    /// Outputs that the host has not taken.
    Outputs,
}

/// The least that a capacity is by default.
const ROOM: usize = 16;

impl Unit<'_> {
    pub(crate) fn write_settings(&self, chosen: &[(Capacity, u32)], code: &mut Writer) {
        let (chart, program, layout) = (self.chart, &self.program, &self.layout);
        let room = |of: Capacity, senders: usize| {
            let given = chosen
                .iter()
                .rfind(|(capacity, _)| *capacity == of)
                .map(|(_, items)| *items as usize);
            if senders == 0 { 0 } else { given.unwrap_or(senders.max(ROOM)) }
        };
        let (lanes, timers) = (layout.place(StateId::ROOT).width, layout.timers.len());
        let deferrers = chart.tree.behaviours().filter(|(_, own)| own.defers).count();
        let instant_timers =
            program.transitions.iter().filter(|own| own.after.can_be_zero()).count();
        let delayed = room(Capacity::Delayed, program.delays);

        code.line("// The capacities.");
        write_constants(
            "usize",
            &[
                ("INTERNAL", room(Capacity::Events, self.raises())),
                ("EXTERNAL", room(Capacity::Events, program.sends)),
                ("DELAYED", delayed),
                ("DEFERRED", room(Capacity::Deferred, deferrers)),
                ("OUTPUTS", room(Capacity::Outputs, program.outputs.len())),
            ],
            code,
        );
        code.lines(&format!(
            "const MICROSTEPS: u32 = {};\n\n",
            chart.limits.microsteps.min(u32::MAX as usize - 1)
        ));

        code.line("// The sizes that follow from the chart.");
        write_constants(
            "usize",
            &[
                ("LANES", lanes),
                ("DEPTH", layout.place(StateId::ROOT).height - 1),
                ("MEMORY", layout.memory_size),
                ("PARALLELS", layout.parallels.len()),
                ("REGIONS", layout.region_count),
                ("TIMERS", timers),
                ("TIMEOUTS", timers + room(Capacity::Events, instant_timers)),
                ("SEND_IDS", program.cancelled.len()),
                ("HOLDERS", deferrers.min(lanes)),
            ],
            code,
        );
        let counts = [
            chart.tree.states().len(),
            chart.transitions.len(),
            timers + delayed,
            program.cancelled.len(),
        ];
        let bits = match counts.into_iter().max().unwrap_or_default() {
            ..=0xff => 8,
            0x100..=0xffff => 16,
            _ => 32,
        };
        code.lines(&format!("type Index = u{bits};\n\n"));

        code.line(
            "// The semantics, and what the chart uses. The compiler drops the code for the rest.",
        );
        write_constants("bool", &self.features(instant_timers > 0, deferrers > 0), code);
        if chart.header.semantics.regions == RegionOrder::Random {
            let key = shuffle_key(chart.header.semantics.seed).map(|word| word.to_string());
            let streams = slice(layout.parallels.keys().map(|state| state.0.to_string()));
            code.line("");
            code.block("impl Chart", |code| {
                code.item("fn key(&self) -> &'static [u32; 8]", |code| {
                    code.line(slice(key.into_iter()))
                });
                code.block("fn stream(&self, parallel: &Parallel) -> u32", |code| {
                    code.line(format_args!("({streams})[parallel.number]"));
                });
            });
        }
        code.line("");
    }

    /// How many elements can add to the internal queue, also by failing. The host's functions can too, but most never do.
    fn raises(&self) -> usize {
        let failures = self.typing.as_ref().map_or(0, |typing| typing.failures.get());
        self.program.raises + failures
    }

    fn features(&self, has_instant_timers: bool, defers: bool) -> [(&'static str, bool); 13] {
        let (chart, program) = (self.chart, &self.program);
        let (root, semantics) = (&chart[StateId::ROOT], chart.header.semantics);
        let types = self.typing.as_ref().map(|typing| &typing.types);
        let has_eventless = root.listens.meets(Mask::EVENTLESS);
        let can_loop = has_eventless
            || has_instant_timers
            || defers
            || self.raises() + program.sends > 0
            || chart.limits.microsteps < Limits::default().microsteps;
        [
            ("OUTER_FIRST", semantics.priority == Priority::OuterFirst),
            ("ACTS_BEFORE_EXIT", semantics.action == ActionOrder::BeforeExit),
            (
                "HAS_COMPOUNDS",
                chart.proper_states().any(|state| chart[state].kind == Kind::Compound),
            ),
            ("HAS_WORKERS", self.layout.places.iter().any(|place| place.worker.is_some())),
            ("HAS_EVENTLESS", has_eventless),
            ("HAS_NARROWCASTS", program.has_narrowcasts),
            ("HAS_INSTANT_TIMERS", has_instant_timers),
            ("DEFERS", defers),
            ("DEFERS_AS_IN_UML", defers && semantics.deferral == Deferral::Uml),
            ("KEEPS_EVENT", self.has_host() || types.is_some_and(|types| types.reads_events)),
            ("CAN_END", root.children.iter().any(|state| chart[*state].kind == Kind::Final)),
            ("CAN_LOOP", can_loop),
            (
                "CAN_FAIL",
                can_loop || program.delays + program.outputs.len() + chart.invariants.len() > 0,
            ),
        ]
    }
}

fn write_constants(rust_type: &str, constants: &[(&str, impl Display)], code: &mut Writer) {
    for (name, value) in constants {
        code.line(format_args!("const {name}: {rust_type} = {value};"));
    }
}
