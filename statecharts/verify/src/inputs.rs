//! The host's events, and the data that each is tried with.

use harelay_model::subset::{Term, TermKind};
use harelay_model::types::{Base, Blank, Type, Types};
use harelay_model::{DeclaredType, Input, StateId, Statechart, TriggerKey};
use harelay_statecharts::{Chart, Event, tools};
use indexmap::IndexSet;
use serde_json::{Map, Value};
use smol_str::SmolStr;

use crate::question::Question;
use crate::setting::Setting;

/// With up to so many combinations of its declared values, an event is tried with each.
const MOST_COMBINATIONS: usize = 65_536;
/// How many examples an event is tried with, and a part of its data.
const MOST_EXAMPLES: usize = 64;
const MOST_VALUES: usize = 8;
/// An example of a text that the chart does not know.
const SOME_TEXT: &str = "text";
/// The name, or the last part of it, of an input that stands for those that the chart does not name.
const STAND_IN: &str = "other";

/// One of the host's events.
pub(crate) struct Offer {
    pub(crate) name: SmolStr,
    pub(crate) key: TriggerKey,
    /// The innermost state around all that take or defer it, to which alone it need be offered.
    pub(crate) audience: Option<StateId>,
    /// Every combination of the declared values that are few enough. The rest of the data is left out.
    pub(crate) declared: Vec<Option<Value>>,
    /// Whole data that fits, by way of example. There is at least one.
    pub(crate) examples: Vec<Option<Value>>,
    /// Whether `declared` has all that the chart can see of the data.
    pub(crate) is_all_declared: bool,
    /// Whether it stands for many names, which the chart may tell apart.
    pub(crate) is_vague: bool,
}

/// The events that a chart is taken to get from its host: [`Chart::inputs`], those that `_event.name` is compared with,
/// and stand-ins for the names that it does not have, if those can make a difference.
pub fn inferred_inputs(chart: &Chart) -> Vec<SmolStr> {
    let model = tools::statechart(chart);
    let question = Question {
        checks: Vec::new(),
        inputs: Vec::new(),
        max_states: 0,
        trusts_actions: false,
        wants_warnings: false,
    };
    let setting = Setting::new(model, &question);
    let mut names: IndexSet<SmolStr> = chart.inputs().into_iter().map(SmolStr::from).collect();
    let compared =
        setting.terms.iter().flat_map(|term| term.walk()).filter_map(Term::compared_name);
    let is_platform = |name: &str| tools::is_error(name) || name.starts_with("done.");
    names.extend(
        compared
            .filter(|name| {
                !name.is_empty() && !is_platform(name) && !model.own_events.contains(*name)
            })
            .cloned(),
    );
    if setting.uses_whole_names {
        // The name may come to be compared with any text.
        let is_taken = |text: &SmolStr| {
            let key = model.triggers.key(text);
            model.transitions.iter().any(|own| own.keys.contains(key))
        };
        let is_name = |text: &SmolStr| !text.is_empty() && !text.contains(char::is_whitespace);
        let texts = Constants::of(&setting).texts.into_iter();
        names.extend(texts.filter(|text| {
            is_name(text)
                && is_taken(text)
                && !is_platform(text)
                && !model.own_events.contains(text)
        }));
    }
    if setting
        .terms
        .iter()
        .flat_map(|term| term.walk())
        .any(|term| term.kind == TermKind::EventName)
    {
        let is_declared = |name: &str| model.inputs.iter().any(|input| input.event == name);
        for name in chart.inputs().into_iter().filter(|name| !is_declared(name)) {
            let mut longer = format!("{name}.{STAND_IN}");
            while names.contains(longer.as_str())
                || model.triggers.key(&longer) != model.triggers.key(name)
            {
                longer.push('_');
            }
            names.insert(longer.into());
        }
    }
    names.sort_unstable();
    if setting.minds_any_event
        || model.transitions.iter().any(|own| own.keys.contains(TriggerKey::UNNAMED))
    {
        names.insert(unnamed(model));
    }
    names.into_iter().collect()
}

/// A name that no transition of a chart has.
pub(crate) fn unnamed(chart: &Statechart) -> SmolStr {
    let mut name = STAND_IN.to_owned();
    while chart.triggers.key(&name) != TriggerKey::UNNAMED {
        name.push('_');
    }
    name.into()
}

/// The events of these names, with each of the data that a search tries as examples.
pub fn examples(chart: &Statechart, inputs: Vec<SmolStr>) -> Vec<Event> {
    let question = Question {
        checks: Vec::new(),
        inputs,
        max_states: 0,
        trusts_actions: false,
        wants_warnings: false,
    };
    let offers = offers(&Setting::new(chart, &question));
    let all = |offer: &Offer| {
        let data = if offer.is_all_declared && !offer.declared.is_empty() {
            &offer.declared
        } else {
            &offer.examples
        };
        data.iter().map(|data| event(&offer.name, data.clone())).collect::<Vec<Event>>()
    };
    offers.iter().flat_map(all).collect()
}

