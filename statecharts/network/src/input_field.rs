//! What a chart declares of an input's data, for programs that ask someone for that data.

use harelay_model::{DeclaredType, Input};
use serde_json::Value;

/// A value that an `<h:input>` declares: an `<h:field>`, or data that is one bare value.
///
/// ```
/// # use harelay_statecharts::Chart;
/// let chart = Chart::parse(
///     r#"<scxml xmlns:h="urn:harelay:scxml:1">
///          <h:input event="dim"><h:field name="level" type="1..100"/></h:input>
///          <state><transition event="dim"/></state>
///        </scxml>"#,
/// )?;
/// let level = chart.input_fields("dim")[0];
/// assert_eq!((level.name(), level.declared_type().as_str()), (Some("level"), "1..100"));
/// assert!(level.admits(&level.example()) && !level.admits(&101.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct InputField<'a> {
    name: Option<&'a str>,
    declared: &'a DeclaredType,
}

impl<'a> InputField<'a> {
    pub(crate) fn all_of(input: &'a Input) -> Vec<Self> {
        match &input.bare {
            Some(declared) => vec![Self { name: None, declared }],
            None => {
                let fields = input.fields.iter();
                fields
                    .map(|field| Self { name: Some(&field.name), declared: &field.declared })
                    .collect()
            }
        }
    }

    /// The field's name; `None` if the value is the whole of the event's data.
    pub fn name(self) -> Option<&'a str> {
        self.name
    }

    /// The type as a chart writes it, such as `0..100` or `'red' | 'green'`.
    pub fn declared_type(self) -> String {
        self.declared.to_string()
    }

    /// Whether a value is of the type.
    pub fn admits(self, value: &Value) -> bool {
        self.declared.admits(value)
    }

    /// The values to pick from, if the type is `bool` or a choice of strings. Any other type has none.
    pub fn choices(self) -> Vec<Value> {
        match self.declared {
            DeclaredType::Bool => vec![false.into(), true.into()],
            DeclaredType::Choice(choices) => {
                choices.iter().map(|one| one.as_str().into()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A value of the type: `false`, the number nearest to 0, the first choice, or an array of those.
    pub fn example(self) -> Value {
        example(self.declared)
    }
}

fn example(declared: &DeclaredType) -> Value {
    match declared {
        DeclaredType::Bool => false.into(),
        DeclaredType::Number => 0.into(),
        DeclaredType::Range(low, high) => 0_i64.clamp(*low, *high).into(),
        DeclaredType::Choice(choices) => choices.first().map(|first| first.as_str()).into(),
        DeclaredType::Array(element, length) => vec![example(element); *length].into(),
    }
}
