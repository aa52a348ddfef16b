//! The example systems show what their sources say.

use std::sync::{Arc, Mutex};

use harelay::engine::Simulation;
use harelay::systems::{Sample, System, SystemLoader, Tracer};
use harelay::{Loader, Time};

fn load(name: &str, seed: u64, parameters: &[(&str, &str)]) -> System {
    let loader = SystemLoader::new(Loader::new().seed(seed).lints(true));
    let loader = parameters.iter().fold(loader, |loader, (name, value)| loader.set(name, value));
    let system = loader.load(format!("examples/systems/{name}.xml")).unwrap();
    assert_eq!(system.warnings(), []);
    system
}

fn number(system: &mut System, path: &str) -> f64 {
    system.value(path).unwrap().as_f64().unwrap()
}

/// Each sample of the paths in so many seconds: its time, its path and its text.
fn history(system: &mut System, paths: &[&str], seconds: u64) -> Vec<(f64, String, String)> {
    let samples = Arc::new(Mutex::new(Vec::new()));
    let noted = Arc::clone(&samples);
    let tracer = paths.iter().fold(Tracer::new(), |tracer, path| tracer.track(path)).on_sample(
        move |&Sample { time, path, value, .. }| {
            noted.lock().unwrap().push((
                time.as_secs_f64(),
                path.to_owned(),
                value.as_str().unwrap().to_owned(),
            ));
        },
    );
    system.trace(tracer).unwrap();
    system.advance(Time::from_secs(seconds)).unwrap();
    samples.lock().unwrap().clone()
}

#[test]
fn the_scripts_beside_them_pass() {
    for name in
        ["antivirus", "atm", "crossroad", "lotka-volterra", "processors", "thermostat", "two-tanks"]
    {
        harelay::script::run(format!("examples/systems/{name}.events")).unwrap();
    }
}

#[test]
fn the_scripts_beside_the_modelica_examples_pass() {
    for name in ["processors", "tea"] {
        harelay::script::run(format!("examples/modelica/{name}.events")).unwrap();
    }
}

#[test]
fn the_processors_lose_no_job_at_any_moment() {
    let mut chain = load("processors", 0, &[]);
    while chain.now() < Time::from_secs(5000) {
        chain.advance(chain.next_deadline().unwrap()).unwrap();
        let inside =
            [0, 1, 2].map(|place| number(&mut chain, &format!("processor[{place}].inside")));
        let gone = number(&mut chain, "finished.count") + number(&mut chain, "discarded.count");
        assert_eq!(number(&mut chain, "jobs.count"), gone + inside.iter().sum::<f64>());
        assert!(inside.iter().all(|jobs| *jobs <= 3.0));
    }
    assert!(number(&mut chain, "processor[2].finished") > 0.0);
}

#[test]
fn the_crossroad_is_never_green_both_ways_not_even_for_an_instant() {
    let mut crossroad = load("crossroad", 0, &[("uptime", "40s"), ("repair", "3s")]);
    let (mut is_green, mut greens, mut failures) = ([false; 2], [0; 2], 0);
    for (time, path, state) in history(&mut crossroad, &["leader.state", "follower.state"], 7200) {
        let light = usize::from(path == "leader.state");
        is_green[light] = state == "green";
        greens[light] += usize::from(state == "green");
        failures += light * usize::from(state == "dark");
        assert_ne!(is_green, [true; 2], "at {time} s");
    }
    assert!(greens.iter().all(|count| *count > 200) && failures > 100, "{greens:?} {failures}");
}

#[test]
fn the_atm_ejects_after_three_wrong_pins_and_ignores_a_card_while_busy() {
    let ports = ["card", "pin_wrong", "pin_right", "paid", "ask_pin", "eject"]
        .map(|port| format!("teller.{port}"));
    let events = history(
        &mut load("atm", 0, &[("wrong", "0.6")]),
        &ports.each_ref().map(String::as_str),
        7200,
    );
    let (mut is_busy, mut asked, mut wrong, mut is_paid) = (false, 0, 0, false);
    let (mut ignored, mut refused, mut served) = (0, 0, 0);
    for (time, path, _) in events {
        match &path["teller.".len()..] {
            "card" if is_busy => ignored += 1,
            "card" => (is_busy, asked, wrong, is_paid) = (true, 0, 0, false),
            "ask_pin" => asked += 1,
            "pin_wrong" => wrong += 1,
            "paid" => is_paid = true,
            "eject" => {
                assert_eq!((wrong == 3, asked), (!is_paid, (wrong + 1).min(3)), "at {time} s");
                (is_busy, refused, served) =
                    (false, refused + usize::from(!is_paid), served + usize::from(is_paid));
            }
            _ => {}
        }
    }
    assert!(ignored > 10 && refused > 10 && served > 10, "{ignored} {refused} {served}");
}

