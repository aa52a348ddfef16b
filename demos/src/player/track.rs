//! An MP3 file in memory, and the place in it that is to be heard next.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, TrackType};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions, ReadOnlySource};
use symphonia::core::meta::MetadataOptions;
use symphonia::core::packet::Packet;

use super::files;

/// The file name that stands for the track that the player carries.
pub const OWN_TRACK: &str = "built-in:/Relay Waltz.mp3";
const OWN_BYTES: &[u8] = include_bytes!("../../assets/relay-waltz.mp3");

/// A packet may keep its bits in those before it, so after a seek so many are decoded unheard.
const RUN_UP: usize = 12;
/// About a second of packets. A tag or a scratch can look like fewer than these.
const SAMPLE: usize = 40;
/// Room for the last whole packet of a file, and a part of one more.
const TAIL_BYTES: u64 = 4096;

/// What a track's samples are like. They are interleaved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// Samples a second, in each channel.
    pub rate: u32,
    /// How many channels there are: one or two.
    pub channels: u32,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Unplayable {
    #[error("there is no such file")]
    Missing,
    #[error("it is not a file")]
    NoFile,
    #[error("it is empty")]
    Empty,
    #[error("it is not MP3 audio, or too little of it is left")]
    NoMp3,
    #[error(transparent)]
    Unreadable(#[from] io::Error),
}

pub(super) struct Track {
    pub(super) format: Format,
    /// Why some of the file cannot be played.
    pub(super) flaw: Option<&'static str>,
    packets: Vec<Packet>,
    decoder: Box<dyn AudioDecoder>,
    /// How many samples each packet has.
    packet_samples: usize,
    /// The samples of the packet that `position` lies in, once that has been decoded.
    samples: Vec<f32>,
    next_packet: usize,
    /// The place that is to be heard next, in samples from the start.
    position: usize,
}

impl From<Error> for Unplayable {
    fn from(error: Error) -> Self {
        match error {
            Error::IoError(error) if error.kind() != io::ErrorKind::UnexpectedEof => error.into(),
            _ => Self::NoMp3,
        }
    }
}

impl Track {
    pub(super) fn open(filename: &str) -> Result<Self, Unplayable> {
        if filename == OWN_TRACK {
            return Self::read(Cursor::new(OWN_BYTES));
        }
        let path = files::path(filename);
        match path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Unplayable::Missing),
            // A pipe or a device could keep the driver waiting for ever.
            Ok(file) if !file.is_file() => Err(Unplayable::NoFile),
            Ok(file) if file.len() == 0 => Err(Unplayable::Empty),
            _ => Self::read(File::open(path)?),
        }
    }

    fn read(mut file: impl Read + Seek + Send + Sync) -> Result<Self, Unplayable> {
        let (size, mut tail) = (file.seek(SeekFrom::End(0))?, Vec::<u8>::new());
        file.seek(SeekFrom::Start(size.saturating_sub(TAIL_BYTES)))?;
        file.read_to_end(&mut tail)?;
        file.rewind()?;

        // Unable to seek, the reader gives a length only if the file declares one.
        let source = Box::new(ReadOnlySource::new(file));
        let stream = MediaSourceStream::new(source, MediaSourceStreamOptions::default());
        let mut reader = symphonia::default::get_probe().probe(
            &Hint::new(),
            stream,
            FormatOptions::default(),
            MetadataOptions::default(),
        )?;
        let track = reader.default_track(TrackType::Audio).cloned().ok_or(Unplayable::NoMp3)?;
        let codec =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(Unplayable::NoMp3)?;
        let (rate, channels) =
            codec.sample_rate.zip(codec.channels.as_ref()).ok_or(Unplayable::NoMp3)?;
        let options = AudioDecoderOptions::default().gapless(false);
        let mut decoder = symphonia::default::get_codecs().make_audio_decoder(codec, &options)?;
        let mut packets: Vec<Packet> = std::iter::from_fn(|| reader.next_packet().transpose())
            .collect::<Result<_, Error>>()?;

        // Any file has bytes here and there that look like a packet's start, but few of those decode.
        let first = &packets[..packets.len().min(SAMPLE)];
        let lengths: Vec<usize> =
            first.iter().filter_map(|packet| Some(decoder.decode(packet).ok()?.frames())).collect();
        if lengths.len() < 2 || lengths.len() * 2 <= first.len() {
            return Err(Unplayable::NoMp3);
        }

        let (frames, last) = (lengths[0], &packets[packets.len() - 1]);
        let is_short =
            track.num_frames.is_some_and(|declared| declared > (packets.len() * frames) as u64);
        let is_cut = is_short || ends_in_a_packet(&tail, &last.data);
        let (all, kind) = (packets.len(), format_bits(&packets[0]));
        packets.retain(|packet| format_bits(packet) == kind);
        let flaw = match all - packets.len() {
            _ if is_cut => Some("The file is truncated or damaged, so a part of it is missing."),
            0..=SAMPLE => None,
            _ => Some("Parts of the file are in another format than its start, and are left out."),
        };
        let mut track = Self {
            format: Format { rate, channels: channels.count() as u32 },
            flaw,
            packet_samples: frames * channels.count(),
            packets,
            decoder,
            samples: Vec::new(),
            next_packet: 0,
            position: 0,
        };
        track.seek(0);
        Ok(track)
    }

    pub(super) fn total_ms(&self) -> u64 {
        self.milliseconds(self.packets.len() * self.packet_samples)
    }

    pub(super) fn offset_ms(&self) -> u64 {
        self.milliseconds(self.position)
    }

    pub(super) fn is_over(&self) -> bool {
        self.position / self.packet_samples >= self.packets.len()
    }

    pub(super) fn seek(&mut self, offset_ms: u64) {
        let frame = (offset_ms.min(self.total_ms()) * u64::from(self.format.rate)).div_ceil(1000);
        self.position = frame as usize * self.format.channels as usize;
        self.next_packet = (self.position / self.packet_samples).saturating_sub(RUN_UP);
        self.decoder.reset();
    }

    /// Gives the next samples, and silence after the end.
    pub(super) fn fill(&mut self, mut buffer: &mut [f32]) {
        while !buffer.is_empty() && !self.is_over() {
            while self.next_packet <= self.position / self.packet_samples {
                self.decode_next();
            }
            let ready = &self.samples[self.position % self.packet_samples..];
            let (now, later) = buffer.split_at_mut(ready.len().min(buffer.len()));
            now.copy_from_slice(&ready[..now.len()]);
            self.position += now.len();
            buffer = later;
        }
        buffer.fill(0.0);
    }

    /// Decodes the next packet. A damaged packet is a moment of silence.
    fn decode_next(&mut self) {
        self.samples.clear();
        if let Ok(decoded) = self.decoder.decode(&self.packets[self.next_packet]) {
            decoded.copy_to_vec_interleaved(&mut self.samples);
        }
        self.samples.resize(self.packet_samples, 0.0);
        self.next_packet += 1;
    }

    fn milliseconds(&self, samples: usize) -> u64 {
        samples as u64 * 1000 / u64::from(self.format.rate * self.format.channels)
    }
}

/// Whether another packet begins after the last whole one. A tag may stand there, but no sync byte.
fn ends_in_a_packet(tail: &[u8], last: &[u8]) -> bool {
    let start = tail.windows(last.len()).rposition(|bytes| bytes == last);
    start.is_some_and(|start| tail.get(start + last.len()) == Some(&0xff))
}

/// A packet's version, layer and sample rate, and whether it is mono.
fn format_bits(packet: &Packet) -> Option<(u8, u8, bool)> {
    let [_, version, rate, mode] = packet.data.first_chunk()?;
    Some((version & 0x1e, rate & 0x0c, mode >> 6 == 3))
}
