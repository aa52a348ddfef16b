//! How large a document becomes once its entities are expanded, found without expanding them.

use rustc_hash::FxHashMap;

/// The parser follows references no deeper than this.
const DEPTH: usize = 10;

/// An upper bound on the bytes that references to internal entities add to `text`.
pub fn expansion(text: &str) -> usize {
    let entities: Vec<(&str, &str)> = declarations(text).collect();
    if entities.is_empty() {
        return 0;
    }
    let mut sizes: FxHashMap<&str, usize> = FxHashMap::default();
    for _ in 0..=DEPTH {
        for (name, value) in &entities {
            let size = value.len().saturating_add(referenced(value, &sizes));
            sizes.entry(name).and_modify(|known| *known = size.max(*known)).or_insert(size);
        }
    }
    // References within declarations add nothing until their entity is used.
    let within = entities.iter().map(|(_, value)| referenced(value, &sizes));
    match referenced(text, &sizes) {
        usize::MAX => usize::MAX,
        all => within.fold(all, usize::saturating_sub),
    }
}

fn declarations(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.match_indices("<!ENTITY").filter_map(|(at, keyword)| {
        let rest = text[at + keyword.len()..].trim_start();
        let rest = rest.strip_prefix('%').unwrap_or(rest).trim_start();
        let (name, rest) = rest.split_at(rest.find(|c: char| c.is_whitespace() || c == '<')?);
        let rest = rest.trim_start();
        let quote = rest.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
        Some((name, rest[1..].split(quote).next()?))
    })
}

fn referenced(text: &str, sizes: &FxHashMap<&str, usize>) -> usize {
    let names = text.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
    names.filter_map(|name| sizes.get(name).copied()).fold(0, usize::saturating_add)
}
