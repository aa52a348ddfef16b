//! The variables to and from a [`Heap`]: for a snapshot, for an invoked chart, and for the handover to QuickJS.
//!
//! The heap is the one that QuickJS would have, so each restores the other's snapshots.

use std::sync::Arc;

use harelay_model::subset::{Form, Origin, Statement, VariableId, words_of_script};
use harelay_model::{Role, Statechart};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::value::{MOST_DEPTH, Value, most_bytes};
use super::{Done, Job, Native, Surroundings, declared, unknown};
use crate::envelope::Envelope;
use crate::snapshot::digest;
use crate::snapshot::format::{Declarations, Variables};
use crate::snapshot::heap::{Flags, Heap, Item, Kind, Member, Node, NodeId};

impl<S: Surroundings> Job<'_, S> {
    pub(crate) fn save(&mut self) -> Variables {
        let heap = self.native.to_heap(self.chart, self.surroundings.event(), &[]);
        let declarations = Some(declarations(self.chart));
        Variables { random_draws: self.native.random_draws, heap, declarations }
    }

    /// Takes the saved variables, or else gives the first difference between their scripts and the chart's.
    pub(crate) fn restore(&mut self, saved: &Variables) -> Done<Option<String>> {
        if saved.heap.functions().next().is_some() {
            return unknown("a function");
        }
        let new = declarations(self.chart);
        if let Some(old) = &saved.declarations
            && let Some(difference) = old.difference(&new.scripts, &new.variables)
        {
            return Ok(Some(difference));
        }
        *self.native = Native::from_heap(self.chart, &saved.heap, self.surroundings.event())?;
        self.native.random_draws = saved.random_draws;
        Ok(None)
    }
}

impl Native {
    /// All that the interpreter needs to go on, also in the middle of a `<foreach>`.
    #[cold]
    pub(crate) fn hand_over(&self, chart: &Statechart, event: Option<&Envelope>) -> Variables {
        let heap = self.to_heap(chart, event, &self.loops);
        Variables { random_draws: self.random_draws, heap, declarations: None }
    }

    pub(super) fn to_heap(
        &self,
        chart: &Statechart,
        event: Option<&Envelope>,
        loops: &[Vec<Value>],
    ) -> Heap {
        let mut existing = self.existing.clone();
        // The properties of the global object come first, by age, and then `let` and `const` as they are written.
        existing
            .sort_by_key(|&(id, _)| chart.subset.variables[id].origin.is_lexical().then_some(id));
        let mut writer = Writer::default();
        for (id, is_fixed) in existing {
            let (variable, value) = (&chart.subset.variables[id], &self.values[id.index()]);
            writer.add(&variable.name, value, Flags { is_fixed, ..flags(variable.origin, value) });
        }
        // Without this member the interpreter builds `_event` itself, also from data that has no value here.
        if let Some(envelope) = event
            && let Ok(data) = self.event_data.clone().map_or_else(|| Value::of_event(envelope), Ok)
        {
            writer.add_event(envelope, data);
        }
        if !loops.is_empty() {
            let arrays = loops.iter().map(|items| Value::Array(Arc::new(items.clone())));
            writer.add(Heap::LOOPS, &Value::Array(Arc::new(arrays.collect())), Flags::default());
        }
        writer.finish()
    }

    /// Stops with `Unknown` if the variables are not those of this chart, or hold more than the subset has.
    pub(super) fn from_heap(
        chart: &Statechart,
        heap: &Heap,
        event: Option<&Envelope>,
    ) -> Done<Self> {
        let (variables, members) = (&chart.subset.variables, &heap[Heap::ROOT].members);
        let (mut native, mut reader) = (Self::new(chart), Reader::new(chart, heap));
        // A variable with an `h:type` has arrays of its own, which others may then refer to.
        let mut typed: FxHashMap<&str, Value> = FxHashMap::default();
        for member in members.iter().filter(|member| member.value != Item::UNDEFINED) {
            let name = member.key.as_text().unwrap_or_default();
            if let Some(declared) = variables.declared(name) {
                let saved = Reader::new(chart, heap).value(&member.value, 0)?;
                let value = declared::checked(name, declared, &[], &saved)?;
                reader.note_arrays(&member.value, &value);
                typed.insert(name, value);
            }
        }
        for member in members {
            let name = member.key.as_text().unwrap_or_default();
            if let (Heap::EVENT, Some(envelope)) = (name, event) {
                native.event_data = Some(reader.data_of_event(&member.value, envelope)?);
                continue;
            }
            let Some(id) = variables.named(name) else {
                return unknown("a variable that the chart does not declare");
            };
            let value = typed.remove(name).map_or_else(|| reader.value(&member.value, 0), Ok)?;
            let is_fixed = member.flags.is_fixed;
            if member.accessors.is_some()
                || member.flags != (Flags { is_fixed, ..flags(variables[id].origin, &value) })
            {
                return unknown("a variable that is not as the chart declares it");
            }
            native.create(id, value, is_fixed && variables[id].declared.is_none());
        }
        for (id, variable) in (0..).zip(variables.all()) {
            if variable.declared.is_some() {
                native.create(VariableId(id), Value::Undefined, false);
            }
        }
        Ok(native)
    }
}

