//! The types of what the host gives, from their use: the data of events, and the results of functions.
//!
//! Whatever is assigned or compared to one another is taken to be of one kind. The first use wins,
//! and a value that nothing says more of is a number. A guess only decides what a host can give: the
//! rules then work out exactly what becomes of it.

use indexmap::IndexMap;
use smol_str::SmolStr;

use super::lattice::{Base, Type};
use super::ranges::Range;
use super::sites::Job;
use crate::chart::{DeclaredType, Statechart};
use crate::subset::{Binary, Term, TermKind, Unary};

/// Deeper than this, a shape is taken to contain itself.
const MOST_DEPTH: usize = 8;

/// A position in [`Guesses::shapes`]. Each variable, event, function and term has one.
type Node = usize;

#[derive(Clone)]
enum Shape {
    Unknown,
    /// The node is of the same kind as this other one.
    Like(Node),
    Bool,
    /// A number, with the range that something of its kind is declared to have.
    Number(Option<Range>),
    Text,
    Array(Node, Option<usize>),
    Record(IndexMap<SmolStr, Node>),
}

pub(super) struct Guesses {
    /// The variables come first, by their ids.
    shapes: Vec<Shape>,
    events: IndexMap<SmolStr, Node>,
    functions: IndexMap<SmolStr, Node>,
    /// What is added or ordered, and so is a number unless it is found to be a string.
    counted: Vec<Node>,
    /// What is used as a condition, and so is a boolean unless it is found to be anything else.
    tested: Vec<Node>,
}

impl Guesses {
    pub(super) fn new(chart: &Statechart) -> Self {
        let variables = chart.subset.variables.all();
        let mut guesses = Self {
            shapes: vec![Shape::Unknown; variables.len()],
            events: IndexMap::new(),
            functions: IndexMap::new(),
            counted: Vec::new(),
            tested: Vec::new(),
        };
        for (node, variable) in variables.iter().enumerate() {
            guesses.declare(node, variable.declared.as_ref());
        }
        for input in &chart.inputs {
            let event = guesses.event(&input.event);
            guesses.declare(event, input.bare.as_ref());
            for field in &input.fields {
                let node = guesses.field(event, &field.name);
                guesses.declare(node, Some(&field.declared));
            }
        }
        guesses
    }

    /// Learns from a job in which `_event` is the event of that name, or one of no interest.
    pub(super) fn learn(&mut self, job: &Job, event: Option<&SmolStr>) {
        let event = match event {
            Some(name) => self.event(name),
            None => self.fresh(Shape::Unknown),
        };
        match job {
            Job::Bind(variable, value) | Job::Declare(variable, value) => {
                self.expect(value, event, variable.index())
            }
            Job::Store(place, value) => {
                let place = self.node(place, event);
                self.expect(value, event, place);
            }
            Job::Loop { array, item, index } => {
                let elements = self.fresh(Shape::Array(item.index(), None));
                self.expect(array, event, elements);
                if let Some(index) = index {
                    self.settle(index.index(), Shape::Number(None));
                }
            }
            Job::Send { name: Term { kind: TermKind::Text(name), .. }, data, .. } => {
                let sent = self.event(name);
                self.expect(data, event, sent);
            }
            Job::Test(condition) => self.test(condition, event),
            Job::Send { data: term, .. } | Job::Effect(term) | Job::Show(term) => {
                self.node(term, event);
            }
        }
    }

    /// Decides what the uses have left open.
    pub(super) fn finish(&mut self) {
        for node in std::mem::take(&mut self.counted) {
            self.settle(node, Shape::Number(None));
        }
        for node in std::mem::take(&mut self.tested) {
            self.settle(node, Shape::Bool);
        }
    }

    /// Whether any use says something of an event's data.
    pub(super) fn knows_event(&self, name: &str) -> bool {
        let shape = self.events.get(name).map(|node| &self.shapes[self.find(*node)]);
        !matches!(shape, None | Some(Shape::Unknown))
    }

