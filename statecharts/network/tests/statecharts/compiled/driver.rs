// The start of the program that `random.rs` builds. It is not a module of these tests.

/// Runs one compiled chart through a script, with an observer and then without, and prints both.
macro_rules! drive {
    ($chart:ident, $script:expr, { $($methods:item)* }) => {{
        use std::time::Duration;

        use $chart::*;

        #[allow(dead_code)]
        struct Counter(u32);

        impl Host for Counter {
            $($methods)*
        }

        fn play<O: Observer>(mut machine: Machine<Counter, O>) {
            let mut outcome = machine.advance(Duration::ZERO);
            for word in $script.split(' ') {
                if outcome.is_err() {
                    break;
                }
                outcome = match word.parse() {
                    Ok(seconds) => machine.advance(machine.now() + Duration::from_secs(seconds)),
                    Err(_) => machine.send(Event::from_name(word)),
                };
                while let Some(output) = machine.poll_output().filter(|_| outcome.is_ok()) {
                    output.data(|_, value| println!("= output {value:?}"));
                }
                if outcome.is_ok() {
                    let states: Vec<_> = machine.active_states().map(State::id).collect();
                    let deadline = machine.next_deadline().map(|due| due.as_secs());
                    let (count, done) = (machine.host().0, machine.is_finished());
                    println!("= {} {deadline:?} {count} {done}", states.join(" "));
                }
            }
            assert!(matches!(outcome, Ok(()) | Err(Error::Loop)), "{outcome:?}");
            println!("= well: {}\n---", outcome.is_ok());
        }

        play(Machine::with_observer(Counter(0), |time: Duration, record: Record| {
            let what = match record {
                Record::Event(_) => "event".to_owned(),
                Record::Deferred(_) => "deferred".to_owned(),
                Record::Ignored(_) => "ignored".to_owned(),
                Record::Exit(state) => format!("exit {}", state.id()),
                Record::Transition(line) => format!("transition {line}"),
                Record::Enter(state) => format!("enter {}", state.id()),
                Record::Log(label, _) => format!("log {label}"),
            };
            println!("{} {what}", time.as_secs());
        }));
        play(Machine::new(Counter(0)));
    }};
}
