//! The sound device. This is the only file that knows of miniaudio.

use std::sync::{Arc, Mutex};

use maudio::MaResult;
use maudio::audio::sample_rate::SampleRate;
use maudio::backend::Backend;
use maudio::context::ContextBuilder;
use maudio::device::Device;
use maudio::device::device_builder::{DeviceBuilder, DeviceBuilderOps};

use super::{Feed, Format, Speaker};

/// Left to itself, miniaudio would fall back on its null back end without saying so.
const AUDIBLE: [Backend; 6] = [
    Backend::Wasapi,
    Backend::CoreAudio,
    Backend::Sndio,
    Backend::PulseAudio,
    Backend::Alsa,
    Backend::Oss,
];

/// The system's default output or, if there is none, a silent one that keeps real time.
#[derive(Default)]
pub struct SoundDevice(Option<Device<f32>>);

impl Speaker for SoundDevice {
    fn open(&mut self, format: Format, feed: Feed) -> Result<bool, String> {
        let feed = Arc::new(Mutex::new(feed));
        let open = |backend: Backend| open(backend, format, Arc::clone(&feed));
        let audible = AUDIBLE.into_iter().find_map(|backend| open(backend).ok());
        let is_audible = audible.is_some();
        let device = audible.map_or_else(|| open(Backend::Null), Ok);
        self.0 = Some(device.map_err(|error| format!("no output can be opened ({error})"))?);
        Ok(is_audible)
    }

    fn start(&mut self) -> bool {
        self.0.as_mut().is_some_and(|device| device.device_start().is_ok())
    }

    fn stop(&mut self) {
        // A device that cannot be stopped has gone, which the next start reports.
        if let Some(device) = &mut self.0 {
            let _ = device.device_stop();
        }
    }
}

fn open(backend: Backend, format: Format, feed: Arc<Mutex<Feed>>) -> MaResult<Device<f32>> {
    let context = ContextBuilder::new().preferred_backends([backend]).build()?;
    DeviceBuilder::playback()
        .f32()
        .context(&context)
        .playback_channels(format.channels)
        .sample_rate(SampleRate::try_from(format.rate)?)
        .period_size_millis(25)
        .with_callback(move |_, buffer| {
            if let Ok(mut feed) = feed.lock() {
                feed(buffer);
            }
        })
}
