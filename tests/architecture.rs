//! The imports are as docs/architecture.md says: downward between crates, and without a cycle in any.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};

/// For each top-level module, the others that it names.
type Imports = BTreeMap<String, BTreeSet<String>>;

/// The folder and the package of each row of the table of crates, from the top down.
fn crates() -> Vec<(PathBuf, String)> {
    let page = fs::read_to_string("docs/architecture.md").unwrap();
    let rows = page.lines().map(|line| line.split('`').collect::<Vec<_>>());
    let rows =
        rows.filter(|cells| cells.len() > 3 && cells[0] == "| " && cells[3].starts_with("harelay"));
    rows.map(|cells| (Path::new(".").join(cells[1].trim_end_matches("src/")), cells[3].to_owned()))
        .collect()
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            files.push(path);
        }
    }
    files
}

/// The names and punctuation of a file, without comments and literals.
fn words(file: &Path) -> Vec<String> {
    fn flatten(tokens: TokenStream, words: &mut Vec<String>) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => {
                    words.push("{".to_owned());
                    flatten(group.stream(), words);
                    words.push("}".to_owned());
                }
                TokenTree::Literal(_) => {}
                other if other.to_string() == ":" => {}
                other => words.push(other.to_string()),
            }
        }
    }
    let mut words = Vec::new();
    flatten(fs::read_to_string(file).unwrap().parse().unwrap(), &mut words);
    words
}

/// The first name of each path that `words` begins with: one, or those of a list in braces.
fn first_names(words: &[String]) -> Vec<&String> {
    if words[0] != "{" {
        return vec![&words[0]];
    }
    let (mut names, mut depth) = (Vec::new(), 0);
    for pair in words.windows(2) {
        match pair[0].as_str() {
            "{" => depth += 1,
            "}" if depth == 1 => break,
            "}" => depth -= 1,
            _ => {}
        }
        if depth == 1 && (pair[0] == "{" || pair[0] == ",") {
            names.push(&pair[1]);
        }
    }
    names
}

/// The top-level module behind each name of a crate's root: a module itself, or what it re-exports.
fn root_names(lib: &[String]) -> BTreeMap<String, String> {
    let mut names = BTreeMap::new();
    for declaration in lib.windows(3).filter(|words| words[0] == "mod" && words[2] == ";") {
        names.insert(declaration[1].clone(), declaration[1].clone());
    }
    for statement in lib.split(|word| word == ";") {
        let Some(at) = statement.iter().position(|word| word == "use") else { continue };
        let mut path =
            statement[at + 1..].iter().skip_while(|word| *word == "self" || *word == "crate");
        if let Some(module) = path.next().filter(|module| names.contains_key(*module)) {
            for name in path.filter(|name| name.starts_with(char::is_alphabetic)) {
                names.entry(name.clone()).or_insert(module.clone());
            }
        }
    }
    names
}

fn imports(src: &Path) -> Imports {
    let names = root_names(&words(&src.join("lib.rs")));
    let mut imports = Imports::new();
    for file in rust_files(src) {
        let top = file.strip_prefix(src).unwrap().iter().next().unwrap().to_str().unwrap();
        let module = top.trim_end_matches(".rs");
        let is_top_level = top.ends_with(".rs") || file == src.join(top).join("mod.rs");
        let words = words(&file);
        for (at, word) in words.iter().enumerate() {
            if word == "crate" || (word == "super" && is_top_level) {
                let used =
                    first_names(&words[at + 1..]).into_iter().filter_map(|name| names.get(name));
                let others = used.filter(|other| *other != module).cloned();
                imports.entry(module.to_owned()).or_default().extend(others);
            }
        }
    }
    imports
}

/// What is left once no module can be taken away that imports nothing, or that nothing imports.
fn cycles(mut imports: Imports) -> Imports {
    loop {
        let before = imports.clone();
        imports.retain(|module, used| {
            used.retain(|other| before.contains_key(other));
            !used.is_empty() && before.values().any(|used| used.contains(module))
        });
        if imports == before {
            return imports;
        }
    }
}

#[test]
fn the_table_has_every_crate_and_each_depends_only_on_those_below_it() {
    let crates = crates();
    let workspace = fs::read_to_string("Cargo.toml").unwrap();
    let members = workspace.split("members = [").nth(1).unwrap().split(']').next().unwrap();
    for member in members
        .split('"')
        .skip(1)
        .step_by(2)
        .filter(|member| !member.starts_with("examples") && *member != "shared-features")
    {
        assert!(
            crates.iter().any(|(folder, _)| folder.ends_with(member)),
            "{member} is not in the table"
        );
    }
    for (row, (folder, package)) in crates.iter().enumerate() {
        let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        let dependencies =
            manifest.split("\n[dependencies]").nth(1).unwrap().split("\n[").next().unwrap();
        for line in dependencies.lines().filter(|line| line.starts_with("harelay")) {
            let used = line.split([' ', '.']).next().unwrap();
            assert!(
                crates[row + 1..].iter().any(|(_, lower)| lower == used),
                "{package} uses {used}"
            );
        }
    }
}

#[test]
fn no_top_level_modules_of_a_crate_import_one_another() {
    let found: BTreeMap<String, Imports> = crates()
        .into_iter()
        .map(|(folder, package)| (package, cycles(imports(&folder.join("src")))))
        .filter(|(_, cycles)| !cycles.is_empty())
        .collect();
    assert_eq!(found, BTreeMap::new());
}

#[test]
fn a_cycle_is_found_also_through_a_re_export() {
    let src = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("lib.rs", "mod a; mod b; mod c; pub use a::{Left, Other};"),
        ("a.rs", "fn f() { super::b::g(crate::c::X) }"),
        ("b.rs", "use crate::{c::{self, X}, Left};"),
        ("c.rs", "/// See [`crate::a`].\npub(crate) struct X;"),
    ] {
        fs::write(src.path().join(name), text).unwrap();
    }
    assert_eq!(Vec::from_iter(cycles(imports(src.path())).into_keys()), ["a", "b"]);
}

#[test]
fn at_most_eight_items_are_hidden() {
    let files = crates().into_iter().flat_map(|(folder, _)| rust_files(&folder.join("src")));
    let hidden =
        files.map(|file| fs::read_to_string(file).unwrap().matches("#[doc(hidden)]").count());
    assert!(hidden.sum::<usize>() <= 8);
}
