//! A chart in the usual notation of statecharts.

use harelay_model::{Course, Kind, StateId, Statechart, TransitionId};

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
    let number = figure.add(state.parent.index(), kind, name, origin(chart, id));
    let node = &mut figure.nodes[number];
    node.is_tiled = state.kind == Kind::Parallel;
    node.is_final = state.kind == Kind::Final;
    node.position = chart.geometry.states.get(&state.extent).copied();
    for note in labels::notes(chart, id) {
        node.notes.push((vec![note], node.origin.clone()));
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
        let dot = figure.add(id.index(), ShapeKind::Initial, "", origin.clone());
        figure.nodes[dot].position = chart.geometry.initials.get(&chart[id].extent).copied();
        dot
    };
    let label = Vec::from_iter(labels::effect(chart, &default.actions));
    let course = chart.geometry.defaults.get(&chart[id].extent);
    connect(figure, &[source], &numbers(&default.targets), label, course, &origin);
}

/// A transition that has no target is a line in its state.
fn add_transition(figure: &mut Figure, chart: &Statechart, id: TransitionId) {
    let transition = &chart[id];
    let joins = chart.queries_of(transition).iter().filter(|query| query.is_join);
    let mut sources = vec![transition.source];
    sources.extend(joins.map(|query| query.subject));
    let mut label = labels::label(chart, transition);

    let name = transition_name(chart, &sources, &transition.targets, &label);
    let place = chart.sources.place(transition.span);
    let origin = Origin { name, place, part: Some(chart.transition_part(id)) };
    if !transition.targets.is_empty() {
        let course = chart.geometry.transitions.get(&transition.span);
        let (sources, targets) = (numbers(&sources), numbers(&transition.targets));
        return connect(figure, &sources, &targets, label, course, &origin);
    }
    if label.is_empty() {
        label.push("(stays)".to_owned());
    }
    if sources.len() > 1 {
        label.insert(0, format!("with {}:", names(chart, &sources[1..])));
    }
    figure.nodes[transition.source.index()].notes.push((label, origin));
}

/// A transition in words, such as `dark → lit: press`.
fn transition_name(
    chart: &Statechart,
    sources: &[StateId],
    targets: &[StateId],
    label: &[String],
) -> String {
    let mut name = String::with_capacity(64);
    for source in sources {
        name.extend([&chart[*source].id, " "]);
    }
    name += if targets.is_empty() { "(stays)" } else { "→" };
    for target in targets {
        name.extend([" ", &chart[*target].id]);
    }
    for (nth, part) in label.iter().enumerate() {
        name.extend([if nth == 0 { ": " } else { " " }, part]);
    }
    name
}

fn names(chart: &Statechart, states: &[StateId]) -> String {
    states.iter().map(|state| chart[*state].id.as_str()).collect::<Vec<&str>>().join(" ")
}

fn numbers(states: &[StateId]) -> Vec<usize> {
    states.iter().map(|state| state.index()).collect()
}

/// Several sources or targets meet in a bar. The label is on the side that has one arrow.
/// A `course` holds only for an arrow without a bar.
fn connect(
    figure: &mut Figure,
    sources: &[usize],
    targets: &[usize],
    mut label: Vec<String>,
    course: Option<&Course>,
    origin: &Origin,
) {
    if let ([source], [target]) = (sources, targets) {
        if let Some(course) = course {
            figure.courses.insert(figure.edges.len(), course.clone());
        }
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