pub(crate) fn event(name: &str, data: Option<Value>) -> Event {
    data.into_iter().fold(Event::new(name), Event::with_data)
}

pub(crate) fn offers(setting: &Setting<'_>) -> Vec<Offer> {
    let chart = setting.chart;
    let types = if setting.reads_events { Types::infer(chart, false).ok() } else { None };
    let constants = Constants::of(setting);
    let offer = |name: &SmolStr| {
        let input = chart.inputs.iter().find(|input| input.event == *name);
        let inferred =
            types.as_ref().and_then(|types| types.events.get(name)).map(|event| event.data.clone());
        let of = inferred
            .filter(|of| !of.is_never())
            .unwrap_or_else(|| input.map_or(Type::UNDEFINED, declared_type));
        let (declared, is_all) = input.map_or((vec![None], false), combinations);
        let is_all_declared = is_all && input.is_some_and(|input| declared_type(input) == of);
        let mut examples = constants.examples(&of, MOST_EXAMPLES);
        examples.retain(|data| tools::fits(chart, &event(name, data.clone())));
        if examples.is_empty() {
            examples =
                constants.examples(&input.map_or(Type::UNDEFINED, declared_type), MOST_EXAMPLES);
        }
        // A host can leave out data that nothing declares.
        if input.is_none() && !examples.contains(&None) {
            examples.push(None);
        }
        let is_stand_in =
            name.rsplit('.').next().is_some_and(|last| last.trim_end_matches('_') == STAND_IN);
        Offer {
            is_vague: setting.uses_whole_names && is_stand_in && input.is_none(),
            name: name.clone(),
            key: chart.triggers.key(name),
            audience: audience(chart, name),
            declared,
            examples,
            is_all_declared,
        }
    };
    setting.question.inputs.iter().map(offer).collect()
}

fn audience(chart: &Statechart, name: &str) -> Option<StateId> {
    let key = chart.triggers.key(name);
    let hearing = chart.transitions.iter().filter(|own| own.keys.hears(key));
    let around = |mut outer: StateId, inner: StateId| {
        while !chart.tree.contains(outer, inner) {
            outer = chart[outer].parent;
        }
        outer
    };
    hearing.map(|own| own.source).reduce(around).filter(|state| *state != StateId::ROOT)
}

fn declared_type(input: &Input) -> Type {
    match &input.bare {
        Some(declared) => declared.into(),
        None if input.fields.is_empty() => Type::UNDEFINED,
        None => Base::Record(
            input
                .fields
                .iter()
                .map(|field| (field.name.clone(), (&field.declared).into()))
                .collect(),
        )
        .into(),
    }
}

/// All values of a declared type; `None` if there are more than `most`.
pub(crate) fn all_values(declared: &DeclaredType, most: usize) -> Option<Vec<Value>> {
    let values: Vec<Value> = match declared {
        DeclaredType::Bool => vec![false.into(), true.into()],
        DeclaredType::Range(low, high) if high.abs_diff(*low) < most as u64 => {
            (*low..=*high).map(Value::from).collect()
        }
        DeclaredType::Number | DeclaredType::Range(..) => return None,
        DeclaredType::Choice(choices) => choices.iter().map(|text| text.as_str().into()).collect(),
        DeclaredType::Array(element, length) => {
            let elements = all_values(element, most)?;
            let count = elements
                .len()
                .checked_pow((*length).try_into().ok()?)
                .filter(|count| *count <= most)?;
            let array = |number: usize| {
                (0..*length)
                    .map(|place| {
                        elements[number / elements.len().pow(place as u32) % elements.len()].clone()
                    })
                    .collect()
            };
            (0..count).map(array).collect()
        }
    };
    (values.len() <= most).then_some(values)
}

/// The combinations of an input's declared values, and whether those have all its fields. The fields with the fewest values come first.
fn combinations(input: &Input) -> (Vec<Option<Value>>, bool) {
    if let Some(declared) = &input.bare {
        return all_values(declared, MOST_COMBINATIONS)
            .map_or((vec![None], false), |all| (all.into_iter().map(Some).collect(), true));
    }
    let finite = input
        .fields
        .iter()
        .filter_map(|field| Some((&field.name, all_values(&field.declared, MOST_COMBINATIONS)?)));
    let mut fields: Vec<(&SmolStr, Vec<Value>)> = finite.collect();
    fields.sort_by_key(|(_, values)| values.len());
    let mut objects: Vec<Map<String, Value>> = vec![Map::new()];
    for (name, values) in fields {
        if objects.len() * values.len() <= MOST_COMBINATIONS {
            objects = with_field(&objects, name, &values.into_iter().map(Some).collect::<Vec<_>>());
        }
    }
    let is_all = objects[0].len() == input.fields.len();
    (
        objects
            .into_iter()
            .map(|object| (!input.fields.is_empty()).then(|| object.into()))
            .collect(),
        is_all,
    )
}

