use harelay_statecharts::Compiler;

use super::execute_with;
use crate::harness::chart;

const NAMES: [&str; 34] = [
    "type",
    "self",
    "Self",
    "crate",
    "super",
    "fn",
    "gen",
    "door-open",
    "door_open",
    "DoorOpen",
    "door.open",
    "door_open_2",
    "1st",
    "N1st",
    "_",
    "__",
    "-",
    "größe",
    "状態",
    "🚦",
    "Other",
    "other",
    "Some",
    "None",
    "clone",
    "into",
    "a\"b",
    "a\\b",
    "*/",
    "`[x]`",
    "{0}",
    "\u{202e}live",
    "x';panic!();'",
    "main",
];

fn escaped(text: &str) -> String {
    text.replace('"', "&quot;").replace('\n', "&#10;")
}

#[test]
fn any_name_gives_valid_code_and_stays_text() {
    let state = |(name, next): (&&str, &&str)| {
        let (name, next) = (escaped(name), escaped(next));
        format!(
            r##"<state id="{name}"><transition event="{name}" target="{next}">
                  <send event="{name}" target="#_parent" id="{name}" delay="1s"><param name="{name}" expr="1"/></send>
                  <send event="all" target="#_parent"><param name="{name}" expr="2"/></send>
                  <log label="{name}&#10;}} */"/><cancel sendid="{next}&#10;fn"/>
                </transition></state>"##
        )
    };
    let mut body: String = NAMES.iter().zip(NAMES.iter().cycle().skip(1)).map(state).collect();
    body += "<state id='two&#10;lines ```'/>";
    let main = format!(
        "let mut m = Machine::new(());
         for name in {NAMES:?} {{
             m.advance(m.now()).unwrap();
             assert_eq!(m.active_states().map(State::id).collect::<Vec<_>>(), [name]);
             assert_eq!(Event::from_name(name).name(), name);
             m.send(Event::from_name(name)).unwrap();
             m.advance(m.now() + Duration::from_secs(1)).unwrap();
             m.poll_output().unwrap().data(|key, _| assert_eq!(key, Some(name)));
             assert_eq!(m.poll_output().unwrap().name(), name);
         }}
         println!(\"{{:?}}\", State::all().skip(6).take(12).collect::<Vec<_>>());"
    );
    assert_eq!(
        execute_with(&chart("", &body), &Compiler::new(), &main),
        "[Gen, DoorOpen, DoorOpen_2, DoorOpen_3, DoorOpen_4, DoorOpen2, N1st, N1st_2, N, N_2, N_3, Grosse]\n"
    );
}

#[test]
fn methods_have_names_of_their_own() {
    let transition = |name: &str| {
        format!("<transition event='go' cond='!{name}'><script>{name}</script></transition>")
    };
    let body = format!(
        "<state>{}</state>",
        ["type", "isOpen", "is_open_2", "clone"].map(transition).concat()
    );
    let main = r#"
        #[derive(Clone)]
        struct Own;
        impl Host for Own {
            fn type_(&self, _: &Run) -> bool { true }
            fn is_open(&self, _: &Run) -> bool { true }
            fn is_open_2(&self, _: &Run) -> bool { true }
            fn clone(&self, _: &Run) -> bool { false }
            fn type_2(&mut self, _: &mut Run) {}
            fn is_open_3(&mut self, _: &mut Run) {}
            fn is_open_2_2(&mut self, _: &mut Run) {}
            fn clone_2(&mut self, _: &mut Run) { print!("the last") }
        }
        Machine::new(Own).send(Event::Go).unwrap();"#;
    assert_eq!(execute_with(&chart("datamodel='rust'", &body), &Compiler::new(), main), "the last");
}
