//! The warnings that blocks give during a run.

use harelay_engine::{Outputs, Port, Ports, Simulation, Time};
use harelay_source::Diagnostic;
use harelay_systems::{Block, Message, Outcome, Run, SystemLoader};

use crate::harness::{document, seconds};

/// Warns at each input, and at the end.
struct Grumbler(Option<Diagnostic>);

impl Block for Grumbler {
    fn ports(&self) -> Ports {
        Ports::new(["in"], [])
    }
    fn deadline(&self) -> Time {
        Time::INFINITY
    }
    fn output(&self, _: Time, _: &mut Outputs<'_, Message>) {}
    fn internal(&mut self, _: Time) -> Outcome {
        Ok(())
    }
    fn external(&mut self, _: Time, _: &[(Port, Message)]) -> Outcome {
        self.0 = Some(Diagnostic::warning("again"));
        Ok(())
    }
    fn poll_warning(&mut self) -> Option<Diagnostic> {
        self.0.take()
    }
    fn final_warning(&self, _: Time) -> Option<Diagnostic> {
        Some(Diagnostic::warning("already"))
    }
}

fn run_until(end: f64) -> Run {
    let text = document(
        r#"<generator name="g" interval="1"/><couple from="g" to="old"/>
        <grumbler name="old"/>"#,
    );
    let loader = SystemLoader::default().block("grumbler", |_| Ok(Grumbler(None)));
    let mut run = Run::from(loader.parse(&text).unwrap());
    run.advance(seconds(end)).unwrap();
    run
}

#[test]
fn a_warning_has_the_block_its_place_and_the_time() {
    let mut run = run_until(1.5);
    let warning = run.poll_warning().unwrap();
    assert_eq!(warning.place().unwrap().to_string(), "<system>:2:10");
    assert_eq!(warning.message(), format!("in `old` at {}: again", seconds(1.0)));
    assert_eq!(run.poll_warning(), None);
    assert_eq!(run.final_warnings()[0].message(), format!("in `old` at {}: already", seconds(1.5)));
}

#[test]
fn a_run_gives_a_hundred_warnings_at_most() {
    let mut run = run_until(1000.0);
    assert_eq!(std::iter::from_fn(|| run.poll_warning()).count(), 100);
}
