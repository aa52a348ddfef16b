//! The benchmark charts. Most are driven by the event `t`, and two by a mix of events.

#![allow(dead_code, reason = "each benchmark uses a part of it")]

/// The workloads that every interpreter runs.
pub(crate) const NAMES: [&str; 11] = [
    "toggle",
    "deep8",
    "deep80",
    "wide8",
    "wide80",
    "history",
    "ring1000",
    "ring10000",
    "counter",
    "calculator",
    "decoder",
];

/// Returns the events that a workload is sent, over and over.
pub(crate) fn events(name: &str) -> Vec<&'static str> {
    let text = match name {
        "calculator" => include_str!("calculator.events"),
        "decoder" => include_str!("decoder.events"),
        _ => "t",
    };
    text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace).collect()
}

/// Splits a name such as `deep80` into its shape and its size.
pub(crate) fn shape(name: &str) -> (&str, u64) {
    let shape = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (shape, name[shape.len()..].parse().unwrap_or(0))
}

/// Returns the text of a workload. A shape that has no file of that size is generated.
pub(crate) fn scxml(name: &str) -> String {
    match name {
        "toggle" => include_str!("toggle.scxml").to_owned(),
        "deep8" => include_str!("deep8.scxml").to_owned(),
        "deep80" => include_str!("deep80.scxml").to_owned(),
        "wide8" => include_str!("wide8.scxml").to_owned(),
        "wide80" => include_str!("wide80.scxml").to_owned(),
        "history" => include_str!("history.scxml").to_owned(),
        "counter" => include_str!("counter.scxml").to_owned(),
        "calculator" => include_str!("calculator.scxml").to_owned(),
        "decoder" => include_str!("decoder.scxml").to_owned(),
        _ => generated(name),
    }
}

fn generated(name: &str) -> String {
    let (shape, size) = shape(name);
    let each = |part: &dyn Fn(u64) -> String| (0..size).map(part).collect::<String>();
    let step = |from: String, trigger: &str, to: String| {
        format!("<state id=\"{from}\"><transition {trigger} target=\"{to}\"/></state>\n")
    };
    let regions = |trigger: &dyn Fn(u64) -> String| {
        let region = |n: u64| {
            let [there, back] = [("a", "b"), ("b", "a")]
                .map(|(from, to)| step(format!("{from}{n}"), &trigger(n), format!("{to}{n}")));
            format!("<state id=\"r{n}\">{there}{back}</state>")
        };
        format!("<parallel id=\"p\">{}</parallel>", each(&region))
    };
    let chains = |actions: &str| {
        let chain = |(own, other): (&str, &str)| {
            each(&|level| format!("<state id=\"{own}{}\">{actions}", level + 1))
                + &format!("<transition event=\"t\" target=\"{other}{size}\"/>")
                + &"</state>".repeat(size as usize)
        };
        [("a", "b"), ("b", "a")].map(chain).concat()
    };
    let body = match shape {
        "ring" => each(&|n| step(format!("s{n}"), "event=\"t\"", format!("s{}", (n + 1) % size))),
        "wide" => regions(&|_| "event=\"t\"".to_owned()),
        "deep" => chains(""),
        // Like `deep`, but the host counts each entry and each exit.
        "busy" => chains(
            "<onentry><script>count</script></onentry><onexit><script>count</script></onexit>",
        ),
        // Each region toggles by a timer of its own, a little after each second.
        "clocks" => regions(&|n| format!("h:after=\"{}us\"", 1_000_000 + n * 7919 % size)),
        // Each `t` sends that many delayed events.
        "delays" => format!(
            "<state id=\"s\"><transition event=\"t\">{}</transition><transition event=\"due\"/></state>",
            each(&|n| format!("<send event=\"due\" delay=\"{}us\"/>", 1 + n * 7919 % size))
        ),
        _ => panic!("unknown workload `{name}`"),
    };
    let model = if shape == "busy" { "rust" } else { "null" };
    format!(
        "<scxml xmlns=\"http://www.w3.org/2005/07/scxml\" xmlns:h=\"urn:harelay:scxml:1\" version=\"1.0\" datamodel=\"{model}\">\n{body}</scxml>"
    )
}
