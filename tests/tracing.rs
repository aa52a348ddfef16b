//! What a `tracing` subscriber sees. That is global, so this test has a process of its own.

use harelay::{Chart, Time};

#[test]
fn macrosteps_are_spans_and_transitions_and_timers_are_events() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let subscriber = tracing_subscriber::fmt()
        .with_max_level(tracing::Level::DEBUG)
        .without_time()
        .with_writer(log.reopen().unwrap());
    tracing::subscriber::set_global_default(subscriber.finish()).unwrap();
    Chart::load("demos/charts/crosswalk.scxml")
        .unwrap()
        .instantiate()
        .advance(Time::from_secs(8))
        .unwrap();
    let log = std::fs::read_to_string(log.path()).unwrap();
    for words in
        [&["timer set"][..], &["timer fired"], &["macrostep{", "transition", "red", "green"]]
    {
        assert!(
            log.lines().any(|line| words.iter().all(|word| line.contains(word))),
            "{words:?}\n{log}"
        );
    }
}
