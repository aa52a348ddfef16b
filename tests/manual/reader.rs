//! Follows a page as its reader would: saves its files, types its commands, and compares what they
//! print with what it shows.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::page::Listing;

/// Shell functions that stand for the installed command and for `cargo run`, so that nothing is
/// built during a test.
const PRELUDE: &str = r#"
exec 2>&1
harelay() { "$HARELAY" "$@"; }
cargo() {
    case "$*" in
        "run -q --release -- "*) shift 4; harelay "$@" ;;
        "run -q") HARELAY_MANUAL_PROGRAM=src/main.rs "$MANUAL" ;;
        *) echo "the manual's test cannot stand in for: cargo $*"; return 127 ;;
    esac
}
"#;

/// A listing that does not do what its page says.
#[derive(Debug)]
pub(crate) struct Mistake {
    pub(crate) line: usize,
    pub(crate) message: String,
}

/// Follows the listings in order, in a new folder in which only `demos` and `examples` exist.
pub(crate) fn follow(listings: &[Listing]) -> Result<(), Mistake> {
    let reader = Reader::new();
    for listing in listings {
        reader.follow(listing).map_err(|message| Mistake { line: listing.line, message })?;
    }
    Ok(())
}

struct Reader {
    folder: TempDir,
}

/// What a command did.
struct Outcome {
    /// Standard output and standard error, as a terminal would mix them.
    printed: String,
    status: i32,
}

/// A command of a `console` listing, and the lines that are shown below it.
struct Exchange<'a> {
    command: &'a str,
    shown: Vec<&'a str>,
}

impl Reader {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        #[cfg(unix)]
        for name in ["demos", "examples"] {
            std::os::unix::fs::symlink(Path::new(crate::ROOT).join(name), folder.path().join(name))
                .unwrap();
        }
        Self { folder }
    }

    fn follow(&self, listing: &Listing) -> Result<(), String> {
        if let Some(file) = &listing.file {
            self.save(file, &listing.text)?;
        }
        match listing.language.as_str() {
            "console" => self.replay(&listing.text),
            "xml" if is_whole_model(&listing.text) => self.check_model(listing),
            _ => Ok(()),
        }
    }

    fn save(&self, file: &str, text: &str) -> Result<(), String> {
        if ["demos/", "examples/", "/", "../"].iter().any(|outside| file.starts_with(outside)) {
            return Err(format!("`{file}` lies outside the reader's own folder"));
        }
        let path = self.folder.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        Ok(())
    }

    /// Requires that a chart or a system loads, with no warning.
    fn check_model(&self, listing: &Listing) -> Result<(), String> {
        let file = listing.file.as_deref().unwrap_or("listing.xml");
        self.save(file, &listing.text)?;
        let Outcome { printed, status } = self.run(&format!("harelay check {file} >/dev/null"), 0);
        if status == 0 && printed.is_empty() { Ok(()) } else { Err(printed) }
    }

    fn replay(&self, session: &str) -> Result<(), String> {
        let exchanges = exchanges(session)?;
        let mut last_status: i32 = 0;
        for (index, Exchange { command, shown }) in exchanges.iter().enumerate() {
            let Outcome { printed, status } = self.run(command, last_status);
            if !printed.lines().map(str::trim_end).eq(shown.iter().copied()) {
                let shown = shown.join("\n");
                return Err(format!("`{command}` prints\n{printed}\nbut the page shows\n{shown}"));
            }
            let shows_status =
                exchanges.get(index + 1).is_some_and(|next| next.command == "echo $?");
            if status != 0 && !shows_status {
                return Err(format!(
                    "`{command}` ends with status {status}, and no `echo $?` follows"
                ));
            }
            last_status = status;
        }
        Ok(())
    }

    fn run(&self, command: &str, last_status: i32) -> Outcome {
        let output = Command::new("sh")
            .arg("-c")
            .arg(format!("{PRELUDE}\n(exit {last_status})\n{command}"))
            .current_dir(self.folder.path())
            .env("HARELAY", env!("CARGO_BIN_EXE_harelay"))
            .env("MANUAL", std::env::current_exe().unwrap())
            .env("NO_COLOR", "1")
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        Outcome { printed, status: output.status.code().expect("a signal ended the shell") }
    }
}

/// Whether XML has `<scxml>` or `<system>` as its root, and so is no fragment.
fn is_whole_model(xml: &str) -> bool {
    let root = xml.split('<').skip(1).find(|tag| !tag.starts_with(['?', '!']));
    root.is_some_and(|tag| tag.starts_with("scxml") || tag.starts_with("system"))
}

fn exchanges(session: &str) -> Result<Vec<Exchange<'_>>, String> {
    let mut exchanges: Vec<Exchange> = Vec::new();
    for line in session.lines() {
        match (line.strip_prefix("$ "), exchanges.last_mut()) {
            (Some(command), _) => exchanges.push(Exchange { command, shown: Vec::new() }),
            (None, Some(exchange)) => exchange.shown.push(line),
            (None, None) => return Err("a `console` listing must begin with `$ `".to_owned()),
        }
    }
    Ok(exchanges)
}