    /// The type of an event's data; `None` if that has an array of an unknown length.
    pub(super) fn of_event(&self, name: &str) -> Option<Type> {
        self.type_of(*self.events.get(name)?, 0)
    }

    /// The type of a function's result. One that goes into a range is an integer, to keep floating point out.
    pub(super) fn of_function(&self, name: &str) -> Option<Type> {
        let node = self.find(*self.functions.get(name)?);
        match self.shapes[node] {
            Shape::Number(Some(range)) => Some(Base::integer_or_number(range).into()),
            _ => self.type_of(node, 0),
        }
    }

    fn type_of(&self, node: Node, depth: usize) -> Option<Type> {
        Some(Type::from(match &self.shapes[self.find(node)] {
            _ if depth > MOST_DEPTH => return None,
            Shape::Bool => Base::Bool,
            Shape::Text => Base::Text,
            Shape::Unknown | Shape::Like(_) | Shape::Number(_) => Base::Number,
            Shape::Array(element, length) => {
                Base::Array(Box::new(self.type_of(*element, depth + 1)?), (*length)?)
            }
            Shape::Record(fields) => {
                let mut types = IndexMap::new();
                for (name, field) in fields {
                    types.insert(name.clone(), self.type_of(*field, depth + 1)?);
                }
                Base::Record(types)
            }
        }))
    }

    fn declare(&mut self, node: Node, declared: Option<&DeclaredType>) {
        self.shapes[node] = match declared {
            None => return,
            Some(DeclaredType::Bool) => Shape::Bool,
            Some(DeclaredType::Number) => Shape::Number(None),
            Some(&DeclaredType::Range(low, high)) => Shape::Number(Some(Range { low, high })),
            Some(DeclaredType::Choice(_)) => Shape::Text,
            Some(DeclaredType::Array(declared, length)) => {
                let element = self.fresh(Shape::Unknown);
                self.declare(element, Some(declared));
                Shape::Array(element, Some(*length))
            }
        };
    }

    fn test(&mut self, condition: &Term, event: Node) {
        match &condition.kind {
            TermKind::And(parts) | TermKind::Or(parts) => {
                self.test(&parts[0], event);
                self.test(&parts[1], event);
            }
            _ => {
                let node = self.node(condition, event);
                self.tested.push(node);
            }
        }
    }

    fn expect(&mut self, term: &Term, event: Node, wanted: Node) {
        let found = self.node(term, event);
        self.unify(wanted, found);
    }

