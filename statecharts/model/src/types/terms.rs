//! Every value of executable content as a term: expressions, constants, payloads and compound assignments.

use indexmap::IndexMap;
use serde_json::Value;
use smol_str::SmolStr;

use crate::chart::{ExpressionId, Given, Operand, Payload, Statechart, Text};
use crate::subset::{Binary, Form, Term, TermId, TermKind, Unary};

/// The id of a term that stands nowhere in the chart's expressions.
const UNWRITTEN: TermId = TermId(u32::MAX);

impl Term {
    /// A term that is made up, and has no place.
    pub fn unwritten(kind: TermKind) -> Self {
        Self { id: UNWRITTEN, range: 0..0, kind }
    }

    /// The term of a value, a condition or a location; `None` if the chart's data model cannot evaluate it.
    pub fn of_expression(chart: &Statechart, id: ExpressionId) -> Option<Self> {
        match chart.subset.form(id) {
            Some(Form::Value(term) | Form::Place(term)) => Some(term.clone()),
            _ => chart[id].literal().map(|data| Self::of_json(&data.value)),
        }
    }

    /// The term of an attribute or of its `…expr` twin.
    pub fn of_text(chart: &Statechart, text: &Text) -> Option<Self> {
        match text {
            Given::Literal(text) => Some(Self::unwritten(TermKind::Text(text.clone()))),
            Given::Computed(id) => Self::of_expression(chart, *id),
        }
    }

    /// The term of a value that is given by `expr`, by `src` or as content; `None` for XML too.
    pub fn of_operand(chart: &Statechart, operand: &Operand) -> Option<Self> {
        match operand {
            Operand::Undefined => Some(Self::unwritten(TermKind::Undefined)),
            Operand::Expression(id) => Self::of_expression(chart, *id),
            Operand::Constant(data) if !data.is_xml => Some(Self::of_json(&data.value)),
            Operand::Constant(_) | Operand::Unreadable(..) => None,
        }
    }

    /// The term of an event's data. A name that is given several times has an array.
    pub fn of_payload(chart: &Statechart, payload: &Payload) -> Option<Self> {
        if payload.fields.is_empty() {
            return Self::of_operand(chart, &payload.content);
        }
        let mut given: IndexMap<SmolStr, Vec<Self>> = IndexMap::new();
        for field in &payload.fields {
            let value = Self::of_expression(chart, field.expression)?;
            given.entry(field.name.clone()).or_default().push(value);
        }
        let fields = given.into_iter().map(|(name, values)| match <[Self; 1]>::try_from(values) {
            Ok([only]) => (name, only),
            Err(values) => (name, Self::unwritten(TermKind::Array(values))),
        });
        Some(Self::unwritten(TermKind::Record(fields.collect())))
    }

    /// What `place = value` assigns, or with an operator `place += value`.
    pub fn assigned(place: &Self, operator: Option<Binary>, value: &Self) -> Self {
        let Some(operator) = operator else { return value.clone() };
        let kind = TermKind::Binary(operator, Box::new([place.clone(), value.clone()]));
        Self {
            id: value.id,
            range: place.range.start.min(value.range.start)..value.range.end,
            kind,
        }
    }

    /// The term of a constant.
    pub fn of_json(value: &Value) -> Self {
        Self::unwritten(match value {
            Value::Null => TermKind::Null,
            Value::Bool(truth) => TermKind::Bool(*truth),
            Value::Number(number) => TermKind::Number(number.as_f64().unwrap_or(f64::NAN)),
            Value::String(text) => TermKind::Text(text.into()),
            Value::Array(values) => TermKind::Array(values.iter().map(Self::of_json).collect()),
            Value::Object(fields) => TermKind::Record(
                fields.iter().map(|(name, value)| (name.into(), Self::of_json(value))).collect(),
            ),
        })
    }

    /// The value of a term that has only such literals as JSON has.
    pub fn as_json(&self) -> Option<Value> {
        Some(match &self.kind {
            TermKind::Null => Value::Null,
            TermKind::Bool(truth) => (*truth).into(),
            TermKind::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
                (*number as i64).into()
            }
            TermKind::Number(number) => serde_json::Number::from_f64(*number)?.into(),
            TermKind::Text(text) => text.as_str().into(),
            TermKind::Array(elements) => {
                elements.iter().map(Self::as_json).collect::<Option<_>>()?
            }
            TermKind::Record(fields) => {
                let fields =
                    fields.iter().map(|(name, value)| Some((name.as_str(), value.as_json()?)));
                fields.collect::<Option<_>>()?
            }
            _ => return None,
        })
    }

    /// This term and all within it, each before its parts.
    pub fn walk(&self) -> Vec<&Self> {
        let (mut all, mut open) = (Vec::new(), vec![self]);
        while let Some(term) = open.pop() {
            all.push(term);
            open.extend(term.parts().into_iter().rev());
        }
        all
    }

    /// Whether the term has `_event.data` in it.
    pub fn reads_event_data(&self) -> bool {
        self.walk().iter().any(|term| term.kind == TermKind::EventData)
    }

    /// The constant of a term such as `_event.name == 'go'`.
    pub fn compared_name(&self) -> Option<&SmolStr> {
        match &self.kind {
            TermKind::Binary(operator, parts) if operator.is_equality() => {
                match [&parts[0].kind, &parts[1].kind] {
                    [TermKind::EventName, TermKind::Text(name)]
                    | [TermKind::Text(name), TermKind::EventName] => Some(name),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The truth of a condition, if the name of the event decides it.
    pub(super) fn truth_for(&self, event: &str) -> Option<bool> {
        match &self.kind {
            TermKind::Unary(Unary::Not, operand) => Some(!operand.truth_for(event)?),
            TermKind::And(parts) | TermKind::Or(parts) => {
                let (decisive, truths) = (
                    matches!(self.kind, TermKind::Or(_)),
                    parts.each_ref().map(|part| part.truth_for(event)),
                );
                if truths.contains(&Some(decisive)) {
                    Some(decisive)
                } else {
                    truths[0].and(truths[1])
                }
            }
            TermKind::Binary(operator, _) => Some(
                (self.compared_name()? == event)
                    == matches!(operator, Binary::Equal | Binary::StrictlyEqual),
            ),
            _ => None,
        }
    }

    /// Whether the term has a call of the host in it.
    pub fn calls_the_host(&self) -> bool {
        self.walk().iter().any(|term| matches!(term.kind, TermKind::Call(..)))
    }

    /// The array or the object that this term is an element or a field of.
    pub fn holder(&self) -> Option<&Self> {
        match &self.kind {
            TermKind::Field(holder, _) => Some(holder),
            TermKind::Index(parts) => Some(&parts[0]),
            _ => None,
        }
    }

    /// The outermost [`holder`](Self::holder), or else the term itself.
    pub fn root(&self) -> &Self {
        self.holder().map_or(self, Self::root)
    }
}