#[test]
fn each_router_and_the_choice_of_scanner_show_in_what_is_caught() {
    for (scanner, routers, share) in
        [("quick", "1", 0.6), ("quick", "2", 0.84), ("thorough", "2", 1.0)]
    {
        let mut network = load(
            "antivirus",
            0,
            &[("scanner", scanner), ("routers", routers), ("messages", "4000")],
        );
        network.advance(Time::INFINITY).unwrap();
        let [infected, caught, delivered] = ["infected", "catches", "deliveries"]
            .map(|sink| number(&mut network, &format!("frame.{sink}.count")));
        assert!(
            (caught / infected - share).abs() < 0.05,
            "{scanner} {routers}: {caught} of {infected}"
        );
        assert_eq!(caught + delivered, 4000.0);
    }
}

#[test]
fn qss2_and_qss3_follow_the_lotka_volterra_reference() {
    let reference = [
        (25, 2.06035613072, 0.71919671797),
        (50, 0.39497336828, 1.39598258055),
        (75, 0.79539380719, 0.37133679384),
        (100, 1.80957595376, 1.70106614283),
    ];
    for method in ["qss2", "qss3"] {
        let mut system = load("lotka-volterra", 0, &[("method", method), ("quantum", "1e-6")]);
        for (time, x, y) in reference {
            system.advance(Time::from_secs(time)).unwrap();
            let error = (number(&mut system, "x.out") - x)
                .abs()
                .max((number(&mut system, "y.out") - y).abs());
            assert!(error < 1e-4, "{method} is off by {error} at {time} s");
        }
    }
}

/// Sanz gives no quantum. At this one the mean for an integrator matches his count for QSS1.
#[test]
fn the_numbers_of_steps_agree_with_powerdevs() {
    for (method, published, tolerance) in
        [("qss1", 5238.0, 0.005), ("qss2", 172.0, 0.05), ("qss3", 47.0, 0.12)]
    {
        let mut system = load("lotka-volterra", 0, &[("method", method), ("quantum", "1.02e-3")]);
        system.advance(Time::from_secs(100)).unwrap();
        let steps = (number(&mut system, "x.steps") + number(&mut system, "y.steps")) / 2.0;
        assert!((steps / published - 1.0).abs() < tolerance, "{method}: {steps}");
    }
}

#[test]
fn the_tanks_phases_end_as_the_closed_form_says() {
    let phases = history(&mut load("two-tanks", 0, &[]), &["controller.state.control"], 20);
    let phases: Vec<_> = phases.into_iter().filter(|(time, ..)| *time > 0.0).collect();
    let wanted =
        [(0.980, "wait1"), (3.980, "fill2"), (6.144, "wait2"), (9.144, "drain"), (11.306, "idle")];
    assert_eq!(phases.len(), wanted.len(), "{phases:?}");
    for ((time, _, state), (end, next)) in phases.into_iter().zip(wanted) {
        assert!((time - end).abs() < 0.001 && state == next, "{state} at {time} s");
    }
}

#[test]
fn the_tanks_come_to_rest_whenever_they_are_shut() {
    for millis in (1..11_300).step_by(173) {
        let mut tanks = load("two-tanks", 0, &[]);
        tanks.advance(Time::from_millis(millis)).unwrap();
        tanks.send("shut").unwrap();
        tanks.advance(Time::from_secs(60)).unwrap();
        let rests = tanks.holds("controller.state.control == 'idle' && max(abs(tank1.level.out), abs(tank2.level.out)) < 0.0021");
        assert_eq!(rests, Ok(true), "shut at {millis} ms: {:?}", tanks.results());
    }
}

/// The time in an M/M/1 queue is exponential, so its deviation is its mean.
#[test]
fn an_mm1_queue_agrees_with_theory() {
    for (arrival, service) in [(0.5, 1.0), (1.4, 2.0)] {
        let mut queue =
            load("mm1", 1, &[("arrival", &arrival.to_string()), ("service", &service.to_string())]);
        queue.advance(Time::from_secs(100_000)).unwrap();
        let stay: f64 = 1.0 / (service - arrival);
        for (path, wanted) in
            [("done.mean", stay), ("done.deviation", stay), ("done.count", 1e5 * arrival)]
        {
            let found = number(&mut queue, path);
            assert!((found / wanted - 1.0).abs() < 0.05, "{path} is {found}, not {wanted}");
        }
    }
}

/// What users have stored must go on working, random draws and all.
#[test]
fn a_system_a_recording_and_a_trace_of_format_1_still_open() {
    harelay::script::run("tests/fixtures/plant-1.events").unwrap();
    let trace = harelay::systems::Plot::new().series("tests/fixtures/plant-1.trace.xml").unwrap();
    let paths: Vec<&str> = trace.series.iter().map(|(path, _)| path.as_str()).collect();
    assert_eq!((paths, trace.range), (vec!["stage[0].work.phase", "x.out"], (0.0, 20.0)));
}
