//! The names that tracks have in a value change dump, which allows few characters in them.

use std::collections::{HashMap, HashSet};

/// What a track is called.
pub(super) struct Named {
    pub(super) scopes: Vec<String>,
    pub(super) name: String,
    /// The name of a second variable, for values that are not numbers.
    pub(super) text_name: String,
}

/// The names for each path. Scopes that differ get names that differ, and so do variables.
pub(super) fn named(paths: &[Vec<&str>]) -> Vec<Named> {
    let (mut scopes, mut names) = (Names::default(), Names::default());
    // A name that VCD allows as it is keeps it, so those are given first.
    for path in paths {
        for length in 1..=path.len() {
            if identifier(path[length - 1]) == path[length - 1] {
                let kind = if length < path.len() { &mut scopes } else { &mut names };
                kind.of(&path[..length]);
            }
        }
    }
    let mut all: Vec<Named> = Vec::new();
    for path in paths {
        let name = names.of(path);
        all.push(Named {
            scopes: (1..path.len()).map(|length| scopes.of(&path[..length])).collect(),
            text_name: names.claim(&path[..path.len() - 1], format!("{name}(text)")),
            name,
        });
    }
    all
}

/// The names that have been given, to scopes or to variables.
#[derive(Default)]
struct Names<'p> {
    given: HashMap<&'p [&'p str], String>,
    /// Each name with the path of its scope.
    taken: HashSet<(&'p [&'p str], String)>,
}

impl<'p> Names<'p> {
    /// The name for the last part of `path`.
    fn of(&mut self, path: &'p [&'p str]) -> String {
        if let Some(name) = self.given.get(path) {
            return name.clone();
        }
        let name = self.claim(&path[..path.len() - 1], identifier(path[path.len() - 1]));
        self.given.insert(path, name.clone());
        name
    }

    /// Takes the `wanted` name in a scope, with a number after it if it is taken already.
    fn claim(&mut self, scope: &'p [&'p str], wanted: String) -> String {
        let (mut name, mut number) = (wanted.clone(), 1);
        while !self.taken.insert((scope, name.clone())) {
            number += 1;
            name = format!("{wanted}_{number}");
        }
        name
    }
}

/// A name as VCD allows it. Viewers take brackets for a range of bits, so `router[0]` is `router(0)`.
pub(super) fn identifier(name: &str) -> String {
    let character = |c: char| match c {
        '[' => '(',
        ']' => ')',
        _ if c.is_alphanumeric() || c == '-' => c,
        _ => '_',
    };
    if name.is_empty() { "_".to_owned() } else { name.chars().map(character).collect() }
}