fn flags(origin: Origin, value: &Value) -> Flags {
    let is_read_only = origin == Origin::Const || matches!(value, Value::Uninitialised);
    Flags { is_read_only, is_lexical: origin.is_lexical(), ..Flags::default() }
}

/// What the interpreter's analysis finds in a chart of the subset.
pub(super) fn declarations(chart: &Statechart) -> Declarations {
    let mut declarations = Declarations::default();
    declarations.variables.extend(chart.tree.data().map(|datum| datum.id.to_string()));
    let mut scripts: Vec<String> = Vec::new();
    for id in chart.expression_ids().filter(|id| chart[*id].role == Role::GlobalScript) {
        scripts.push(digest(&words_of_script(&chart[id].text).into()));
        let Some(Form::Script(statements)) = chart.subset.form(id) else { continue };
        let mut pending: Vec<&Statement> = statements.iter().collect();
        while let Some(statement) = pending.pop() {
            match statement {
                Statement::Declare(id, _) => {
                    declarations.variables.insert(chart.subset.variables[*id].name.to_string());
                }
                Statement::If(_, yes, no) => pending.extend(yes.iter().chain(no)),
                Statement::Assign { .. } | Statement::Evaluate(_) => {}
            }
        }
    }
    Declarations { scripts: digest(&scripts.into()), ..declarations }
}

pub(super) fn of_one_value(name: &str, value: &Value) -> Heap {
    let mut writer = Writer::default();
    writer.add(name, value, Flags::default());
    writer.finish()
}

pub(super) fn only_value(chart: &Statechart, heap: &Heap) -> Done<Value> {
    Reader::new(chart, heap).value(&heap[Heap::ROOT].members[0].value, 0)
}

/// No field of `_event` can be changed or deleted.
const FIELD_OF_EVENT: Flags =
    Flags { is_read_only: true, is_fixed: true, is_hidden: false, is_lexical: false };

/// The members of `_event` before its `data`.
fn members_of_event(envelope: &Envelope) -> Vec<Member> {
    let member = |(name, text): (&str, Option<SmolStr>)| Member {
        flags: FIELD_OF_EVENT,
        ..Member::plain(name, text.as_deref().map_or(Item::UNDEFINED, Item::text))
    };
    envelope.fields().into_iter().map(member).collect()
}

/// Numbers the objects as they are met, and writes them in that order.
#[derive(Default)]
struct Writer {
    variables: Vec<Member>,
    /// The node of each array and record, by its address.
    nodes: FxHashMap<usize, NodeId>,
    /// The value of each node, from the first after the root on.
    met: Vec<Value>,
    /// The node of `_event`, which is met as a record of its `data` alone, and its other members.
    event: Option<(Item, Vec<Member>)>,
}

impl Writer {
    fn add(&mut self, name: &str, value: &Value, flags: Flags) {
        let item = self.item(value);
        self.variables.push(Member { flags, ..Member::plain(name, item) });
    }

    fn add_event(&mut self, envelope: &Envelope, data: Value) {
        let event = self.item(&Value::Record(Arc::new(vec![("data".into(), data)])));
        self.variables.push(Member::plain(Heap::EVENT, event.clone()));
        self.event = Some((event, members_of_event(envelope)));
    }

