//! Which way each edge goes, and through which levels. None of this depends on sizes.

use super::level::{self, Arc, Level, Vertex};
use super::{BOTTOM, TOP, Tip};
use crate::figure::{Edge, End, Figure, Notation};
use crate::scene::ShapeKind;

/// How many ranks all edges together may go down, besides one or two for each node. dagre's time grows
/// faster than that, and beyond it a picture is mostly lines.
const BUDGET: usize = 600;

#[derive(Debug, Default)]
pub(super) struct Topology {
    /// The level inside each node.
    pub(super) levels: Vec<Level>,
    /// For each tiled node, the edges that pass into or end at one of its children.
    pub(super) passages: Vec<Vec<Passage>>,
    /// For each node, the edges from it to itself that are drawn at its side.
    pub(super) loops: Vec<Vec<usize>>,
    /// For each edge its arcs from its tail on.
    pub(super) arcs: Vec<Vec<ArcId>>,
    /// For each edge, the sides that it meets its two nodes at.
    pub(super) sides: Vec<[usize; 2]>,
    /// For each node, how many edges end at its top and at its bottom.
    pub(super) crowds: Vec<[u32; 2]>,
    /// For each node, whether an edge passes through its border, and does not just end there.
    pub(super) is_crossed: Vec<bool>,
    /// Which of its parent's children each node is.
    seats: Vec<usize>,
}

/// An arc, by the node in whose level it lies and its number there.
#[derive(Clone, Copy, Debug)]
pub(super) struct ArcId {
    pub(super) node: usize,
    pub(super) arc: usize,
}

/// An edge that passes into, or ends at, a child of a tiled node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Passage {
    pub(super) tip: Tip,
    /// Which of the node's children that is.
    pub(super) seat: usize,
}

/// Where an edge runs.
#[derive(Clone, Copy)]
struct Home {
    /// The node within which the edge runs.
    node: usize,
    /// The children in which the edge's ends lie. An end that is the node itself has none.
    children: [Option<usize>; 2],
}

