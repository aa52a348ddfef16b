//! Which way each edge goes, and through which levels. It needs no sizes.

use super::level::{self, Arc, Level, Vertex};
use super::{BOTTOM, TOP, Tip};
use crate::ShapeKind;
use crate::figure::{Edge, End, Figure, Subject};

/// How many ranks all edges together may go down, besides one or two for each node. dagre's time grows
/// faster than that, and beyond it a picture is mostly lines.
const BUDGET: usize = 600;

#[derive(Debug, Default)]
pub(super) struct Plan {
    /// By node.
    pub(super) levels: Vec<Level>,
    /// For each tiled node, the edges that pass into or end at one of its children, with that.
    pub(super) passages: Vec<Vec<(Tip, usize)>>,
    /// For each node, the edges from it to itself that are drawn at its side.
    pub(super) loops: Vec<Vec<usize>>,
    /// For each edge its arcs from its tail on, each by its node and its number there.
    pub(super) arcs: Vec<Vec<(usize, usize)>>,
    /// For each edge, the sides that it meets its two nodes at.
    pub(super) sides: Vec<[usize; 2]>,
    /// For each node, how many edges end at its top and at its bottom.
    pub(super) crowds: Vec<[u32; 2]>,
    /// Which of its parent's children each node is.
    seats: Vec<usize>,
}

/// The node within which an edge runs, and the children of that in which its ends lie. An end
/// that is this node itself has none.
type Home = (usize, [Option<usize>; 2]);

impl Plan {
    /// While there is too much to draw, the longest edges are written in their sources instead.
    pub(super) fn within_budget(figure: &mut Figure) -> Self {
        let budget = BUDGET + figure.nodes.len() + figure.nodes.len().min(BUDGET);
        loop {
            let plan = Self::new(figure);
            let mut lengths: Vec<(usize, usize)> =
                plan.lengths().zip(0..).filter(|(_, edge)| can_be_written(figure, *edge)).collect();
            lengths.sort_unstable();
            let mut total: usize = lengths.iter().map(|(length, _)| length).sum();
            if total <= budget {
                return plan;
            }
            // With a margin, since the ranks will change.
            let mut is_written = vec![false; figure.edges.len()];
            while let Some((length, edge)) = lengths.pop_if(|_| total > budget * 7 / 8) {
                (total, is_written[edge]) = (total - length, true);
            }
            for (edge, is_written) in std::mem::take(&mut figure.edges).into_iter().zip(is_written)
            {
                if is_written { write(figure, edge) } else { figure.edges.push(edge) }
            }
        }
    }

    /// For each edge, how many ranks it goes down or up.
    pub(super) fn lengths(&self) -> impl Iterator<Item = usize> {
        let span = |&(node, arc): &(usize, usize)| {
            self.levels[node].span(self.levels[node].arcs[arc]) as usize
        };
        self.arcs.iter().map(move |arcs| arcs.iter().map(span).sum())
    }

    fn new(figure: &Figure) -> Self {
        let count = figure.nodes.len();
        let mut plan = Self {
            passages: vec![Vec::new(); count],
            loops: vec![Vec::new(); count],
            seats: vec![0; count],
            crowds: vec![[0; 2]; count],
            ..Self::default()
        };
        for node in &figure.nodes {
            node.children.iter().enumerate().for_each(|(seat, child)| plan.seats[*child] = seat);
            plan.levels.push(Level {
                vertices: node.children.iter().copied().map(Vertex::Child).collect(),
                ..Level::default()
            });
        }
        let homes: Vec<Home> =
            figure.edges.iter().map(|edge| home(figure, edge.ends.map(|end| end.node))).collect();
        let mut links: Vec<Vec<[usize; 2]>> = vec![Vec::new(); count];
        for (node, children) in &homes {
            if let [Some(from), Some(to)] = *children {
                links[*node].extend((from != to).then_some([plan.seats[from], plan.seats[to]]));
            }
        }
        let places = figure.nodes.iter().zip(&links).map(|(node, links)| {
            let initial = node
                .children
                .iter()
                .position(|child| figure.nodes[*child].kind == ShapeKind::Initial);
            level::order(node.children.len(), initial.unwrap_or(0), links)
        });
        let places: Vec<Vec<usize>> = places.collect();
        for (edge, home) in homes.into_iter().enumerate() {
            plan.lead(figure, edge, home, &places[home.0]);
        }
        plan.levels.iter_mut().for_each(Level::rank);
        plan
    }

