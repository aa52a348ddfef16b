//! The types of what the host gives, from their use: the data of events, and the results of functions.
//!
//! Whatever is assigned or compared to one another is taken to be of one kind. The first use wins,
//! and a value that nothing says more of is a number. A guess only decides what a host can give: the
//! rules then work out exactly what becomes of it.

use indexmap::{IndexMap, IndexSet};
use smol_str::SmolStr;

use super::lattice::{Base, Blank, Type};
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
    /// The event that `_event` is taken to be.
    event_name: Option<SmolStr>,
    /// The events whose data is read where their names do not rule that out.
    read: IndexSet<SmolStr>,
    /// The parts of events' data that the chart is prepared to miss: by the event, and the fields that lead there.
    optional: IndexMap<(SmolStr, Vec<SmolStr>), Absence>,
}

#[derive(Clone, Copy)]
enum Absence {
    /// The part is compared with this, or has a default.
    Of(Blank),
    /// The part is a condition, so it can be missing if it is an object.
    Tested,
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
            event_name: None,
            read: IndexSet::new(),
            optional: IndexMap::new(),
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
        self.event_name = event.cloned();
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
            Job::Send { name, data, .. } => {
                let text = self.fresh(Shape::Text);
                self.expect(name, event, text);
                self.node(data, event);
            }
            Job::Effect(term) | Job::Show(term) => {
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

    pub(super) fn is_read(&self, name: &str) -> bool {
        self.read.contains(name)
    }

    /// The type of an event's data; `None` if that has an array of an unknown length.
    pub(super) fn of_event(&self, name: &str) -> Option<Type> {
        let mut data = self.type_of(*self.events.get(name)?, 0)?;
        for ((_, path), absence) in self.optional.iter().filter(|((event, _), _)| event == name) {
            let part = path.iter().try_fold(&mut data, |part, field| match &mut part.base {
                Base::Record(fields) => fields.get_mut(field),
                _ => None,
            });
            match (part, absence) {
                (Some(part), Absence::Of(blank)) => part.blank = Some(*blank),
                (Some(part), Absence::Tested) if part.base.is_object() => {
                    part.blank = Some(Blank::Undefined)
                }
                _ => {}
            }
        }
        Some(data)
    }

    pub(super) fn of_function(&self, name: &str) -> Option<Type> {
        self.type_of(*self.functions.get(name)?, 0)
    }

    /// Notes that a term can be missing, if it is a part of the event's data.
    fn may_miss(&mut self, mut term: &Term, absence: Absence) {
        let mut path: Vec<SmolStr> = Vec::new();
        while let TermKind::Field(holder, name) = &term.kind {
            path.insert(0, name.clone());
            term = holder;
        }
        if let (TermKind::EventData, Some(event)) = (&term.kind, &self.event_name) {
            let known = self.optional.entry((event.clone(), path)).or_insert(absence);
            if matches!(known, Absence::Tested) {
                *known = absence;
            }
        }
    }

    /// Whether the event's name decides that a condition has this truth.
    fn is_surely(&self, condition: &Term, truth: bool) -> bool {
        self.event_name.as_ref().and_then(|name| condition.truth_for(name)) == Some(truth)
    }

    fn type_of(&self, node: Node, depth: usize) -> Option<Type> {
        Some(Type::from(match &self.shapes[self.find(node)] {
            _ if depth > MOST_DEPTH => return None,
            Shape::Bool => Base::Bool,
            Shape::Text => Base::Text,
            // What goes into a range is an integer, to keep floating point out. It may still lie outside the range.
            Shape::Number(Some(range)) => Base::integer_or_number(*range),
            Shape::Unknown | Shape::Like(_) | Shape::Number(None) => Base::Number,
            Shape::Record(fields) if fields.keys().eq(["length"]) && depth > 0 => Base::Text,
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
                if !self.is_surely(&parts[0], matches!(condition.kind, TermKind::Or(_))) {
                    self.test(&parts[1], event);
                }
            }
            _ => {
                self.may_miss(condition, Absence::Tested);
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
            TermKind::EventData => {
                self.read.extend(self.event_name.clone());
                return event;
            }
            TermKind::Field(holder, name) => {
                let holder = self.node(holder, event);
                return self.field(holder, name);
            }
            TermKind::Index(parts) => {
                let (element, holder) = (self.fresh(Shape::Unknown), self.node(&parts[0], event));
                if matches!(self.shapes[self.find(holder)], Shape::Record(_)) {
                    let key = self.fresh(Shape::Text);
                    self.expect(&parts[1], event, key);
                } else {
                    let array = self.fresh(Shape::Array(element, None));
                    self.unify(array, holder);
                    self.numbers([&parts[1]], event);
                }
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
                let is_or = matches!(term.kind, TermKind::Or(_));
                self.may_miss(
                    &parts[0],
                    if is_or { Absence::Of(Blank::Undefined) } else { Absence::Tested },
                );
                self.tested.push(both);
                if !self.is_surely(&parts[0], is_or) {
                    self.expect(&parts[1], event, both);
                }
                return both;
            }
            TermKind::Conditional(parts) => {
                self.test(&parts[0], event);
                let both = self.fresh(Shape::Unknown);
                for (branch, truth) in [(&parts[1], true), (&parts[2], false)] {
                    if !self.is_surely(&parts[0], !truth) {
                        self.expect(branch, event, both);
                    }
                }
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
        for (own, other) in [(0, 1), (1, 0)] {
            let is_strict = matches!(operator, Binary::StrictlyEqual | Binary::NotStrictlyEqual);
            match parts[other].kind {
                TermKind::Null if is_strict => self.may_miss(&parts[own], Absence::Of(Blank::Null)),
                TermKind::Null | TermKind::Undefined => {
                    self.may_miss(&parts[own], Absence::Of(Blank::Undefined))
                }
                _ => {}
            }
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
