//! Random charts with all that can be drawn. They only have to load.

use fastrand::Rng;
use harelay_statecharts::Chart;

struct Draft {
    tag: &'static str,
    parent: usize,
    body: String,
}

/// With about so many transitions for each state.
pub(crate) fn chart(seed: u64, count: usize, density: f64) -> Chart {
    nested_chart(seed, count, density, Rng::with_seed(seed).usize(1..=count))
}

pub(crate) fn flat_chart(seed: u64, count: usize, density: f64) -> Chart {
    nested_chart(seed, count, density, 1 + seed as usize % 3)
}

/// Only the first `nesting` states may have children.
fn nested_chart(seed: u64, count: usize, density: f64, nesting: usize) -> Chart {
    let mut random = Rng::with_seed(seed);
    let mut states = vec![Draft { tag: "scxml", parent: 0, body: String::new() }];
    for number in 1..=count {
        let open: Vec<usize> = (0..number.min(nesting))
            .filter(|other| !["final", "history"].contains(&states[*other].tag))
            .collect();
        let parent = random.choice(open).unwrap();
        let has_sibling = parent > 0 && states.iter().any(|state| state.parent == parent);
        let tag = match random.u8(..12) {
            0 | 1 => "parallel",
            2 if states[parent].tag != "parallel" => "final",
            3 if has_sibling => "history",
            _ => "state",
        };
        let body = if tag != "history" && random.u8(..4) == 0 {
            format!("<onentry>{}</onentry>", actions(&mut random))
        } else {
            String::new()
        };
        states.push(Draft { tag, parent, body });
    }
    for _ in 0..(count as f64 * density) as usize {
        let (source, target) = (random.usize(..=count), random.usize(1..=count));
        if ["final", "history"].contains(&states[source].tag) {
            continue;
        }
        let mut partner = |of: usize| {
            (0..8)
                .map(|_| random.usize(1..=count))
                .find(|other| are_orthogonal(&states, of, *other))
        };
        let (joined, forked) = (partner(source), partner(target));
        let targets = match (random.u8(..8), forked) {
            (0, _) => String::new(),
            (1, _) if source > 0 => format!("target='s{source}'"),
            (2 | 3, Some(other)) => format!("target='s{target} s{other}'"),
            _ => format!("target='s{target}'"),
        };
        let join = joined
            .filter(|_| random.u8(..3) == 0)
            .map(|other| format!("h:join='s{other}'"))
            .unwrap_or_default();
        let trigger = random
            .choice([
                "",
                "event='go'",
                "event='a_rather_long_name other'",
                "event='e' cond='n &lt; 3'",
            ])
            .unwrap();
        let done = if random.bool() { actions(&mut random) } else { String::new() };
        states[source].body +=
            &format!("<transition {trigger} {targets} {join}>{done}</transition>");
    }
    Chart::parse(&written(&states, 0)).unwrap()
}

fn actions(random: &mut Rng) -> String {
    "<raise event='something.happened'/>".repeat(random.usize(1..4))
}

fn are_orthogonal(states: &[Draft], a: usize, b: usize) -> bool {
    let (mut x, mut y) = (a, b);
    while x != y {
        (x, y) = (x.min(y), states[x.max(y)].parent);
    }
    states[x].tag == "parallel"
        && x != a
        && x != b
        && states[a].tag != "history"
        && states[b].tag != "history"
}

fn written(states: &[Draft], number: usize) -> String {
    let Draft { tag, body, .. } = &states[number];
    let children: String = (1..states.len())
        .filter(|child| states[*child].parent == number)
        .map(|child| written(states, child))
        .collect();
    let attribute = if number == 0 {
        "xmlns:h='urn:harelay:scxml:1'".to_owned()
    } else {
        format!("id='s{number}'")
    };
    format!("<{tag} {attribute}>{body}{children}</{tag}>\n")
}