impl Topology {
    /// Finds a figure's topology. While there is too much to draw, the longest edges are written in
    /// their sources instead.
    pub(super) fn within_budget(figure: &mut Figure) -> Self {
        let budget = BUDGET + figure.nodes.len() + figure.nodes.len().min(BUDGET);
        loop {
            let topology = Self::new(figure);
            let mut lengths: Vec<(usize, usize)> = topology
                .lengths()
                .zip(0..)
                .filter(|(_, edge)| can_be_written(figure, *edge))
                .collect();
            lengths.sort_unstable();
            let mut total: usize = lengths.iter().map(|(length, _)| length).sum();
            if total <= budget {
                return topology;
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

    /// The topology of a figure that has its positions, where only the loops need room.
    pub(super) fn of_loops(figure: &Figure) -> Self {
        let mut loops: Vec<Vec<usize>> = vec![Vec::new(); figure.nodes.len()];
        for (number, edge) in figure.edges.iter().enumerate() {
            let [tail, head] = edge.nodes();
            if tail == head {
                loops[tail].push(number);
            }
        }
        Self { loops, crowds: vec![[0; 2]; figure.nodes.len()], ..Self::default() }
    }

    /// For each edge, how many ranks it goes down or up.
    pub(super) fn lengths(&self) -> impl Iterator<Item = usize> {
        let span = |&ArcId { node, arc }: &ArcId| {
            self.levels[node].span(self.levels[node].arcs[arc]) as usize
        };
        self.arcs.iter().map(move |arcs| arcs.iter().map(span).sum())
    }

    fn new(figure: &Figure) -> Self {
        let count = figure.nodes.len();
        let mut topology = Self {
            passages: vec![Vec::new(); count],
            loops: vec![Vec::new(); count],
            is_crossed: vec![false; count],
            seats: vec![0; count],
            crowds: vec![[0; 2]; count],
            ..Self::default()
        };
        for node in &figure.nodes {
            for (seat, child) in node.children.iter().enumerate() {
                topology.seats[*child] = seat;
            }
            topology.levels.push(Level {
                vertices: node.children.iter().copied().map(Vertex::Child).collect(),
                ..Level::default()
            });
        }
        let homes: Vec<Home> = figure.edges.iter().map(|edge| home(figure, edge.nodes())).collect();
        let mut links: Vec<Vec<[usize; 2]>> = vec![Vec::new(); count];
        for home in &homes {
            if let [Some(from), Some(to)] = home.children
                && from != to
            {
                links[home.node].push([topology.seats[from], topology.seats[to]]);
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
            topology.lead(figure, edge, home, &places[home.node]);
        }
        for level in &mut topology.levels {
            level.rank();
        }
        topology
    }

    /// Adds the arcs of an edge. `places` is the order of the children of its home.
    fn lead(&mut self, figure: &Figure, edge: usize, home: Home, places: &[usize]) {
        let Home { node: home, children } = home;
        let [tail, head] = [0, 1].map(|end| Tip { edge, end });
        let nodes = figure.edges[edge].nodes();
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
            [Some(from), Some(to)] if figure.notation == Notation::System => (
                vec![from, level.add(Vertex::Turn), level.add(Vertex::Turn), to],
                &[false, true, false],
                [BOTTOM, TOP],
            ),
            [Some(from), Some(to)] if from == to => {
                (vec![from, level.add(Vertex::Turn), to], &[false, true], [BOTTOM, BOTTOM])
            }
            [Some(from), Some(to)] => (vec![from, to], &[true], [TOP, BOTTOM]),
            [Some(from), None] => {
                (vec![from, level.add(Vertex::Gate(head, BOTTOM))], &[false], [BOTTOM, BOTTOM])
            }
            [None, to] => {
                (vec![level.add(Vertex::Gate(tail, TOP)), to.unwrap_or(0)], &[false], [TOP, TOP])
            }
        };
        let mut arcs = self.leg(figure, tail, children[0], sides[0]);
        for (step, (pair, climbs_here)) in stops.windows(2).zip(climbs).enumerate() {
            let arc = Arc::along(edge, [pair[0], pair[1]], *climbs_here);
            arcs.push(self.add_arc(home, Arc { has_label: step == climbs.len() / 2, ..arc }));
        }
        arcs.extend(self.leg(figure, head, children[1], sides[1]).into_iter().rev());
        if !arcs.is_empty() {
            for (node, side) in nodes.into_iter().zip(sides) {
                self.crowds[node][side] += 1;
            }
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
    ) -> Vec<ArcId> {
        let inner = figure
            .lineage(figure.edges[tip.edge].ends[tip.end].node)
            .take_while(|node| outermost.is_some_and(|last| *node != last));
        let mut arcs: Vec<ArcId> = Vec::new();
        for (child, node) in inner.map(|child| (child, figure.nodes[child].parent)) {
            self.is_crossed[node] = true;
            if figure.nodes[node].is_tiled {
                self.passages[node].push(Passage { tip, seat: self.seats[child] });
                continue;
            }
            let mut stops = [self.levels[node].add(Vertex::Gate(tip, side)); 2];
            stops[tip.end] = self.seats[child];
            // A tail that leaves by the top goes up, and so does a head that comes in at the bottom.
            arcs.push(self.add_arc(node, Arc::along(tip.edge, stops, side == tip.end)));
        }
        arcs
    }

    fn add_arc(&mut self, node: usize, arc: Arc) -> ArcId {
        let arcs = &mut self.levels[node].arcs;
        arcs.push(arc);
        ArcId { node, arc: arcs.len() - 1 }
    }
}

/// Finds where an edge runs. There is no room between regions, so an edge from one to another
/// leaves their state and comes back, as the transition does.
fn home(figure: &Figure, ends: [usize; 2]) -> Home {
    let common = if ends[0] == ends[1] {
        figure.nodes[ends[0]].parent
    } else {
        figure.common(ends[0], ends[1])
    };
    let home = figure.with_room(common);
    let children = ends.map(|end| figure.lineage(end).take_while(|node| *node != home).last());
    Home { node: home, children }
}

/// Whether an edge can become a note in its source. Marks have no room for text, and no name to be
/// known by.
fn can_be_written(figure: &Figure, edge: usize) -> bool {
    use ShapeKind::{Bar, Block, Chart, Composite, Port, Region, State};
    let [tail, head] = figure.edges[edge].ends.map(|end| figure.nodes[end.node].kind);
    matches!(tail, State | Composite | Region | Block | Chart | Port) && head != Bar
}

/// Turns an edge into a note in its source.
fn write(figure: &mut Figure, Edge { ends: [tail, head], label, origin }: Edge) {
    let pin = |end: End| end.pin.map(|pin| figure.nodes[end.node].pins[pin].name.clone());
    let mut arrow = format!("→ {}", figure.nodes[head.node].origin.name);
    if let Some(port) = pin(head) {
        arrow += &format!(".{port}");
    }
    let parts = match pin(tail) {
        _ if !label.is_empty() => [arrow + ":"].into_iter().chain(label).collect(),
        Some(port) => vec![port, arrow],
        None => vec![arrow],
    };
    figure.nodes[tail.node].notes.push((parts, origin));
}
