//! Runs short charts, and tells what happened in a few words.

use std::sync::{Arc, Mutex};

use harelay_engine::Time;
use harelay_statecharts::{Chart, Event, Fault, Instance, Loader, RecordKind};
use serde_json::Value;

/// A document around `body`. The root element is on line 1, and `body` starts on line 2.
pub(crate) fn document(attributes: &str, body: &str) -> String {
    let namespaces = r#"xmlns="http://www.w3.org/2005/07/scxml" xmlns:h="urn:harelay:scxml:1""#;
    format!("<scxml {namespaces} {attributes}>\n{body}</scxml>")
}

pub(crate) fn chart(attributes: &str, body: &str) -> Chart {
    Chart::parse(&document(attributes, body)).unwrap_or_else(|error| panic!("{error}"))
}

/// A chart that has started.
pub(crate) fn run(body: &str) -> Run {
    run_with("", body)
}

pub(crate) fn run_with(attributes: &str, body: &str) -> Run {
    start(&chart(attributes, body))
}

pub(crate) fn start(chart: &Chart) -> Run {
    let mut run = Run::new(chart);
    run.wait("0s");
    run
}

/// A temporary folder with these files in it.
pub(crate) fn folder<C: AsRef<[u8]>>(files: &[(&str, C)]) -> tempfile::TempDir {
    let folder = tempfile::TempDir::new().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// The first line of each diagnostic of a document, whether it loads or not.
pub(crate) fn diagnostics(loader: &Loader, text: &str) -> Vec<String> {
    let all = match loader.parse(text) {
        Ok(chart) => chart.warnings().to_vec(),
        Err(error) => error.diagnostics().to_vec(),
    };
    let summary = |text: String| {
        let lines =
            text.lines().enumerate().filter(|(n, line)| *n == 0 || line.starts_with("  hint"));
        lines.map(|(_, line)| line).collect::<String>().replace("<chart>:", "")
    };
    all.iter().map(ToString::to_string).map(summary).collect()
}

pub(crate) struct Run {
    pub(crate) instance: Instance,
    records: Arc<Mutex<Vec<Value>>>,
}

impl Run {
    pub(crate) fn new(chart: &Chart) -> Self {
        Self::of(chart.instantiate())
    }

    pub(crate) fn of(mut instance: Instance) -> Self {
        let records = Arc::new(Mutex::new(Vec::new()));
        let sink = Arc::clone(&records);
        instance.listen(move |record| {
            let mut json = serde_json::to_value(record).unwrap();
            if let RecordKind::Ignored { error: Some(error), .. } = record.kind {
                json["unhandled"] = error.message().into();
            }
            sink.lock().unwrap().push(json);
        });
        Self { instance, records }
    }

    /// Sends events, after forgetting what has happened so far.
    pub(crate) fn send(&mut self, events: &str) -> &mut Self {
        self.forget();
        events.split(' ').for_each(|name| self.instance.send(Event::new(name)).unwrap());
        self
    }

    /// Forgets what has happened so far.
    pub(crate) fn forget(&self) {
        self.records.lock().unwrap().clear();
    }

    pub(crate) fn wait(&mut self, span: &str) -> &mut Self {
        self.try_wait(span).unwrap();
        self
    }

    pub(crate) fn try_wait(&mut self, span: &str) -> Result<(), Fault> {
        self.instance.advance(self.instance.now() + span.parse::<Time>().unwrap())
    }

    pub(crate) fn states(&self) -> String {
        self.instance.active_states().join(" ")
    }

    pub(crate) fn records(&self) -> Vec<Value> {
        self.records.lock().unwrap().clone()
    }

    /// One field of each record of a kind.
    pub(crate) fn all(&self, kind: &str, field: &str) -> Vec<String> {
        self.records()
            .iter()
            .filter(|record| record["kind"] == kind)
            .map(|record| text(&record[field]))
            .collect()
    }

    /// Exits as `-state`, entries as `+state`, logs by their value or label, and errors as `!name`.
    pub(crate) fn story(&self) -> String {
        let words =
            self.records().into_iter().filter_map(|record| match record["kind"].as_str()? {
                "exit" => Some(format!("-{}", text(&record["state"]))),
                "enter" => Some(format!("+{}", text(&record["state"]))),
                "log" if record["value"].is_null() => Some(text(&record["label"])),
                "log" => Some(text(&record["value"])),
                "error" => Some(format!("!{}", text(&record["name"]))),
                _ => None,
            });
        words.collect::<Vec<_>>().join(" ")
    }
}

pub(crate) fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
