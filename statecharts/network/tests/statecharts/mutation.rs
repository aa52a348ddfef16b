//! Damaged charts are refused with a place, or else they run. None panics or hangs.

use std::time::Duration;

use fastrand::Rng;
use harelay_engine::Time;
use harelay_statecharts::{Event, Limits, Loader, Source};

use crate::harness::document;

/// What the random charts do not have.
const OTHER_ELEMENTS: &str = r##"<script>var all = [1, 2]; function f(x) { return x + 1; }</script>
<datamodel><data id="n" expr="f(1)"/><data id="doc"><a b="é">text<c/></a></data><data id="o">{"a": [1]}</data></datamodel>
<state id="s1" h:defer="b">
<onentry><foreach array="all" item="i" index="j"><if cond="i > 1"><log expr="doc"/><elseif cond="n"/><raise event="a"/><else/></if></foreach></onentry>
<invoke id="c" namelist="n" autoforward="true"><finalize/><content><scxml><datamodel><data id="n"/></datamodel>
<state id="x"><transition event="a" target="y"><send event="c" target="#_parent" namelist="n"/></transition></state>
<final id="y"><donedata><content expr="n"/></donedata></final></scxml></content></invoke>
<transition event="done.invoke" target="s2"><send idlocation="n" eventexpr="'b'" delayexpr="'1s'"><param name="p" expr="o"/></send></transition>
<transition h:afterexpr="n + 's'" target="s1"><cancel sendidexpr="n"/></transition>
</state>
<state id="s2"><transition event="b" target="s1"><assign location="o.a"><b/></assign></transition></state>
"##;

const SPLINTERS: [&str; 16] = [
    "<",
    ">",
    "&",
    "\"",
    "é",
    "\0",
    "\r",
    "&#0;",
    "]]>",
    "<!--",
    "<state/>",
    "<parallel/>",
    "<history/>",
    "<final/>",
    "<!DOCTYPE a [<!ENTITY a '&a;'>]>",
    "99999999999999999999",
];

/// Most damage keeps the XML well-formed, so that it reaches the checker and the network.
fn mutate(text: &str, rng: &mut Rng) -> Vec<u8> {
    let swap_one = |separator: char, step: usize, rng: &mut Rng| {
        let mut parts: Vec<&str> = text.split(separator).collect();
        let [to, from] =
            [(); 2].map(|()| (rng.usize(..parts.len()) / step * step + 1).min(parts.len() - 1));
        match rng.u8(..4) {
            0 => parts[to] = "",
            1 => parts.swap(to, from),
            _ => parts[to] = parts[from],
        }
        parts.join(&separator.to_string()).into_bytes()
    };
    let mut bytes = text.as_bytes().to_vec();
    let at = rng.usize(..=bytes.len());
    match rng.u8(..12) {
        0..4 => bytes = swap_one('"', 2, rng),
        4..7 => bytes = swap_one('\n', 1, rng),
        7 => {
            let [from, to] = [(); 2].map(|()| {
                rng.choice(["state", "parallel", "final", "history", "initial"]).unwrap()
            });
            bytes = text
                .replace(&format!("<{from}"), &format!("<{to}"))
                .replace(&format!("</{from}"), &format!("</{to}"))
                .into();
        }
        8 => bytes.truncate(at),
        9 => bytes.insert(at, rng.u8(..)),
        _ => _ = bytes.splice(at..at, rng.choice(SPLINTERS).unwrap().bytes()),
    }
    bytes
}

#[test]
fn mutated_charts_never_panic_or_hang() {
    let mut limits = Limits::default();
    (limits.microsteps, limits.script_time) = (100, Duration::from_millis(100));
    let loader = Loader::new().limits(limits).lints(true);
    let count: u64 =
        std::env::var("HARELAY_MUTATIONS").map_or(3000, |count| count.parse().unwrap());
    let mut loaded = 0;
    for seed in 0..count {
        let mut rng = Rng::with_seed(seed);
        let mut bytes =
            if rng.bool() { crate::random::scxml(&mut rng) } else { document("", OTHER_ELEMENTS) }
                .into_bytes();
        for _ in 0..rng.u8(1..4) {
            bytes = mutate(&String::from_utf8_lossy(&bytes), &mut rng);
        }
        // A panic's message then comes after the seed that caused it.
        println!("seed {seed}");
        let chart = Source::decode("chart", &*bytes)
            .map_err(Into::into)
            .and_then(|source| loader.parse(source.text()));
        match chart {
            Err(error) => assert!(
                error.to_string().contains(": error: ") && error.diagnostics()[0].place().is_some(),
                "{error}"
            ),
            Ok(chart) => {
                loaded += 1;
                let mut instance = chart.instantiate();
                instance.listen(|record| assert!(serde_json::to_string(record).is_ok()));
                // A fault is a proper end.
                let _ = ["a", "b", "c", "a.x", "b"].into_iter().try_for_each(|event| {
                    instance.send(Event::new(event))?;
                    instance.advance(instance.now() + Time::from_secs(1))
                });
            }
        }
    }
    assert!(count / 10 < loaded && loaded < count * 9 / 10, "{loaded} of {count} loaded");
}