    fn lead(&mut self, figure: &Figure, edge: usize, (home, children): Home, places: &[usize]) {
        let nodes = figure.edges[edge].ends.map(|end| end.node);
        let (seats, level) =
            (children.map(|child| child.map(|child| self.seats[child])), &mut self.levels[home]);
        // The vertices that it visits, and for each step whether that goes up.
        let (stops, climbs, sides): (Vec<usize>, &[bool], [usize; 2]) = match seats {
            _ if nodes[0] == nodes[1] && children[0] == Some(nodes[0]) => {
                self.loops[nodes[0]].push(edge);
                (Vec::new(), &[], [TOP, TOP])
            }
            [Some(from), Some(to)] if places[from] < places[to] => {
                (vec![from, to], &[false], [BOTTOM, TOP])
            }
            [Some(from), Some(to)] if figure.subject == Subject::System => (
                vec![from, level.add(Vertex::Turn), level.add(Vertex::Turn), to],
                &[false, true, false],
                [BOTTOM, TOP],
            ),
            [Some(from), Some(to)] if from == to => {
                (vec![from, level.add(Vertex::Turn), to], &[false, true], [BOTTOM, BOTTOM])
            }
            [Some(from), Some(to)] => (vec![from, to], &[true], [TOP, BOTTOM]),
            [Some(from), None] => {
                (vec![from, level.add(Vertex::Gate((edge, 1), BOTTOM))], &[false], [BOTTOM, BOTTOM])
            }
            [None, to] => (
                vec![level.add(Vertex::Gate((edge, 0), TOP)), to.unwrap_or(0)],
                &[false],
                [TOP, TOP],
            ),
        };
        let mut arcs = self.leg(figure, (edge, 0), children[0], sides[0]);
        for (step, (pair, climbs_here)) in stops.windows(2).zip(climbs).enumerate() {
            arcs.push(self.add_arc(
                home,
                edge,
                [pair[0], pair[1]],
                *climbs_here,
                step == climbs.len() / 2,
            ));
        }
        arcs.extend(self.leg(figure, (edge, 1), children[1], sides[1]).into_iter().rev());
        for (node, side) in nodes.into_iter().zip(sides).filter(|_| !arcs.is_empty()) {
            self.crowds[node][side] += 1;
        }
        self.arcs.push(arcs);
        self.sides.push(sides);
    }

    /// The arcs between an end of an edge and the border of `outermost`, from the inside out.
    fn leg(
        &mut self,
        figure: &Figure,
        tip: Tip,
        outermost: Option<usize>,
        side: usize,
    ) -> Vec<(usize, usize)> {
        let inner = figure
            .lineage(figure.edges[tip.0].ends[tip.1].node)
            .take_while(|node| outermost.is_some_and(|last| *node != last));
        let mut arcs: Vec<(usize, usize)> = Vec::new();
        for (child, node) in inner.map(|child| (child, figure.nodes[child].parent)) {
            if figure.nodes[node].is_tiled {
                self.passages[node].push((tip, self.seats[child]));
                continue;
            }
            let mut stops = [self.levels[node].add(Vertex::Gate(tip, side)); 2];
            stops[tip.1] = self.seats[child];
            // A tail that leaves by the top goes up, and so does a head that comes in at the bottom.
            arcs.push(self.add_arc(node, tip.0, stops, side == tip.1, false));
        }
        arcs
    }

    fn add_arc(
        &mut self,
        node: usize,
        edge: usize,
        [from, to]: [usize; 2],
        is_reversed: bool,
        has_label: bool,
    ) -> (usize, usize) {
        let arcs = &mut self.levels[node].arcs;
        arcs.push(Arc {
            edge,
            ends: if is_reversed { [to, from] } else { [from, to] },
            is_reversed,
            has_label,
        });
        (node, arcs.len() - 1)
    }
}

/// There is no room between regions, so an edge from one to another leaves their state and comes
/// back, as the transition does.
fn home(figure: &Figure, ends: [usize; 2]) -> Home {
    let common = if ends[0] == ends[1] {
        figure.nodes[ends[0]].parent
    } else {
        figure.common(ends[0], ends[1])
    };
    let home = figure.with_room(common);
    (home, ends.map(|end| figure.lineage(end).take_while(|node| *node != home).last()))
}

/// Marks have no room for text, and no name to be known by.
fn can_be_written(figure: &Figure, edge: usize) -> bool {
    use ShapeKind::{Bar, Block, Chart, Composite, Port, Region, State};
    let [tail, head] = figure.edges[edge].ends.map(|end| figure.nodes[end.node].kind);
    matches!(tail, State | Composite | Region | Block | Chart | Port) && head != Bar
}

fn write(figure: &mut Figure, Edge { ends: [tail, head], label, origin }: Edge) {
    let pin = |end: End| end.pin.map(|pin| figure.nodes[end.node].pins[pin].name.clone());
    let target = [figure.nodes[head.node].origin.name.clone()]
        .into_iter()
        .chain(pin(head))
        .collect::<Vec<String>>()
        .join(".");
    let parts = pin(tail).into_iter().chain([format!("→ {target}")]);
    let parts = if label.is_empty() {
        parts.collect()
    } else {
        [format!("→ {target}:")].into_iter().chain(label).collect()
    };
    figure.nodes[tail.node].notes.push((parts, origin));
}