    fn item(&mut self, value: &Value) -> Item {
        match value {
            Value::Missing | Value::Undefined => Item::UNDEFINED,
            Value::Uninitialised => Item::Uninitialised(()),
            Value::Null => Item::Json(serde_json::Value::Null),
            Value::Bool(truth) => Item::Json((*truth).into()),
            Value::Number(number) => Item::number(*number),
            Value::Text(text) => Item::text(text),
            Value::Array(_) | Value::Record(_) => {
                let node =
                    self.nodes.entry(value.address().unwrap_or_default()).or_insert_with(|| {
                        self.met.push(value.clone());
                        self.met.len()
                    });
                Item::Node(*node)
            }
        }
    }

    fn finish(mut self) -> Heap {
        let mut heap = Heap::new();
        while let Some(value) = self.met.get(heap.0.len() - 1).cloned() {
            let mut node = Node::object();
            if let Value::Array(elements) = &value {
                node = Node::array(elements.iter().map(|element| self.item(element)).collect());
            } else if let Value::Record(fields) = &value {
                node.members = fields
                    .iter()
                    .map(|(name, value)| Member::plain(name, self.item(value)))
                    .collect();
            }
            heap.push(node);
        }
        if let Some((Item::Node(event), others)) = self.event {
            heap[event].members[0].flags = FIELD_OF_EVENT;
            heap[event].members.splice(..0, others);
        }
        heap[Heap::ROOT].members = self.variables;
        heap
    }
}

struct Reader<'a> {
    heap: &'a Heap,
    values: FxHashMap<NodeId, Value>,
    most_bytes: usize,
    /// About how large the values are so far. One that is shared counts each time.
    bytes: usize,
}

impl<'a> Reader<'a> {
    fn new(chart: &Statechart, heap: &'a Heap) -> Self {
        Self { heap, values: FxHashMap::default(), most_bytes: most_bytes(chart), bytes: 0 }
    }

    /// A cycle is deeper than the limit.
    fn value(&mut self, item: &Item, depth: usize) -> Done<Value> {
        let value = match item {
            Item::Undefined(()) => Value::Undefined,
            Item::Uninitialised(()) if depth == 0 => Value::Uninitialised,
            Item::Number(text) => Value::Number(text.parse().unwrap_or(f64::NAN)),
            Item::Json(json) => Value::from_json(json)?,
            Item::Node(node) if self.values.contains_key(node) => self.values[node].clone(),
            Item::Node(node) if depth <= MOST_DEPTH => {
                let value = self.node(*node, depth)?;
                self.values.insert(*node, value.clone());
                return Ok(value);
            }
            _ => return unknown("a value that the subset does not have"),
        };
        value.add_weight(depth, &mut self.bytes, self.most_bytes)?;
        Ok(value)
    }

    fn node(&mut self, id: NodeId, depth: usize) -> Done<Value> {
        if let Some(items) = self.heap.elements(&Item::Node(id)) {
            let elements = items.iter().map(|item| self.value(item, depth + 1));
            return Ok(Value::Array(Arc::new(elements.collect::<Done<_>>()?)));
        }
        let node = &self.heap[id];
        if node.kind != Kind::Object
            || !node.is_plainly("Object.prototype")
            || !node.members.iter().all(Member::is_plain)
        {
            return unknown("an object that the subset does not have");
        }
        let mut fields: Vec<(SmolStr, Value)> = Vec::new();
        for member in &node.members {
            let name = member.key.as_text().unwrap_or_default();
            fields.push((name.into(), self.value(&member.value, depth + 1)?));
        }
        Ok(Value::Record(Arc::new(fields)))
    }

    /// Whatever else refers to an array of the heap is to get the one that a variable has made of it.
    fn note_arrays(&mut self, item: &Item, value: &Value) {
        if let (Some(node), Some(items), Value::Array(elements)) =
            (item.as_node(), self.heap.elements(item), value)
        {
            for (item, element) in items.iter().zip(elements.iter()) {
                self.note_arrays(item, element);
            }
            self.values.entry(node).or_insert_with(|| value.clone());
        }
    }

    /// The `data` of a saved `_event`, to which variables may refer.
    fn data_of_event(&mut self, event: &Item, envelope: &Envelope) -> Done<Value> {
        match event.as_node().and_then(|event| self.heap[event].members.split_last()) {
            Some((data, others)) if others == members_of_event(envelope) => {
                self.value(&data.value, 0)
            }
            _ => unknown("an `_event` that has been changed"),
        }
    }
}
