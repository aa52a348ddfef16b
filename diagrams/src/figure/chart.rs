//! A chart in the usual notation of statecharts.

use harelay_statecharts::Chart;
use harelay_statecharts::outline::{Outline, StateKind, StateOutline, TransitionOutline};

use super::{Figure, ROOT, Subject};
use crate::{Origin, ShapeKind};

/// The nodes of the states have the states' own numbers.
pub(crate) fn of_chart(chart: &Chart) -> Figure {
    let (Outline { states, transitions }, mut figure) =
        (Outline::new(chart), Figure::new(Subject::Chart));
    for (number, state) in states.iter().enumerate() {
        let (kind, name) = match state.kind {
            _ if number == ROOT => (ShapeKind::Frame, title(chart)),
            StateKind::ShallowHistory => (ShapeKind::History, "H"),
            StateKind::DeepHistory => (ShapeKind::History, "H*"),
            _ if states[state.parent].kind == StateKind::Parallel => {
                (ShapeKind::Region, &*state.id)
            }
            StateKind::Basic | StateKind::Final => (ShapeKind::State, &*state.id),
            StateKind::Compound | StateKind::Parallel => (ShapeKind::Composite, &*state.id),
        };
        figure.add(state.parent, kind, name, origin(state));
        let node = &mut figure.nodes[number];
        (node.is_tiled, node.is_final) =
            (state.kind == StateKind::Parallel, state.kind == StateKind::Final);
        node.notes = state.notes.iter().map(|note| (vec![note.clone()], origin(state))).collect();
    }
    states.iter().enumerate().for_each(|(number, state)| add_default(&mut figure, number, state));
    transitions.into_iter().for_each(|transition| add_transition(&mut figure, transition));
    figure
}

pub(super) fn title(chart: &Chart) -> &str {
    chart.name().or_else(|| chart.path()?.file_stem()?.to_str()).unwrap_or("chart")
}

pub(super) fn origin(state: &StateOutline) -> Origin {
    Origin { name: state.id.clone(), place: state.place.clone(), part: Some(state.part) }
}

fn add_default(figure: &mut Figure, number: usize, state: &StateOutline) {
    let (targets, action) = &state.default;
    let origin =
        Origin { name: format!("the default of {}", state.id), part: None, ..origin(state) };
    let source = match figure.nodes[number].kind {
        ShapeKind::History => number,
        _ if targets.is_empty() => return,
        _ => figure.add(number, ShapeKind::Initial, "", origin.clone()),
    };
    let label = Some(format!("/ {action}")).filter(|_| !action.is_empty()).into_iter().collect();
    connect(figure, &[source], targets, label, &origin);
}

/// One that has no target is a line in its state.
fn add_transition(
    figure: &mut Figure,
    TransitionOutline { sources, targets, label, place, part }: TransitionOutline,
) {
    let names = |states: &[usize]| {
        states
            .iter()
            .map(|state| &*figure.nodes[*state].origin.name)
            .collect::<Vec<&str>>()
            .join(" ")
    };
    let goal =
        if targets.is_empty() { "(stays)".to_owned() } else { format!("→ {}", names(&targets)) };
    let name = [names(&sources), goal].join(" ")
        + if label.is_empty() { "" } else { ": " }
        + &label.join(" ");
    let origin = Origin { name, place, part: Some(part) };
    if targets.is_empty() {
        let joined = Some(format!("with {}:", names(&sources[1..]))).filter(|_| sources.len() > 1);
        let label = if label.is_empty() { vec!["(stays)".to_owned()] } else { label };
        figure.nodes[sources[0]].notes.push((joined.into_iter().chain(label).collect(), origin));
    } else {
        connect(figure, &sources, &targets, label, &origin);
    }
}

/// Several sources or targets meet in a bar. The label is on the side that has one arrow.
fn connect(
    figure: &mut Figure,
    sources: &[usize],
    targets: &[usize],
    mut label: Vec<String>,
    origin: &Origin,
) {
    if let ([source], [target]) = (sources, targets) {
        return figure.join([*source, *target], label, origin);
    }
    let parents = sources.iter().chain(targets).map(|state| figure.nodes[*state].parent);
    let home = figure.with_room(parents.reduce(|a, b| figure.common(a, b)).unwrap_or(ROOT));
    let bar = figure.add(home, ShapeKind::Bar, "", origin.clone());
    let before = sources.iter().map(|source| ([*source, bar], sources.len() == 1));
    for (ends, may_have_label) in before.chain(targets.iter().map(|target| ([bar, *target], true)))
    {
        figure.join(
            ends,
            if may_have_label { std::mem::take(&mut label) } else { Vec::new() },
            origin,
        );
    }
}
