use harelay_demos::player::{OWN_TRACK, file_name};
use harelay_demos::program::Options;
use slint::platform::Key;
use tempfile::TempDir;

use crate::desk::Desk;
use crate::harness::{User, on_the_gui_thread};

const SONG: &[u8] = include_bytes!("../../assets/relay-waltz.mp3");

fn write(folder: &TempDir, name: &str, bytes: &[u8]) -> String {
    let path = folder.path().join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, bytes).unwrap();
    file_name(&path)
}

fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| rng.u8(..)).collect()
}

#[test]
fn a_file_that_is_no_good_shows_why_and_leaves_the_player_usable() {
    on_the_gui_thread(|| {
        let folder = tempfile::tempdir().unwrap();
        let no_mp3 = "it is not MP3 audio, or too little of it is left";
        let mut desk = Desk::new(&file_name(&folder.path().join("gone.mp3")));
        assert_eq!(desk.read("Message"), "Cannot play gone.mp3: there is no such file.");
        desk.click("Play");
        assert_eq!([desk.read("File"), desk.look()], ["LOAD FILE", " 0:00 / 0:00"]);

        desk.load(OWN_TRACK);
        let mut cases = vec![
            (Vec::new(), "it is empty"),
            (b"Dear reader,".repeat(500), no_mp3),
            (SONG[..100].to_vec(), no_mp3),
            (vec![0xff; 50_000], no_mp3),
            (std::fs::read(std::env::current_exe().unwrap()).unwrap()[..300_000].to_vec(), no_mp3),
        ];
        cases.extend((0..8).map(|seed| (noise(seed, 600_000), no_mp3)));
        for (bytes, reason) in cases {
            desk.load(&write(&folder, "bad.mp3", &bytes));
            assert_eq!(desk.read("Message"), format!("Cannot play bad.mp3: {reason}."));
        }
        write(&folder, "album/a.mp3", SONG);
        desk.load(&file_name(&folder.path().join("album")));
        assert_eq!(desk.read("Message"), "Cannot play album: it is not a file.");

        desk.click("Play");
        desk.listen(10);
        assert_eq!([desk.read("File"), desk.look()], ["Relay Waltz.mp3", "PLAYING 0:01 / 0:42"]);
    });
}

#[test]
fn a_truncated_file_says_so_and_plays_as_far_as_it_goes() {
    on_the_gui_thread(|| {
        let (folder, mut desk) = (tempfile::tempdir().unwrap(), Desk::new(OWN_TRACK));
        // With the header that declares the length, cut anywhere; without it, cut within a packet.
        let headless = &SONG[1000..];
        let cuts = (9_000..9_110).map(|end| &SONG[..end]).chain([&headless[..8_050]]);
        for bytes in cuts {
            desk.load(&write(&folder, "cut.mp3", bytes));
            assert_eq!(
                desk.read("Message"),
                "The file is truncated or damaged, so a part of it is missing."
            );
        }
        desk.click("Play");
        desk.listen(12);
        assert_eq!(desk.look(), "PLAYING 0:01 / 0:02");
        desk.listen(18);
        assert_eq!(desk.look(), "STOPPED 0:00 / 0:02");

        let tagged =
            [b"ID3\x03\0\0\0\0\0\x10".as_slice(), &[0; 16], SONG, b"TAG", &[b' '; 125]].concat();
        for whole in [headless, &tagged] {
            desk.load(&write(&folder, "whole.mp3", whole));
            assert_eq!([desk.read("File"), desk.read("Message")], ["whole.mp3", ""]);
        }
    });
}

#[test]
fn a_damaged_file_plays_to_its_end() {
    on_the_gui_thread(|| {
        let (folder, mut desk) = (tempfile::tempdir().unwrap(), Desk::new(OWN_TRACK));
        for seed in 0..10 {
            let bytes = [&SONG[..5_000], &noise(seed, 3_000), &SONG[8_000..12_000]].concat();
            desk.load(&write(&folder, "scratched.mp3", &bytes));
            desk.click("Play");
            assert!(desk.listen(35).len() > 2 * 22_050);
            assert_eq!([desk.read("File"), desk.read("State")], ["scratched.mp3", "STOPPED"]);
        }
    });
}

