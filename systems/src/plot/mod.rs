//! Drawing a trace as an SVG: a lane for each attribute of each model.

mod axis;
mod course;
mod draw;
mod lane;
mod overlay;
mod palette;
mod read;
mod series;

use std::path::Path;

use harelay_engine::Time;
use harelay_source::Diagnostic;
use indexmap::IndexMap;

use self::course::{Course, Mark, compute};
pub use self::lane::{Lane, Stretch, time_ticks};
use self::overlay::MOST_CURVES;
pub use self::palette::Palette;
use self::read::Item;
pub use self::series::Series;
use crate::choice::Choice;
use crate::code;

/// The most lanes in a picture. One with more is of no use.
const MOST_LANES: usize = 400;
const HOW_TO_CHOOSE: &str = "choose some with --model or --attribute";

/// What to draw of an XML trace, from a [`Tracer`](crate::Tracer) or from PythonPDEVS.
///
/// Text is drawn as states over time and numbers as curves, with the model's internal and external
/// events marked. Names are matched as [`Tracer::track`](crate::Tracer::track) matches them.
#[derive(Clone, Debug, Default)]
pub struct Plot {
    models: Vec<String>,
    attributes: Vec<String>,
    expressions: Vec<String>,
    from: Option<Time>,
    to: Option<Time>,
    is_overlaid: bool,
}

/// What a [`Plot`] would draw of a trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceSeries {
    /// The series, each with its path.
    pub series: Vec<(String, Series)>,
    /// The range of time, in seconds.
    pub range: (f64, f64),
}

/// What a trace says of each model, by the model's name.
type Courses = IndexMap<String, Course>;

/// A lane of the picture, with its captions.
#[derive(Clone, Copy)]
struct Row<'a> {
    title: &'a str,
    subtitle: &'a str,
    /// What the lane shows; `None` for a lane of events alone.
    series: Option<&'a Series>,
    marks: &'a [Mark],
}

impl Plot {
    /// All models with all their attributes, over the whole run.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps to the models that match one of the patterns given so.
    pub fn model(mut self, pattern: &str) -> Self {
        self.models.push(pattern.to_owned());
        self
    }

    /// Keeps to the attributes and ports that match one of the patterns given so, by their names
    /// or with their models' in front.
    pub fn attribute(mut self, pattern: &str) -> Self {
        self.attributes.push(pattern.to_owned());
        self
    }

    /// Adds a lane for an expression over attributes. An expression that names no model has a lane
    /// for each model that has its attributes. If nothing else is chosen, only these lanes are drawn.
    pub fn expression(mut self, text: &str) -> Self {
        self.expressions.push(text.to_owned());
        self
    }

    /// Lays all curves over one another, in one taller lane with one axis and a legend. Text keeps its
    /// own lanes.
    pub fn overlay(self) -> Self {
        Self { is_overlaid: true, ..self }
    }

    /// Starts at this time.
    pub fn from(self, time: Time) -> Self {
        Self { from: Some(time), ..self }
    }

    /// Ends at this time, or with the run.
    pub fn to(self, time: Time) -> Self {
        Self { to: Some(time), ..self }
    }

    /// Reads a trace, and returns the picture as SVG.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read or is no trace, if a pattern or an expression fits nothing in
    /// it, if the range is empty or outside it, or if there would be more than 400 lanes, or
    /// more than 24 curves over one another.
    pub fn draw(&self, trace: impl AsRef<Path>) -> Result<String, Diagnostic> {
        self.with_rows(trace.as_ref(), |title, rows, range| {
            let (curves, lanes): (Vec<Row<'_>>, Vec<Row<'_>>) = rows.iter().partition(|row| {
                self.is_overlaid && row.series.is_some_and(|series| !series.is_text())
            });
            if curves.len() > MOST_CURVES {
                let count = curves.len();
                let reason =
                    format!("{count} curves in one lane are past the limit of {MOST_CURVES}");
                return Err(code::LIMIT.error(reason).with_hint(HOW_TO_CHOOSE));
            }
            Ok(draw::picture(title, &curves, &lanes, range))
        })?
    }

