use harelay::Event;
use harelay_demos::player::OWN_TRACK;
use serde_json::json;
use slint::platform::{Key, WindowEvent};

use crate::desk::Desk;
use crate::harness::{User, on_the_gui_thread};

/// The samples of the player's own track in a second.
const SECOND: usize = 22_050;

#[test]
fn it_plays_pauses_and_stops() {
    on_the_gui_thread(|| {
        let mut desk = Desk::new(OWN_TRACK);
        assert_eq!([desk.read("File"), desk.read("Message")], ["Relay Waltz.mp3", ""]);
        assert_eq!(desk.look(), "STOPPED 0:00 / 0:42");
        assert!(desk.listen(5).is_empty());

        desk.click("Play");
        let mut heard = desk.listen(21);
        assert!(heard.iter().any(|sample| sample.abs() > 0.1));
        assert_eq!([desk.look(), desk.read("Progress")], ["PLAYING 0:02 / 0:42", "5"]);

        desk.click("Pause");
        assert!(desk.listen(20).is_empty());
        assert_eq!(desk.look(), "PAUSED 0:02 / 0:42");
        desk.click("Play");
        heard.extend(desk.listen(9));

        desk.click("Stop");
        assert_eq!([desk.look(), desk.read("Progress")], ["STOPPED 0:00 / 0:42", "0"]);
        desk.click("Play");
        assert!(desk.listen(30) == heard, "the pause has lost or repeated samples");
    });
}

#[test]
fn after_a_seek_it_plays_the_samples_of_that_place() {
    on_the_gui_thread(|| {
        let mut desk = Desk::new(OWN_TRACK);
        desk.click("Play");
        let straight = desk.listen(70);
        desk.hold("Rewind", |desk| {
            desk.tick(4);
            assert_eq!(desk.look(), "REWIND 0:02 / 0:42");
            assert!(desk.listen(3).is_empty());
        });
        assert!(desk.listen(10) == straight[2 * SECOND..3 * SECOND]);

        desk.click("Pause");
        desk.hold("Forward", |desk| {
            desk.tick(2);
            assert_eq!(desk.look(), "FAST FORWARD 0:06 / 0:42");
        });
        assert_eq!(desk.look(), "PAUSED 0:06 / 0:42");
        desk.click("Play");
        assert!(desk.listen(10) == straight[6 * SECOND..]);
    });
}

#[test]
fn it_stops_at_either_end() {
    on_the_gui_thread(|| {
        let mut desk = Desk::new(OWN_TRACK);
        for button in ["Forward", "Rewind"] {
            desk.click("Play");
            desk.hold(button, |desk| desk.tick(45));
            assert_eq!(desk.look(), "STOPPED 0:00 / 0:42");
        }
        desk.click("Play");
        desk.hold("Forward", |desk| desk.tick(40));
        assert_eq!(desk.look(), "PLAYING 0:41 / 0:42");
        desk.listen(12);
        assert_eq!(desk.look(), "STOPPED 0:00 / 0:42");
    });
}

#[test]
fn it_works_from_the_keyboard_and_from_a_screen_reader() {
    on_the_gui_thread(|| {
        let mut desk = Desk::new(OWN_TRACK);
        desk.press(" ");
        desk.hold_key(Key::RightArrow, |desk| desk.tick(9));
        desk.press(Key::LeftArrow);
        desk.press(" ");
        assert_eq!(desk.look(), "PAUSED 0:09 / 0:42");
        desk.element("Forward").invoke_accessible_default_action();
        desk.settle();
        assert_eq!(desk.look(), "PAUSED 0:10 / 0:42");
        desk.press("s");
        assert_eq!(desk.look(), "STOPPED 0:00 / 0:42");
        (0..3).for_each(|_| desk.press(Key::Tab));
        desk.press(Key::Return);
        assert_eq!(desk.look(), "PLAYING 0:00 / 0:42");
        desk.press("q");
        assert!(desk.chart.join().unwrap().is_finished());
    });
}

#[test]
fn a_seek_ends_when_the_window_loses_the_keyboard() {
    on_the_gui_thread(|| {
        let mut desk = Desk::new(OWN_TRACK);
        desk.dispatch(WindowEvent::WindowActiveChanged(true));
        desk.press(" ");
        desk.hold_key(Key::RightArrow, |desk| {
            desk.dispatch(WindowEvent::WindowActiveChanged(false));
            assert_eq!(desk.look(), "PLAYING 0:01 / 0:42");
        });
    });
}

#[test]
fn it_says_when_there_is_no_sound_device_or_that_fails() {
    on_the_gui_thread(|| {
        let mut desk = Desk::new(OWN_TRACK);
        desk.ear.borrow_mut().is_deaf = true;
        desk.load(OWN_TRACK);
        desk.click("Play");
        desk.listen(10);
        assert_eq!(desk.look(), "PLAYING 0:01 / 0:42");
        assert_eq!(desk.read("Message"), "There is no sound device, so the track plays silently.");

        desk.click("Pause");
        desk.ear.borrow_mut().is_broken = true;
        desk.click("Play");
        assert_eq!(desk.look(), "STOPPED 0:00 / 0:42");
        assert!(
            desk.read("Message")
                .starts_with("Cannot play Relay Waltz.mp3: the sound device has stopped.")
        );
    });
}

#[test]
fn the_driver_stops_before_the_start_and_ends_after_the_end() {
    on_the_gui_thread(|| {
        let mut desk = Desk::new(OWN_TRACK);
        let seek = |offset_ms: i64| Event::new("SEEK").with_data(json!({"offset_ms": offset_ms}));
        desk.click("Play");
        desk.command(&seek(-1));
        assert!(desk.listen(2).is_empty());
        desk.command(&seek(50_000));
        assert_eq!(desk.look(), "STOPPED 0:00 / 0:42");
    });
}

#[test]
fn a_recording_replays_without_the_charts_file() {
    on_the_gui_thread(|| {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("run.events");
        let mut desk = Desk::recording(OWN_TRACK, Some(file.clone()));
        desk.click("Play");
        desk.listen(4);
        desk.hold("Forward", |desk| desk.tick(3));
        desk.click("Quit");
        desk.chart.join().unwrap();
        let script = std::fs::read_to_string(&file).unwrap();
        assert!(script.contains(r#"expect output SEEK {"offset_ms":4400}"#), "{script}");
        assert!(script.ends_with("expect done\n"));
        harelay::script::run(file).unwrap();
    });
}