#[test]
fn the_chooser_walks_folders_and_loads_a_file() {
    on_the_gui_thread(|| {
        let (folder, mut desk) = (tempfile::tempdir().unwrap(), Desk::new(OWN_TRACK));
        for name in ["Zebra.MP3", "ant.mp3", "notes.txt", ".hidden.mp3", "music/ü & <b>.mp3"] {
            write(&folder, name, SONG);
        }
        desk.click("Load");
        desk.element("File name").set_accessible_value(file_name(folder.path()));
        desk.click("Open");
        let names: Vec<_> = desk.list().iter().map(|row| row.accessible_label().unwrap()).collect();
        assert_eq!(names, ["../", "music/", "ant.mp3", "Zebra.MP3"]);
        desk.click("music/");
        desk.click("ü & <b>.mp3");
        assert_eq!(desk.read("File"), "ü & <b>.mp3");

        desk.press("o");
        for key in [
            Key::DownArrow,
            Key::Return,
            Key::DownArrow,
            Key::DownArrow,
            Key::DownArrow,
            Key::Return,
        ] {
            desk.press(key);
        }
        assert_eq!(desk.read("File"), "ant.mp3");

        desk.press(" ");
        desk.press("o");
        desk.press("q");
        desk.press(Key::Escape);
        desk.click("Load");
        desk.click("Cancel");
        assert!(desk.find("Files").is_none());
        assert_eq!([desk.read("File"), desk.read("State")], ["ant.mp3", "PLAYING"]);
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_unicode_is_found() {
    use std::os::unix::ffi::OsStrExt;

    on_the_gui_thread(|| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(std::ffi::OsStr::from_bytes(b"caf\xe9.mp3"));
        std::fs::write(&path, SONG).unwrap();
        let desk = Desk::new(&file_name(&path));
        assert_eq!([desk.read("File"), desk.look()], ["caf\u{fffd}.mp3", "STOPPED 0:00 / 0:42"]);
    });
}

#[test]
fn a_recording_does_not_replace_a_song() {
    let folder = tempfile::tempdir().unwrap();
    let song = write(&folder, "song.mp3", SONG);
    let chart = harelay::Chart::parse(harelay_demos::player::CHART).unwrap();
    let error = Options { record: Some(song.clone().into()) }.runner(&chart).unwrap_err();
    assert!(error.to_string().ends_with("song.mp3`: it exists, and is not an event script"));
    assert!(std::fs::read(song).unwrap() == SONG);
}

#[test]
fn a_stereo_file_has_its_length_its_pitch_and_its_sides() {
    on_the_gui_thread(|| {
        // Two seconds at 48 kHz and a constant bit rate: 440 Hz on the left, silence on the right.
        let mut desk = Desk::new("tests/windows/left-440.mp3");
        assert_eq!([desk.look(), desk.read("Message")], ["STOPPED 0:00 / 0:02", ""]);
        desk.click("Play");
        desk.listen(5);
        let second = desk.listen(10);
        let left: Vec<f32> = second.iter().copied().step_by(2).collect();
        assert_eq!(left.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count(), 440);
        assert!(second.iter().skip(1).step_by(2).all(|right| right.abs() < 0.01));
    });
}

#[test]
fn a_part_in_another_format_is_left_out_with_a_warning() {
    on_the_gui_thread(|| {
        let folder = tempfile::tempdir().unwrap();
        let desk = Desk::new(&write(
            &folder,
            "joined.mp3",
            &[include_bytes!("left-440.mp3"), SONG].concat(),
        ));
        assert_eq!(desk.look(), "STOPPED 0:00 / 0:02");
        assert!(desk.read("Message").starts_with("Parts of the file are in another format"));
    });
}