    /// Reads a trace for a picture of your own.
    ///
    /// # Errors
    ///
    /// Fails as [`draw`](Self::draw) does.
    pub fn series(&self, trace: impl AsRef<Path>) -> Result<TraceSeries, Diagnostic> {
        self.with_rows(trace.as_ref(), |_, rows, range| {
            let named = |row: &Row<'_>| {
                Some((format!("{}.{}", row.title, row.subtitle), row.series?.clone()))
            };
            TraceSeries { series: rows.iter().filter_map(named).collect(), range }
        })
    }

    /// Reads a trace, and calls `take` with the title, the rows and the range.
    fn with_rows<T>(
        &self,
        trace: &Path,
        take: impl FnOnce(&str, &[Row<'_>], (f64, f64)) -> T,
    ) -> Result<T, Diagnostic> {
        let (courses, range) = self.read(trace)?;
        // The system's name is the title, so the lanes go without it.
        let root = courses
            .keys()
            .next()
            .and_then(|first| first.split_once('.'))
            .map(|(root, _)| format!("{root}."));
        let root = root
            .filter(|root| courses.keys().all(|model| model.starts_with(root)))
            .unwrap_or_default();
        let all: Vec<(&str, &Course)> =
            courses.iter().map(|(model, course)| (&model[root.len()..], course)).collect();

        let mut models = Choice::new(&self.models);
        let chosen: Vec<(&str, &Course)> = all
            .iter()
            .copied()
            .filter(|(name, _)| models.takes(name, &format!("{root}{name}")))
            .collect();
        models.check("model", all.iter().map(|(name, _)| *name))?;
        let computed = self
            .expressions
            .iter()
            .map(|text| compute(text, &all, &chosen, &root, range))
            .collect::<Result<Vec<_>, Diagnostic>>()?;
        let shows_models =
            self.expressions.is_empty() || !self.attributes.is_empty() || !self.models.is_empty();
        let mut lanes = if shows_models { self.lanes(&chosen)? } else { Vec::new() };
        for (text, results) in self.expressions.iter().zip(&computed) {
            lanes.extend(results.iter().map(|(title, series)| Row {
                title,
                subtitle: text,
                series: Some(series),
                marks: &[],
            }));
        }
        if lanes.len() > MOST_LANES {
            let error = code::LIMIT
                .error(format!("{} lanes are past the limit of {MOST_LANES}", lanes.len()));
            return Err(error.with_hint(HOW_TO_CHOOSE));
        }
        Ok(take(root.trim_end_matches('.'), &lanes, range))
    }

    fn read(&self, trace: &Path) -> Result<(Courses, (f64, f64)), Diagnostic> {
        let (from, to) = (
            self.from.map_or(f64::NEG_INFINITY, Time::as_secs_f64),
            self.to.map_or(f64::INFINITY, Time::as_secs_f64),
        );
        if from >= to {
            return Err(
                code::EMPTY_RANGE.error(format!("the range from {from} s to {to} s is empty"))
            );
        }
        let (mut courses, mut first, mut last) = (Courses::new(), None::<f64>, f64::NEG_INFINITY);
        read::read(trace, |item| match item {
            Item::End(time) => last = last.max(time),
            Item::Transition(transition) => {
                (first, last) = (first.or(Some(transition.time)), transition.time);
                let course = courses.entry(transition.model.clone()).or_default();
                if transition.time <= to {
                    course.take(transition, from);
                }
            }
        })?;
        let first = first.ok_or_else(|| {
            code::INVALID_TRACE.error(format!("`{}` has no events", trace.display()))
        })?;
        if from > last || to < first {
            return Err(code::EMPTY_RANGE.error(format!(
                "the range is outside the trace, which is from {first} s to {last} s"
            )));
        }
        let (from, to) = (from.max(first), to.min(last));
        Ok((courses, (from, if to > from { to } else { from + 1.0 })))
    }

    /// The lanes of some models. Ports are drawn if they are asked for, or if they are outputs of
    /// numbers and all that a model has.
    fn lanes<'a>(&self, models: &[(&'a str, &'a Course)]) -> Result<Vec<Row<'a>>, Diagnostic> {
        let (mut lanes, mut attributes) = (Vec::<Row<'a>>::new(), Choice::new(&self.attributes));
        for &(title, course) in models {
            let mut own: Vec<(&str, &Series)> = course
                .all()
                .filter(|(name, _)| attributes.takes(name, &format!("{title}.{name}")))
                .collect();
            if self.attributes.is_empty() {
                own.retain(|(name, series)| {
                    !series.is_blank()
                        && (course.attributes.contains_key(*name)
                            || (course.attributes.is_empty()
                                && course.outputs.contains(*name)
                                && !series.is_text()))
                });
            }
            own.sort_by_key(|(_, series)| !series.is_text());
            let marks = |nth: usize| if nth == 0 { &course.marks[..] } else { &[] };
            if own.is_empty() && self.attributes.is_empty() {
                lanes.push(Row { title, subtitle: "", series: None, marks: marks(0) });
            }
            lanes.extend(own.into_iter().enumerate().map(|(nth, (subtitle, series))| Row {
                title,
                subtitle,
                series: Some(series),
                marks: marks(nth),
            }));
        }
        let known = models.iter().flat_map(|(_, course)| course.all().map(|(name, _)| name));
        attributes.check("attribute", known)?;
        Ok(lanes)
    }
}
