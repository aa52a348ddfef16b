//! From searches to verdicts.

use harelay_model::subset::VariableId;
use harelay_model::{StateId, Statechart};
use harelay_source::{Diagnostic, at_place_of};
use indexmap::IndexSet;

use crate::doubt::{Cause, Doubt};
use crate::explore::{BEFORE_THE_START, Explorer, Leg, trace_of};
use crate::inputs::offers;
use crate::question::{Answer, Check, Decision, Progress, Question, Replay, Verdict};
use crate::search::{MOST_BYTES, Search, Suspect};
use crate::setting::{Mode, Setting};
use crate::trace::Trace;
use crate::world::Fault;
use crate::zone::Zone;
use crate::{code, warnings};

/// The bounds of the narrow searches, and of the wide ones. The next is tried only if the last was too low, and quick.
const NARROW_BOUNDS: [usize; 3] = [3, 8, 32];
const WIDE_BOUNDS: [usize; 2] = [2, 4];
const QUICK: usize = 20_000;
/// How many nodes and moves a narrow search has, once it is clear that it can prove nothing.
const MOST_NODES_WITHOUT_PROOF: usize = 500_000;
const MOST_MOVES_WITHOUT_PROOF: u64 = 3_000_000;
/// How many moves any search makes. What is not known can give one state very many.
const MOST_MOVES: u64 = 1_000_000_000;
const MOST_MOVES_IN_DOUBT: u64 = 30_000_000;
/// After so many moves a search looks at its limits, and reports its progress.
const STRIDE: u64 = 1024;
/// How many doubts are given for a check, and how many loops are replayed, which takes long.
const MOST_REASONS: usize = 3;
const MOST_LOOPS: usize = 4;

/// Why a search has stopped before its end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stop {
    Interrupted,
    States,
    Memory,
    Moves(u64),
    Growth(VariableId),
    /// It can prove nothing, and has looked long enough for counterexamples.
    Enough,
}

struct Judge<'a> {
    chart: &'a Statechart,
    question: &'a Question,
    replay: &'a mut dyn Replay,
    /// By check: the shortest run that has been replayed, and what goes wrong in it.
    witnesses: Vec<Option<(Trace, Diagnostic)>>,
}

/// Answers a question about a chart.
///
/// # Errors
///
/// If the chart passes a limit of the machine's.
pub fn decide(
    chart: &Statechart,
    question: &Question,
    replay: &mut dyn Replay,
) -> Result<Decision, Diagnostic> {
    let setting = Setting::new(chart, question);
    let offers = offers(&setting);
    let mut judge = Judge { chart, question, replay, witnesses: vec![None; question.checks.len()] };
    let mut growing: IndexSet<VariableId> = IndexSet::new();
    for bound in NARROW_BOUNDS {
        let explorer = &mut Explorer::new(
            &setting,
            &offers,
            Mode { is_wide: false, bound, growing: IndexSet::new() },
        )?;
        let (search, stop) = judge.search(explorer, bound > NARROW_BOUNDS[0]);
        let is_bounded = search.gaps.iter().any(|gap| !matches!(gap.cause, Cause::Limit(_)));
        match stop {
            None if !search.has_doubts && !is_bounded => {
                return Ok(judge.conclude(explorer, &search, None));
            }
            Some(Stop::Interrupted | Stop::States | Stop::Memory | Stop::Moves(_)) => {
                return Ok(judge.conclude(explorer, &search, stop));
            }
            Some(Stop::Growth(variable)) => _ = growing.insert(variable),
            None if is_bounded && search.store.nodes.len() < QUICK => continue,
            None | Some(Stop::Enough) => {}
        }
        break;
    }
    let mut bounds = WIDE_BOUNDS.into_iter().peekable();
    let mut bound = bounds.next().unwrap_or_default();
    loop {
        let explorer = &mut Explorer::new(
            &setting,
            &offers,
            Mode { is_wide: true, bound, growing: growing.clone() },
        )?;
        let (search, stop) = judge.search(explorer, false);
        if let Some(Stop::Growth(variable)) = stop
            && growing.insert(variable)
        {
            continue;
        }
        let decision = judge.conclude(explorer, &search, stop);
        let is_open = decision.answers.iter().any(|answer| answer.verdict == Verdict::Undecided);
        match bounds.next() {
            Some(higher)
                if is_open
                    && stop.is_none()
                    && search.has_merged
                    && search.store.nodes.len() < QUICK =>
            {
                bound = higher
            }
            _ => return Ok(decision),
        }
    }
}

