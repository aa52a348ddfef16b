//! A chart in the usual notation of statecharts.

use harelay_model::{Kind, StateId, Statechart, TransitionId};

use super::labels;
use super::{Figure, Notation, ROOT};
use crate::origin::Origin;
use crate::scene::ShapeKind;

/// The nodes of the states have the states' own numbers.
pub(crate) fn of_chart(chart: &Statechart) -> Figure {
    let mut figure = Figure::new(Notation::Chart);
    for id in chart.tree.ids() {
        add_state(&mut figure, chart, id);
    }
    for id in chart.tree.ids() {
        add_default(&mut figure, chart, id);
    }
    for id in chart.tree.ids().flat_map(|state| chart.transitions_of(state)) {
        add_transition(&mut figure, chart, id);
    }
    figure
}

pub(super) fn title(chart: &Statechart) -> &str {
    let file_name = || chart.header.path.as_ref()?.file_stem()?.to_str();
    chart.header.name.as_deref().or_else(file_name).unwrap_or("chart")
}

pub(super) fn origin(chart: &Statechart, id: StateId) -> Origin {
    let place = chart.sources.place(chart[id].span);
    Origin { name: chart[id].id.to_string(), place, part: Some(chart.state_part(id)) }
}

fn add_state(figure: &mut Figure, chart: &Statechart, id: StateId) {
    let state = &chart[id];
    let (kind, name) = match state.kind {
        _ if id == StateId::ROOT => (ShapeKind::Frame, title(chart)),
        Kind::ShallowHistory => (ShapeKind::History, "H"),
        Kind::DeepHistory => (ShapeKind::History, "H*"),
        _ if chart[state.parent].kind == Kind::Parallel => (ShapeKind::Region, &*state.id),
        Kind::Basic | Kind::Final => (ShapeKind::State, &*state.id),
        Kind::Compound | Kind::Parallel => (ShapeKind::Composite, &*state.id),
    };
    let origin = origin(chart, id);
    let number = figure.add(state.parent.index(), kind, name, origin.clone());
    let node = &mut figure.nodes[number];
    node.is_tiled = state.kind == Kind::Parallel;
    node.is_final = state.kind == Kind::Final;
    for note in labels::notes(chart, id) {
        node.notes.push((vec![note], origin.clone()));
    }
}

/// Adds the arrow from a compound state's initial dot, or from a history.
fn add_default(figure: &mut Figure, chart: &Statechart, id: StateId) {
    let Some(default) = &chart[id].default else { return };
    let name = format!("the default of {}", chart[id].id);
    let origin = Origin { name, part: None, ..origin(chart, id) };
    let source = if chart[id].kind.is_history() {
        id.index()
    } else {
        figure.add(id.index(), ShapeKind::Initial, "", origin.clone())
    };
    let label = Vec::from_iter(labels::effect(chart, &default.actions));
    connect(figure, &[source], &numbers(&default.targets), label, &origin);
}

/// A transition that has no target is a line in its state.
fn add_transition(figure: &mut Figure, chart: &Statechart, id: TransitionId) {
    let transition = &chart[id];
    let joins = chart.queries_of(transition).iter().filter(|query| query.is_join);
    let mut sources = vec![transition.source];
    sources.extend(joins.map(|query| query.subject));
    let mut label = labels::label(chart, transition);

    let mut name = match &transition.targets[..] {
        [] => format!("{} (stays)", names(chart, &sources)),
        targets => format!("{} → {}", names(chart, &sources), names(chart, targets)),
    };
    if !label.is_empty() {
        name = format!("{name}: {}", label.join(" "));
    }
    let place = chart.sources.place(transition.span);
    let origin = Origin { name, place, part: Some(chart.transition_part(id)) };
    if !transition.targets.is_empty() {
        return connect(figure, &numbers(&sources), &numbers(&transition.targets), label, &origin);
    }
    if label.is_empty() {
        label.push("(stays)".to_owned());
    }
    if sources.len() > 1 {
        label.insert(0, format!("with {}:", names(chart, &sources[1..])));
    }
    figure.nodes[transition.source.index()].notes.push((label, origin));
}

fn names(chart: &Statechart, states: &[StateId]) -> String {
    states.iter().map(|state| chart[*state].id.as_str()).collect::<Vec<&str>>().join(" ")
}

fn numbers(states: &[StateId]) -> Vec<usize> {
    states.iter().map(|state| state.index()).collect()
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
    // Only the first arrow that takes the label has it.
    for &source in sources {
        let own = if sources.len() == 1 { std::mem::take(&mut label) } else { Vec::new() };
        figure.join([source, bar], own, origin);
    }
    for &target in targets {
        figure.join([bar, target], std::mem::take(&mut label), origin);
    }
}
