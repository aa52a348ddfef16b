// The start of the program that `mod.rs` builds. It is not a module of these tests.

#[allow(dead_code)]
enum Json {
    Bool(bool),
    Number(f64),
    Text(&'static str),
    Array(&'static [Json]),
    Object(&'static [(&'static str, Json)]),
}

impl Json {
    fn field(&self, name: &str) -> Option<&Self> {
        let Self::Object(fields) = self else { return None };
        Some(&fields.iter().find(|field| field.0 == name)?.1)
    }

    fn part(&self, position: usize) -> Option<&Self> {
        match self {
            Self::Array(elements) => elements.get(position),
            Self::Object(fields) => Some(&fields.get(position)?.1),
            _ => None,
        }
    }
}

/// Counts the calls of the host's functions.
#[derive(Default)]
struct Calls(std::cell::Cell<u32>);

impl Calls {
    #[allow(dead_code)]
    fn count(&self, name: &str, argument: String) -> u32 {
        println!("call {name}\t{argument}");
        self.0.replace(self.0.get() + 1)
    }
}

/// Runs one compiled chart through a script. A line is some words, and then perhaps a tab and JSON.
macro_rules! drive {
    ($chart:ident, $script:expr, { $($methods:item)* }) => {{
        use std::time::Duration;
        use $chart::*;

        impl Host for Calls {
            $($methods)*
        }

        fn value(json: &Json) -> Value {
            match *json {
                Json::Bool(truth) => Value::Bool(truth),
                Json::Number(number) => Value::Number(number),
                Json::Text(text) => Value::Text(text),
                Json::Array(_) => Value::Json("[]"),
                Json::Object(_) => Value::Json("{}"),
            }
        }

        fn json(value: Value, is_logged: bool) -> String {
            match value {
                Value::Number(number) if number.is_finite() => format!("{number:?}"),
                Value::Number(number) if is_logged => format!("\"{number}\"").replace("inf", "Infinity"),
                Value::Null | Value::Number(_) => "null".to_owned(),
                Value::Bool(truth) => truth.to_string(),
                Value::Integer(whole) => whole.to_string(),
                Value::Text(text) => format!("{text:?}"),
                Value::Json(text) => text.to_owned(),
                Value::Built(built) if built.is_json() => built.to_string(),
                Value::Built(built) => format!("{:?}", built.to_string()),
            }
        }

        let mut machine = Machine::with_observer(Calls::default(), |time: Duration, record: Record| match record {
            Record::Event(event) => println!("event {} at {}", event.name(), time.as_nanos()),
            Record::Ignored(_) => println!("ignored"),
            Record::Transition(line) => println!("transition {line}"),
            Record::Enter(state) => println!("enter {}", state.id()),
            Record::Log(_, value) => println!("log\t{}", json(value, true)),
            Record::Error(_) => println!("error"),
            Record::Exit(_) | Record::Deferred(_) => {}
        });
        let script: &[(&str, Option<Json>)] = $script;
        for (name, data) in script {
            let event = Event::from_data(name, data.as_ref(), value, Json::field, Json::part);
            let outcome = match event {
                _ if *name == "wait" => machine.advance(machine.now() + Duration::from_secs(1)),
                Event::Unfit(unfit) if !unfit.is_declared => {
                    assert_eq!(machine.send(event), Err(Error::Unfit(unfit)));
                    println!("refused\n=");
                    continue;
                }
                _ => machine.send(event),
            };
            if let Err(error) = outcome {
                println!("{}\n=", if let Error::Unfit(_) = error { "unfit" } else { "fault" });
                break;
            }
            while let Some(output) = machine.poll_output() {
                println!("output {}", output.name());
                output.data(|key, value| println!("part {}\t{}", key.unwrap_or("data"), json(value, false)));
            }
            println!("deadline {:?}\n=", machine.next_deadline().map(|due| due.as_nanos()));
        }
        println!("---");
    }};
}
