//! The forms in which the user fills in the data of declared events.

use std::collections::HashMap;

use harelay::json::{Map, Value};
use harelay::systems::Run;
use harelay::{Chart, Event, InputField};

/// What a form calls data that is one bare value.
const BARE: &str = "data";

/// One field of the form that is open.
pub(crate) struct Field {
    pub(crate) event: String,
    pub(crate) name: String,
    /// The type, as the chart writes it.
    pub(crate) declared: String,
    pub(crate) text: String,
    /// The texts to pick from. Without any, the text is typed.
    pub(crate) choices: Vec<String>,
    pub(crate) fits: bool,
}

#[derive(Default)]
pub(super) struct Forms {
    /// The event whose form is open, or else the empty name.
    pub(super) open: String,
    /// What has been typed or picked, by the names of the event and the field.
    filled_in: HashMap<(String, String), String>,
}

impl Forms {
    /// Opens an event's form, or closes it if it is open.
    pub(super) fn toggle(&mut self, event: String) {
        self.open = if self.open == event { String::new() } else { event };
    }

    pub(super) fn fill_in(&mut self, event: String, field: String, text: String) {
        self.filled_in.insert((event, field), text);
    }

    /// The fields of the open form. There are none if the model does not declare its event any more.
    pub(super) fn fields(&self, run: &Run) -> Vec<Field> {
        let Some(chart) = declaring(run, &self.open) else { return Vec::new() };
        let mut fields: Vec<Field> = Vec::new();
        for field in chart.input_fields(&self.open) {
            let text = self.text(&self.open, field);
            fields.push(Field {
                event: self.open.clone(),
                name: label(field).to_owned(),
                declared: field.declared_type(),
                choices: field.choices().iter().map(written).collect(),
                fits: read(field, &text).is_ok(),
                text,
            });
        }
        fields
    }

    /// An event with what is filled in for it; `None` if it has no form. The error names a field that does not fit.
    pub(super) fn event(&self, run: &Run, name: &str) -> Option<Result<Event, String>> {
        let data = self.data(&declaring(run, name)?, name);
        Some(data.map(|data| Event::new(name).with_data(data)))
    }

    fn data(&self, chart: &Chart, event: &str) -> Result<Value, String> {
        let mut fields = Map::new();
        for field in chart.input_fields(event) {
            let value = read(field, &self.text(event, field))?;
            match field.name() {
                Some(name) => fields.insert(name.to_owned(), value),
                None => return Ok(value),
            };
        }
        Ok(fields.into())
    }

    /// What has been filled in, or else a value that fits. A pick is forgotten if the chart has lost that choice.
    fn text(&self, event: &str, field: InputField<'_>) -> String {
        match self.filled_in.get(&(event.to_owned(), label(field).to_owned())) {
            Some(text) if field.choices().is_empty() || read(field, text).is_ok() => text.clone(),
            _ => written(&field.example()),
        }
    }
}

/// The first of a run's charts that declares data for an event.
fn declaring(run: &Run, event: &str) -> Option<Chart> {
    let mut charts = run.charts().map(|(_, instance)| instance.chart());
    charts.find(|chart| !chart.input_fields(event).is_empty())
}

fn label(field: InputField<'_>) -> &str {
    field.name().unwrap_or(BARE)
}

/// A value as a form shows it: as JSON, but a string has no quotes.
fn written(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// The value that a field's text stands for: one of its choices, JSON, or a number that JSON lacks, such as `015` or `.5`.
fn read(field: InputField<'_>, text: &str) -> Result<Value, String> {
    if let Some(choice) = field.choices().into_iter().find(|choice| written(choice) == text) {
        return Ok(choice);
    }
    let mut value: Option<Value> = text.parse().ok();
    if value.is_none()
        && let Ok(number) = text.trim().parse::<f64>()
    {
        value = number.to_string().parse().ok();
    }
    let (name, declared) = (label(field), field.declared_type());
    match value {
        Some(value) if field.admits(&value) => Ok(value),
        Some(_) => Err(format!("`{name}` is declared as {declared}, and cannot take `{text}`.")),
        None => Err(format!("`{name}` needs a value such as `{}`.", field.example())),
    }
}
