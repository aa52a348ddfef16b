//! The audio driver: it obeys the chart's events, and reports the track's length, place and end.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use harelay::{Event, Handle, Output, RecvError, Subscription};
use serde_json::{Value, json};

use super::track::{Format, Track};

/// The place is reported each time that so much more has been played.
const PULSE_MS: u64 = 200;

/// Each report brings a `DISPLAY`, so if the chart says nothing for so long, nothing is being played.
const PATIENCE: Duration = Duration::from_secs(3);
const DEVICE_LOST: &str = "the sound device has stopped. Load the file again to look for another";

/// Fills a buffer with the next samples.
pub type Feed = Box<dyn FnMut(&mut [f32]) + Send>;

/// What makes the samples heard. A speaker takes them at its own pace, and so is
/// the driver's only clock.
pub trait Speaker {
    /// Gets ready for a track, in place of any other, and says whether the track will be audible.
    ///
    /// # Errors
    ///
    /// Says why no output can be opened.
    fn open(&mut self, format: Format, feed: Feed) -> Result<bool, String>;

    /// Begins to take samples, and says whether that has worked.
    fn start(&mut self) -> bool;

    /// Stops. No sample is taken after this has returned.
    fn stop(&mut self);
}

/// The audio driver. It obeys `LOADFILE`, `PLAY`, `PAUSE`, `SEEK`, `STOP` and `CLOSE`, and reports
/// `LOADING_PULSE_TIME`, `PLAYING_PULSE_TIME` and `END_OF_TRACK`.
pub struct Driver<S: Speaker> {
    speaker: S,
    chart: Handle,
    is_playing: bool,
    /// The track that is loaded, which the speaker's thread has too.
    track: Option<Arc<Mutex<Track>>>,
}

impl<S: Speaker> Driver<S> {
    /// A driver that reports to `chart`.
    pub fn new(speaker: S, chart: Handle) -> Self {
        Self { speaker, chart, is_playing: false, track: None }
    }

    /// Obeys the chart's outputs until it has ended.
    pub fn run(mut self, mut commands: Subscription<Output<Event>>) {
        loop {
            let received =
                if self.is_playing { commands.recv_timeout(PATIENCE) } else { commands.recv() };
            match received {
                Ok(command) => self.obey(&command.message),
                Err(RecvError::Empty) => self.give_up(),
                Err(RecvError::Missed(_)) => {}
                Err(_) => return,
            }
        }
    }

    /// Acts on one of the chart's outputs, if that is meant for it.
    pub fn obey(&mut self, event: &Event) {
        let data = event.data().unwrap_or(&Value::Null);
        match event.name() {
            "LOADFILE" => self.load(data["filename"].as_str().unwrap_or_default()),
            "PLAY" => self.play(),
            "PAUSE" => {
                self.pause();
                self.report_place();
            }
            "SEEK" => self.seek(data["offset_ms"].as_f64().unwrap_or_default()),
            "STOP" | "CLOSE" => self.stop(),
            _ => {}
        }
    }

    fn load(&mut self, filename: &str) {
        self.pause();
        let opened = Track::open(filename).map_err(|error| error.to_string());
        let mut data = opened
            .and_then(|track| self.insert(track))
            .unwrap_or_else(|error| json!({ "error": error }));
        data["filename"] = filename.into();
        self.report(Event::new("LOADING_PULSE_TIME").with_data(data));
    }

    fn insert(&mut self, track: Track) -> Result<Value, String> {
        let (format, total_ms, flaw) = (track.format, track.total_ms(), track.flaw);
        let track = Arc::new(Mutex::new(track));
        let is_audible = self.speaker.open(format, feed(Arc::clone(&track), self.chart.clone()))?;
        self.track = Some(track);
        let mut warnings: Vec<&str> = Vec::new();
        if let Some(flaw) = flaw {
            warnings.push(flaw);
        }
        if !is_audible {
            warnings.push("There is no sound device, so the track plays silently.");
        }
        let warning = warnings.join("\n");
        Ok(json!({ "total_ms": total_ms, "warning": warning }))
    }

    fn play(&mut self) {
        self.is_playing = self.speaker.start();
        if !self.is_playing {
            self.give_up();
        }
    }

    fn pause(&mut self) {
        self.speaker.stop();
        self.is_playing = false;
    }

    fn stop(&mut self) {
        self.pause();
        if let Some(mut track) = self.track() {
            track.seek(0);
        }
    }

    fn seek(&mut self, offset_ms: f64) {
        if offset_ms < 0.0 {
            return self.stop();
        }
        let Some(mut track) = self.track() else { return };
        track.seek(offset_ms as u64);
        let is_past_the_end = offset_ms as u64 >= track.total_ms();
        drop(track);
        if is_past_the_end { self.report(Event::new("END_OF_TRACK")) } else { self.report_place() }
    }

    fn give_up(&mut self) {
        self.is_playing = false;
        self.report(Event::new("END_OF_TRACK").with_data(json!({ "error": DEVICE_LOST })));
    }

    fn report_place(&self) {
        // The track is unlocked before the report, which may have to wait for the chart.
        let place = self.track().map(|track| pulse(&track));
        if let Some(place) = place {
            self.report(place);
        }
    }

    fn report(&self, event: Event) {
        // A chart that has ended needs no report.
        let _ = self.chart.send(event);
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