impl Judge<'_> {
    /// Searches, and replays what it suspects. A search that `is_repeated` with a higher bound is kept short.
    fn search(&mut self, explorer: &mut Explorer<'_>, is_repeated: bool) -> (Search, Option<Stop>) {
        let mut search = Search::new(explorer, BEFORE_THE_START, Zone::default());
        let most_nodes = if is_repeated { 5 * QUICK } else { MOST_NODES_WITHOUT_PROOF };
        let (mut stop, mut next_look): (Option<Stop>, u64) = (None, STRIDE);
        while stop.is_none() && search.waiting() > 0 {
            search.step(explorer);
            if search.stable_states > self.question.max_states {
                stop = Some(if is_repeated { Stop::Enough } else { Stop::States });
            } else if explorer.moves >= next_look {
                next_look = explorer.moves + STRIDE;
                let most_moves = if search.has_doubts { MOST_MOVES_IN_DOUBT } else { MOST_MOVES };
                let is_long = search.store.nodes.len() > most_nodes
                    || explorer.moves > MOST_MOVES_WITHOUT_PROOF;
                let is_hopeless = !explorer.machine.host.mode.is_wide
                    && (search.has_doubts || !search.gaps.is_empty());
                stop = match search.growing_variable() {
                    _ if !self.replay.goes_on(Progress {
                        states: search.stable_states,
                        waiting: search.waiting(),
                    }) =>
                    {
                        Some(Stop::Interrupted)
                    }
                    Some(variable) => Some(Stop::Growth(variable)),
                    None if is_hopeless && is_long => Some(Stop::Enough),
                    None if explorer.moves > most_moves => Some(Stop::Moves(most_moves)),
                    None => (search.bytes(explorer) > MOST_BYTES).then_some(Stop::Memory),
                };
            }
        }
        search.find_loops(explorer);
        for (number, check) in self.question.checks.iter().enumerate() {
            let mut loops = 0;
            for suspect in &search.suspects[number] {
                // A replay cannot show that no input would ever help.
                if *check == Check::Deadlock && !suspect.doubts.is_empty() {
                    continue;
                }
                let Some(trace) = trace_of(&path_to(explorer, &search, suspect)) else { continue };
                loops += usize::from(*check == Check::Loop);
                if loops > MOST_LOOPS
                    || self.witnesses[number]
                        .as_ref()
                        .is_some_and(|(known, _)| known.steps.len() <= trace.steps.len())
                {
                    break;
                }
                if let Some(failure) = self.replay.failure(check, &trace) {
                    let finding = self.finding(check, suspect, &trace, &failure);
                    self.witnesses[number] = Some((trace, finding));
                    break;
                }
            }
        }
        (search, stop)
    }

    /// What goes wrong in a run that has been replayed.
    fn finding(
        &self,
        check: &Check,
        suspect: &Suspect,
        trace: &Trace,
        failure: &Diagnostic,
    ) -> Diagnostic {
        let (chart, last) = (self.chart, &trace.steps[trace.steps.len() - 1]);
        let (time, states) = (last.time, warnings::names(chart, &last.states));
        let message = match check {
            Check::Never(condition) | Check::Reach(condition) => {
                format!("at {time}, `{}` is true, in {states}", condition.text)
            }
            Check::Deadlock => format!("at {time}, the chart is stuck in {states}"),
            _ => failure.message().to_owned(),
        };
        let finding = if matches!(check, Check::Reach(_)) {
            code::REACHED.warning(message)
        } else {
            code::VIOLATED.error(message)
        };
        match (check, suspect.fault) {
            (Check::Loop, _) => at_place_of(finding, failure),
            (_, Some((_, span))) => chart.sources.point(finding, span),
            _ => finding,
        }
    }

    /// The verdicts, given the last search. Only one that has come to its end, without a gap, proves anything.
    fn conclude(
        &self,
        explorer: &mut Explorer<'_>,
        search: &Search,
        stop: Option<Stop>,
    ) -> Decision {
        let (chart, is_complete) = (self.chart, stop.is_none() && search.gaps.is_empty());
        let answer = |(number, check): (usize, &Check)| {
            let [found, absent] = if matches!(check, Check::Reach(_)) {
                [Verdict::Holds, Verdict::Violated]
            } else {
                [Verdict::Violated, Verdict::Holds]
            };
            match (&self.witnesses[number], search.suspects[number].first()) {
                (Some((trace, finding)), _) => Answer {
                    verdict: found,
                    trace: Some(trace.clone()),
                    reasons: vec![finding.clone()],
                },
                (None, None) if is_complete => {
                    Answer { verdict: absent, trace: None, reasons: Vec::new() }
                }
                (None, suspect) => {
                    let mut reasons: Vec<Diagnostic> =
                        stop.map(|stop| self.reasons_for(stop, search)).unwrap_or_default();
                    reasons.extend(
                        search.gaps.iter().take(MOST_REASONS).map(|gap| gap.diagnostic(chart)),
                    );
                    reasons.extend(
                        suspect
                            .map(|suspect| self.reasons_against(explorer, search, suspect))
                            .unwrap_or_default(),
                    );
                    Answer { verdict: Verdict::Undecided, trace: None, reasons }
                }
            }
        };
        let answers: Vec<Answer> = self.question.checks.iter().enumerate().map(answer).collect();
        let mut warnings: Vec<Diagnostic> = warnings::unheard(explorer.machine.host.setting);
        if self.question.wants_warnings && is_complete {
            warnings.extend(warnings::unused(chart, search));
            warnings.extend(warnings::traps(explorer, search));
            warnings.extend(warnings::races(explorer, search));
        }
        let unreachable: Vec<StateId> =
            if is_complete { warnings::unreachable(chart, search) } else { Vec::new() };
        Decision { states: search.stable_states, is_complete, answers, unreachable, warnings }
    }

    fn reasons_for(&self, stop: Stop, search: &Search) -> Vec<Diagnostic> {
        let (limit, suspect) = match stop {
            Stop::Interrupted => {
                (code::UNDECIDED.warning("the search was interrupted"), search.suspect_variable())
            }
            Stop::Growth(variable) => {
                (code::UNDECIDED.warning("the search does not come to an end"), Some(variable))
            }
            Stop::Moves(most) => (
                code::UNDECIDED.warning(format!("the search has passed its limit of {most} steps")),
                search.suspect_variable(),
            ),
            Stop::Memory => (
                code::UNDECIDED.warning(format!(
                    "the search has passed its limit of {} GiB of states",
                    MOST_BYTES >> 30
                )),
                search.suspect_variable(),
            ),
            Stop::States | Stop::Enough => {
                let limit = code::UNDECIDED.warning(format!(
                    "the search has passed its limit of {} states",
                    self.question.max_states
                ));
                (
                    limit.with_hint(
                        "raise it with --max-states, or give fewer inputs with --inputs",
                    ),
                    search.suspect_variable(),
                )
            }
        };
        let growth = |variable: VariableId| Doubt {
            span: self.chart.subset.variables[variable].span,
            cause: Cause::Growth(variable),
        };
        [limit]
            .into_iter()
            .chain(suspect.map(|variable| growth(variable).diagnostic(self.chart)))
            .collect()
    }

    /// Why a suspect could be neither replayed nor ruled out: the last doubts on the way to it.
    fn reasons_against(
        &self,
        explorer: &mut Explorer<'_>,
        search: &Search,
        suspect: &Suspect,
    ) -> Vec<Diagnostic> {
        let (path, mut doubts) = (path_to(explorer, search, suspect), Vec::<&Doubt>::new());
        for doubt in suspect.doubts.iter().chain(path.iter().rev().flat_map(|leg| &leg.doubts)) {
            if !doubts.iter().any(|known| known.cause == doubt.cause) {
                doubts.push(doubt);
            }
        }
        // That a variable is not known follows from something else.
        doubts.sort_by_key(|doubt| matches!(doubt.cause, Cause::Variable(_)));
        if !doubts.is_empty() {
            return doubts
                .into_iter()
                .take(MOST_REASONS)
                .map(|doubt| doubt.diagnostic(self.chart))
                .collect();
        }
        let is_long = suspect.fault.is_none_or(|(fault, _)| fault == Fault::Loop);
        vec![match trace_of(&path) {
            None => code::UNDECIDED
                .warning("the runs that would decide it need times between two nanoseconds")
                .with_hint("make the delays longer"),
            Some(_)
                if is_long
                    && self.chart.limits.microsteps
                        < harelay_model::Limits::default().microsteps =>
            {
                code::UNDECIDED
                    .warning("a run comes near the limit of microsteps")
                    .with_hint("raise it with --limit microsteps=COUNT")
            }
            Some(_) => code::UNDECIDED
                .warning("the run that would decide it does not replay on the network")
                .with_hint(
                    "another fault may end that run first; mend what is violated, and verify again",
                ),
        }]
    }
}

/// The moves from the start to a suspect.
fn path_to(explorer: &mut Explorer<'_>, search: &Search, suspect: &Suspect) -> Vec<Leg> {
    let mut path = search.path_to(explorer, suspect.node);
    if let Some(fault) = suspect.fault {
        path.extend(search.leg_from(explorer, suspect.node, |explorer, _| {
            explorer.notes().faults.contains(&fault)
        }));
    }
    path
}
