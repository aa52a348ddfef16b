//! What the plot shows: the paths that are followed, or a saved trace.

use std::path::Path;
use std::sync::{Arc, Mutex};

use harelay::systems::{Lane, Plot, Run, Series, TraceSeries, Tracer, time_ticks};
use harelay::{Diagnostic, Time};
use indexmap::IndexMap;

use crate::sync::lock;

/// How many samples are kept of each path.
const CAPACITY: usize = 20_000;
/// How many pixels wide a lane is before any time has passed.
const STUB: f64 = 120.0;
/// How many seconds up to the end are shown, in turn.
const RANGES: [(f64, &str); 4] = [
    (f64::INFINITY, "All the time"),
    (60.0, "Last minute"),
    (10.0, "Last 10 s"),
    (1.0, "Last second"),
];

#[derive(Default)]
pub(super) struct Tracks {
    live: Arc<Mutex<IndexMap<String, Series>>>,
    saved: Option<Saved>,
    width: f64,
    range: usize,
}

struct Saved {
    name: String,
    series: Vec<(String, Series)>,
    range: (f64, f64),
    graph: Option<Arc<Graph>>,
}

/// A plot in pixels.
#[derive(Debug, Default)]
pub(crate) struct Graph {
    pub(crate) rows: Vec<GraphRow>,
    /// The ticks of the time axis, each with its place and its text.
    pub(crate) times: Vec<(f64, String)>,
    pub(crate) range: &'static str,
    /// The name of the saved trace that is shown; empty for the live run.
    pub(crate) trace: String,
}

/// What is drawn of one path.
#[derive(Debug)]
pub(crate) struct GraphRow {
    pub(crate) name: String,
    pub(crate) is_text: bool,
    pub(crate) lane: Lane,
}

impl Tracks {
    pub(super) fn paths(&self) -> Vec<String> {
        lock(&self.live).keys().cloned().collect()
    }

    pub(super) fn follows(&self, path: &str) -> bool {
        lock(&self.live).contains_key(path)
    }

    /// Starts to follow a path, unless the model lacks it.
    pub(super) fn add(&mut self, path: String, run: &mut Run) -> Result<(), Diagnostic> {
        self.close();
        let tried = run.trace(Tracer::new().track(&path));
        if tried.is_ok() {
            lock(&self.live).insert(path, Series::default());
        }
        self.follow(run);
        tried
    }

    pub(super) fn remove(&mut self, path: &str, run: &mut Run) {
        self.close();
        lock(&self.live).shift_remove(path);
        self.follow(run);
    }

    /// Follows a new run. Paths that its model lacks are dropped.
    pub(super) fn attach(&mut self, run: &mut Run) {
        let paths =
            self.paths().into_iter().filter(|path| run.trace(Tracer::new().track(path)).is_ok());
        // The run before may still give a last sample, so it keeps its own.
        self.live = Arc::new(Mutex::new(paths.map(|path| (path, Series::default())).collect()));
        self.follow(run);
    }

    pub(super) fn open(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let TraceSeries { series, range, .. } = Plot::new().series(path)?;
        self.saved = Some(Saved { name: path.display().to_string(), series, range, graph: None });
        Ok(())
    }

    pub(super) fn close(&mut self) {
        self.saved = None;
    }

    pub(super) fn set_width(&mut self, width: f64) {
        self.width = width;
        if let Some(saved) = &mut self.saved {
            saved.graph = None;
        }
    }

    pub(super) fn next_range(&mut self) {
        self.range = (self.range + 1) % RANGES.len();
        self.set_width(self.width);
    }

    pub(super) fn graph(&mut self, now: Time) -> Arc<Graph> {
        let ((seconds, range), width) = (RANGES[self.range], self.width);
        let draw = |series: &mut dyn Iterator<Item = (&String, &Series)>,
                    (start, end): (f64, f64),
                    trace: &str| {
            let start = start.max(end - seconds);
            // Before any time has passed, a stub shows what each begins with.
            let (shown, drawn) =
                if end > start { ((start, end), width) } else { ((start, start + 1e-9), STUB) };
            let times =
                if end > start { time_ticks(shown, width) } else { vec![(0.0, start.to_string())] };
            let rows = series.map(|(name, series)| GraphRow {
                name: name.clone(),
                is_text: series.is_text(),
                lane: series.lane(shown, drawn),
            });
            Arc::new(Graph { rows: rows.collect(), times, range, trace: trace.to_owned() })
        };
        match &mut self.saved {
            Some(Saved { name, series, range, graph }) => {
                Arc::clone(graph.get_or_insert_with(|| {
                    draw(&mut series.iter().map(|(name, series)| (name, series)), *range, name)
                }))
            }
            None => {
                let live = lock(&self.live);
                let start = live.values().filter_map(Series::start).reduce(f64::min).unwrap_or(0.0);
                draw(&mut live.iter(), (start, now.as_secs_f64()), "")
            }
        }
    }

    fn follow(&self, run: &mut Run) {
        let (paths, live) = (self.paths(), Arc::clone(&self.live));
        let mut tracer = Tracer::new().on_sample(move |sample| {
            if let Some(series) = lock(&live).get_mut(sample.path) {
                series.note(sample, CAPACITY);
            }
        });
        for path in &paths {
            tracer = tracer.track(path);
        }
        // Each path has been tried, and no file is written, so neither can fail.
        let _ = if paths.is_empty() { run.finish_trace() } else { run.trace(tracer) };
    }
}