fn with_field(
    objects: &[Map<String, Value>],
    name: &str,
    values: &[Option<Value>],
) -> Vec<Map<String, Value>> {
    let mut all: Vec<Map<String, Value>> = Vec::new();
    for value in values {
        for mut object in objects.iter().cloned() {
            object.extend(value.clone().map(|value| (name.to_owned(), value)));
            all.push(object);
        }
    }
    all
}

/// The constants that a chart compares things with, and their neighbours. They make the examples.
pub(crate) struct Constants {
    pub(crate) numbers: Vec<f64>,
    texts: IndexSet<SmolStr>,
}

impl Constants {
    pub(crate) fn of(setting: &Setting<'_>) -> Self {
        let is_comparison = |term: &&Term| matches!(term.kind, TermKind::Binary(operator, _) if operator.is_comparison());
        let mut comparisons: Vec<&Term> =
            setting.terms.iter().flat_map(|term| term.walk()).filter(is_comparison).collect();
        comparisons.sort_by_key(|term| !(term.reads_event_data() || term.calls_the_host()));
        let (mut numbers, mut texts): (IndexSet<u64>, IndexSet<SmolStr>) = Default::default();
        let mut constants: Vec<f64> = Vec::new();
        for part in comparisons.into_iter().flat_map(Term::parts) {
            match &part.kind {
                TermKind::Number(number) if number.is_finite() => {
                    constants.push(*number);
                    numbers.extend([0.0, 1.0, -1.0].map(|step| (number + step).to_bits()))
                }
                TermKind::Text(text) => _ = texts.insert(text.clone()),
                _ => {}
            }
        }
        // Between two constants that are close, none of those neighbours lies.
        constants.sort_by(f64::total_cmp);
        let close = constants.windows(2).filter(|pair| pair[1] - pair[0] <= 1.0);
        numbers.extend(close.map(|pair| pair[0].midpoint(pair[1]).to_bits()));
        numbers.extend([1.0_f64, 0.0].map(f64::to_bits));
        Self { numbers: numbers.into_iter().map(f64::from_bits).collect(), texts }
    }

    /// Up to `most` values of a type, and at least one. `None` is `undefined`.
    pub(crate) fn examples(&self, of: &Type, most: usize) -> Vec<Option<Value>> {
        let number = |number: f64| Term::unwritten(TermKind::Number(number)).as_json();
        let mut all: Vec<Option<Value>> = match &of.base {
            Base::Nothing | Base::ErrorData | Base::Joined => Vec::new(),
            Base::Bool => vec![Some(true.into()), Some(false.into())],
            Base::Number => self.numbers.iter().map(|own| number(*own)).collect(),
            Base::Whole(range) => {
                let near =
                    self.numbers.iter().filter(|own| own.fract() == 0.0).map(|own| *own as i64);
                let all: IndexSet<i64> = near
                    .chain([range.low, range.high])
                    .filter(|own| range.contains(*own))
                    .collect();
                all.into_iter().map(|own| Some(own.into())).collect()
            }
            Base::Choice(texts) => texts.iter().map(|text| Some(text.as_str().into())).collect(),
            Base::Text => {
                let texts: IndexSet<&str> =
                    self.texts.iter().map(SmolStr::as_str).chain([SOME_TEXT]).collect();
                texts.into_iter().map(|text| Some(text.into())).collect()
            }
            Base::Array(element, length) => {
                let elements = self.examples(element, MOST_VALUES).into_iter();
                elements
                    .map(|element| Some(vec![element.unwrap_or_default(); *length].into()))
                    .collect()
            }
            Base::Record(fields) => {
                let mut objects: Vec<Map<String, Value>> = vec![Map::new()];
                for (nth, (name, field)) in fields.iter().enumerate() {
                    let share =
                        ((most / objects.len()) as f64).powf(1.0 / (fields.len() - nth) as f64);
                    objects =
                        with_field(&objects, name, &self.examples(field, (share as usize).max(1)));
                }
                objects.into_iter().map(|object| Some(object.into())).collect()
            }
        };
        all.truncate(most);
        if of.blank.is_some() || all.is_empty() {
            all.push((of.blank == Some(Blank::Null)).then_some(Value::Null));
        }
        all
    }
}
