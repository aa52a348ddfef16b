//! `compiled harelay|statig|match|match-u64 WORKLOAD EVENTS` does what `peers/qt.cpp` does, for machines that are
//! compiled Rust. `compiled growth` does for generated code what `growth.rs` does for the network.

mod by_hand;
mod generated;
mod growth;
mod peer;
mod timing;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<&str>>()[..] {
        ["harelay", workload, events] => generated::run(workload, events.parse().unwrap()),
        ["statig", workload, events] => peer::run(workload, events.parse().unwrap()),
        ["match", "counter", events] => by_hand::run::<f64>(events.parse().unwrap()),
        ["match-u64", "counter", events] => by_hand::run::<u64>(events.parse().unwrap()),
        ["growth"] => growth::run(),
        _ => panic!(
            "usage: compiled harelay|statig|match|match-u64 WORKLOAD EVENTS, or compiled growth"
        ),
    }
}
