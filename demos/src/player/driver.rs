//! The audio driver: it obeys the chart's events, and reports the track's length, place and end.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use harelay::{Event, Handle};
use serde_json::{Value, json};

use super::track::{Format, Track};

/// The place is reported each time that so much more has been played.
const PULSE_MS: u64 = 200;

/// Fills a buffer with the next samples.
pub type Feed = Box<dyn FnMut(&mut [f32]) + Send>;

/// What makes the samples heard. It takes them at its own pace, and so is the driver's only clock.
pub trait Speaker {
    /// Gets ready for a track, in place of any other. It says whether that will be audible.
    fn open(&mut self, format: Format, feed: Feed) -> Result<bool, String>;

    /// Begins to take samples.
    fn start(&mut self) -> Result<(), String>;

    /// Takes no more samples once it has returned.
    fn stop(&mut self);
}

/// The driver of Borland's tables B.5 and B.6.
pub struct Driver<S: Speaker> {
    speaker: S,
    chart: Handle,
    /// The speaker's thread has it too.
    track: Option<Arc<Mutex<Track>>>,
}

impl<S: Speaker> Driver<S> {
    /// A driver that reports to `chart`.
    pub fn new(speaker: S, chart: Handle) -> Self {
        Self { speaker, chart, track: None }
    }

    /// Acts on one of the chart's outputs, if that is meant for it.
    pub fn obey(&mut self, event: &Event) {
        let data = event.data().unwrap_or(&Value::Null);
        let report = match event.name() {
            "LOADFILE" => Some(self.load(data["filename"].as_str().unwrap_or_default())),
            "PLAY" => self
                .speaker
                .start()
                .err()
                .map(|error| Event::new("END_OF_TRACK").with_data(json!({ "error": error }))),
            "PAUSE" => {
                self.speaker.stop();
                self.track().map(|track| pulse(&track))
            }
            "SEEK" => data["offset_ms"].as_f64().and_then(|offset_ms| self.seek(offset_ms)),
            "STOP" | "CLOSE" => self.stop(),
            _ => None,
        };
        if let Some(report) = report {
            // A chart that has ended needs no report.
            let _ = self.chart.send(report);
        }
    }

    fn load(&mut self, filename: &str) -> Event {
        self.speaker.stop();
        let opened = Track::open(filename).map_err(|error| error.to_string());
        let mut data = opened
            .and_then(|track| self.insert(track))
            .unwrap_or_else(|error| json!({ "error": error }));
        data["filename"] = filename.into();
        Event::new("LOADING_PULSE_TIME").with_data(data)
    }

    fn insert(&mut self, track: Track) -> Result<Value, String> {
        let (format, total_ms, is_cut) = (track.format, track.total_ms(), track.is_cut);
        let track = Arc::new(Mutex::new(track));
        let is_audible = self.speaker.open(format, feed(Arc::clone(&track), self.chart.clone()))?;
        self.track = Some(track);
        let warnings = [
            is_cut.then_some("The file is truncated: only its beginning can be played."),
            (!is_audible).then_some("There is no sound device, so the track plays silently."),
        ];
        let warning = warnings.into_iter().flatten().collect::<Vec<&str>>().join("\n");
        Ok(json!({ "total_ms": total_ms, "warning": warning }))
    }

    fn seek(&mut self, offset_ms: f64) -> Option<Event> {
        if offset_ms < 0.0 {
            return self.stop();
        }
        let mut track = self.track()?;
        track.seek(offset_ms as u64);
        Some(if offset_ms as u64 >= track.total_ms() {
            Event::new("END_OF_TRACK")
        } else {
            pulse(&track)
        })
    }

    fn stop(&mut self) -> Option<Event> {
        self.speaker.stop();
        self.track()?.seek(0);
        None
    }

    fn track(&self) -> Option<MutexGuard<'_, Track>> {
        self.track.as_deref().map(lock)
    }
}

fn feed(track: Arc<Mutex<Track>>, chart: Handle) -> Feed {
    Box::new(move |buffer| {
        let mut track = lock(&track);
        let (was_over, pulses) = (track.is_over(), track.offset_ms() / PULSE_MS);
        track.fill(buffer);
        // The speaker's thread must not wait for the chart.
        if track.is_over() && !was_over {
            let _ = chart.try_send("END_OF_TRACK");
        } else if track.offset_ms() / PULSE_MS > pulses {
            let _ = chart.try_send(pulse(&track));
        }
    })
}

fn pulse(track: &Track) -> Event {
    Event::new("PLAYING_PULSE_TIME").with_data(json!({ "offset_ms": track.offset_ms() }))
}

fn lock(track: &Mutex<Track>) -> MutexGuard<'_, Track> {
    track.lock().unwrap_or_else(PoisonError::into_inner)
}