    fn numbers<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>, event: Node) -> Shape {
        for term in terms {
            let node = self.node(term, event);
            self.settle(node, Shape::Number(None));
        }
        Shape::Number(None)
    }

    fn node(&mut self, term: &Term, event: Node) -> Node {
        let shape = match &term.kind {
            TermKind::Undefined | TermKind::Null => Shape::Unknown,
            TermKind::Bool(_) | TermKind::In(_) => Shape::Bool,
            TermKind::Number(_) => Shape::Number(None),
            TermKind::Text(_) | TermKind::EventName => Shape::Text,
            TermKind::Array(elements) => {
                let element = self.fresh(Shape::Unknown);
                for one in elements {
                    self.expect(one, event, element);
                }
                Shape::Array(element, Some(elements.len()))
            }
            TermKind::Record(fields) => Shape::Record(
                fields
                    .iter()
                    .map(|(name, value)| (name.clone(), self.node(value, event)))
                    .collect(),
            ),
            TermKind::Variable(variable) => return variable.index(),
            TermKind::EventData => return event,
            TermKind::Field(holder, name) => {
                let holder = self.node(holder, event);
                return self.field(holder, name);
            }
            TermKind::Index(parts) => {
                let element = self.fresh(Shape::Unknown);
                let array = self.fresh(Shape::Array(element, None));
                self.expect(&parts[0], event, array);
                self.numbers([&parts[1]], event);
                return element;
            }
            TermKind::Unary(Unary::Not, operand) => {
                self.test(operand, event);
                Shape::Bool
            }
            TermKind::Binary(operator, parts) => return self.binary(*operator, parts, event),
            TermKind::Unary(..) | TermKind::Math(..) => self.numbers(term.parts(), event),
            TermKind::And(parts) | TermKind::Or(parts) => {
                let both = self.node(&parts[0], event);
                self.tested.push(both);
                self.expect(&parts[1], event, both);
                return both;
            }
            TermKind::Conditional(parts) => {
                self.test(&parts[0], event);
                let both = self.node(&parts[1], event);
                self.expect(&parts[2], event, both);
                return both;
            }
            TermKind::Call(name, arguments) => {
                for argument in arguments {
                    self.node(argument, event);
                }
                let fresh = self.fresh(Shape::Unknown);
                return *self.functions.entry(name.clone()).or_insert(fresh);
            }
        };
        self.fresh(shape)
    }

    fn binary(&mut self, operator: Binary, parts: &[Term; 2], event: Node) -> Node {
        if operator != Binary::Add && !operator.is_comparison() {
            let number = self.numbers(parts, event);
            return self.fresh(number);
        }
        let [left, right] = [self.node(&parts[0], event), self.node(&parts[1], event)];
        let is_text = |node: Node| matches!(self.shapes[self.find(node)], Shape::Text);
        let shape = match operator {
            Binary::Add if is_text(left) || is_text(right) => return self.fresh(Shape::Text),
            Binary::Add => Shape::Number(None),
            _ => {
                self.unify(left, right);
                Shape::Bool
            }
        };
        if !operator.is_equality() {
            self.counted.extend([left, right]);
        }
        self.fresh(shape)
    }

    fn field(&mut self, holder: Node, name: &SmolStr) -> Node {
        self.settle(holder, Shape::Record(IndexMap::new()));
        let (holder, fresh) = (self.find(holder), self.fresh(Shape::Unknown));
        match &mut self.shapes[holder] {
            Shape::Record(fields) => *fields.entry(name.clone()).or_insert(fresh),
            _ => self.fresh(Shape::Number(None)),
        }
    }

    fn event(&mut self, name: &SmolStr) -> Node {
        let fresh = self.fresh(Shape::Unknown);
        *self.events.entry(name.clone()).or_insert(fresh)
    }

    fn fresh(&mut self, shape: Shape) -> Node {
        self.shapes.push(shape);
        self.shapes.len() - 1
    }

    fn find(&self, mut node: Node) -> Node {
        while let Shape::Like(other) = self.shapes[node] {
            node = other;
        }
        node
    }

    /// Gives a node a shape, unless it has one.
    fn settle(&mut self, node: Node, shape: Shape) {
        let node = self.find(node);
        if matches!(self.shapes[node], Shape::Unknown) {
            self.shapes[node] = shape;
        }
    }

    /// Takes two nodes to be of one kind, unless they are known not to be.
    fn unify(&mut self, first: Node, second: Node) {
        let mut open = vec![(first, second)];
        while let Some((first, second)) = open.pop() {
            let (first, second) = (self.find(first), self.find(second));
            let both = match (self.shapes[first].clone(), self.shapes[second].clone()) {
                _ if first == second => continue,
                (Shape::Unknown, shape) | (shape, Shape::Unknown) => shape,
                (Shape::Bool, Shape::Bool) => Shape::Bool,
                (Shape::Text, Shape::Text) => Shape::Text,
                (Shape::Number(own), Shape::Number(theirs)) => Shape::Number(own.or(theirs)),
                (Shape::Array(own, length), Shape::Array(theirs, other)) => {
                    open.push((own, theirs));
                    Shape::Array(own, length.or(other))
                }
                (Shape::Record(mut own), Shape::Record(theirs)) => {
                    for (name, field) in theirs {
                        open.push((*own.entry(name).or_insert(field), field));
                    }
                    Shape::Record(own)
                }
                _ => continue,
            };
            // The older node stays the leader, which keeps the chains short.
            self.shapes[first.min(second)] = both;
            self.shapes[first.max(second)] = Shape::Like(first.min(second));
        }
    }
}
