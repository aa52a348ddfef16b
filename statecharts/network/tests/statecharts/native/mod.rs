//! The native evaluator and the declarations of types, held against QuickJS.

mod declarations;
mod expressions;
mod generate;
mod handover;
mod host;
mod random;

use harelay_statecharts::tools::has_interpreter;
use harelay_statecharts::{Chart, Event, Snapshot};
use serde_json::Value;

use crate::harness::{Run, chart};

/// One chart twice: as it is, and with something outside the subset that is never evaluated.
struct Twins {
    charts: [Chart; 2],
    native: Run,
    quickjs: Run,
    /// The chart's text, for the message of a failure.
    body: String,
}

fn twin_charts(attributes: &str, body: &str) -> [Chart; 2] {
    ["1 + 1", "typeof 1"].map(|value| {
        let unused =
            format!(r#"<state id="unused"><onentry><log expr="{value}"/></onentry></state>"#);
        chart(&format!(r#"datamodel="ecmascript" {attributes}"#), &format!("{body}{unused}"))
    })
}

/// Twins that have started.
fn twins(body: &str) -> Twins {
    twins_with("", body)
}

fn twins_with(attributes: &str, body: &str) -> Twins {
    let charts = twin_charts(attributes, body);
    let [native, quickjs] = [&charts[0], &charts[1]].map(Run::new);
    let mut twins = Twins { charts, native, quickjs, body: body.to_owned() };
    let [left, right] = [&mut twins.native, &mut twins.quickjs].map(|run| run.try_wait("0s"));
    twins.compare(
        [left, right].map(|outcome| outcome.err().map(|fault| fault.to_string())),
        "the start",
    );
    twins
}

impl Twins {
    /// Sends an event to both, checks that they do the same, and returns the story of that.
    fn send(&mut self, event: impl Into<Event>) -> String {
        let event = event.into();
        let faults = [&mut self.native, &mut self.quickjs].map(|run| {
            run.forget();
            run.instance.send(event.clone()).err().map(|fault| fault.to_string())
        });
        self.compare(faults, &format!("{event:?}"));
        self.native.story()
    }

    fn send_with(&mut self, name: &str, data: Value) -> String {
        self.send(Event::new(name).with_data(data))
    }

    /// Snapshots tell `-0` from `0` and `NaN` from `null`, and show which objects are the same.
    fn compare(&mut self, [left, right]: [Option<String>; 2], after: &str) {
        let context = format!("after {after} in\n{}", self.body);
        let [ours, theirs] = [&self.native, &self.quickjs].map(Run::records);
        for (ours, theirs) in ours.iter().zip(&theirs) {
            assert_eq!(ours.to_string(), theirs.to_string(), "{context}");
        }
        assert_eq!((ours.len(), &left), (theirs.len(), &right), "{context}");
        if left.is_none() {
            assert_eq!(data_model(&mut self.native), data_model(&mut self.quickjs), "{context}");
        }
    }

    /// Has each go on from the other's snapshot, in a new instance.
    fn swap_snapshots(&mut self) {
        let saved = [&mut self.quickjs, &mut self.native].map(snapshot);
        [self.native, self.quickjs] = [0, 1].map(|twin| {
            let mut run = Run::new(&self.charts[twin]);
            run.instance
                .restore(&saved[twin])
                .unwrap_or_else(|error| panic!("{error}\n{}", self.body));
            run
        });
        self.compare([None, None], "a restore");
    }

    fn is_native(&self) -> bool {
        !has_interpreter(&self.native.instance)
    }

    /// The messages of the errors since the last event was sent.
    fn errors(&self) -> Vec<String> {
        self.native.all("error", "message")
    }
}

fn snapshot(run: &mut Run) -> Snapshot {
    run.instance.snapshot().unwrap().to_string().parse().unwrap()
}

fn data_model(run: &mut Run) -> String {
    let text = run.instance.snapshot().unwrap().to_string();
    let snapshot: Value = serde_json::from_str(&text).unwrap();
    let data_model = &snapshot["instance"]["sessions"][0]["data_model"];
    assert!(data_model.is_object(), "{text}");
    data_model.to_string()
}

/// Text for an attribute or an element of XML.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}
