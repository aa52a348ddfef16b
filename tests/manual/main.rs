//! The manual does what it shows. Each Markdown page at the top of the repository or in `docs/` is a
//! test, in which:
//!
//! - a listing with a file name after its language, as in `xml door.scxml`, is saved in that file;
//! - an `xml` listing of a whole chart or system must pass `harelay check` with no warning;
//! - in a `console` listing, `sh` runs each line that begins with `$ `. The command must print the
//!   lines below it, and end with status 0 unless `$ echo $?` follows;
//! - each link within the repository must lead to a file, and to a heading if it names one.
//!
//! Commands that build, install or wait for a person go in `sh` listings, which are not run.

mod page;
mod programs;
mod reader;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Failed, Trial};

use page::{Listing, Page};
use reader::Mistake;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn main() -> Result<(), Box<dyn Error>> {
    if let Some(file) = std::env::var_os(programs::VARIABLE) {
        return programs::run(&fs::read_to_string(file)?);
    }
    let mut trials: Vec<Trial> = vec![
        Trial::test("a_stray_line_in_any_listing_of_the_tutorial_is_found", stray_lines_are_found),
        Trial::test("a_small_slip_in_the_tutorial_is_found", slips_are_found),
        Trial::test("a_broken_link_is_found", broken_links_are_found),
    ];
    for path in pages()? {
        let name = path.strip_prefix(ROOT)?.display().to_string();
        trials.push(Trial::test(name, move || is_true(&path)));
    }
    // The pages' commands are written for a POSIX shell.
    let trials = trials.into_iter().map(|trial| trial.with_ignored_flag(!cfg!(unix))).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

fn pages() -> std::io::Result<Vec<PathBuf>> {
    let mut pages: Vec<PathBuf> = Vec::new();
    for folder in [PathBuf::from(ROOT), Path::new(ROOT).join("docs")] {
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension == "md") {
                pages.push(path);
            }
        }
    }
    pages.sort();
    Ok(pages)
}

fn read(path: &Path) -> Page {
    Page::parse(&fs::read_to_string(path).unwrap())
}

fn is_true(path: &Path) -> Result<(), Failed> {
    let page = read(path);
    let failure = |Mistake { line, message }| format!("{}:{line}: {message}", path.display());
    reader::follow(&page.listings).map_err(failure)?;
    follow_links(&page, path).map_err(failure)?;
    Ok(())
}

fn follow_links(page: &Page, path: &Path) -> Result<(), Mistake> {
    for link in page.links.iter().filter(|link| !link.target.contains("://")) {
        let (file, anchor) = link.target.split_once('#').unwrap_or((&link.target, ""));
        let target = if file.is_empty() { path.to_owned() } else { path.with_file_name(file) };
        let has_anchor = || read(&target).anchors.iter().any(|found| found == anchor);
        if !(target.exists() && (anchor.is_empty() || has_anchor())) {
            let message = format!("`{}` leads nowhere", link.target);
            return Err(Mistake { line: link.line, message });
        }
    }
    Ok(())
}

fn tutorial() -> PathBuf {
    Path::new(ROOT).join("docs/tutorial.md")
}

/// Shows that no listing of the tutorial goes unchecked, but for those that set up a project.
fn stray_lines_are_found() -> Result<(), Failed> {
    let listings = read(&tutorial()).listings;
    assert!(listings.len() > 10);
    for (index, listing) in listings.iter().enumerate() {
        if listing.language != "sh" {
            let mut damaged = listings.clone();
            damaged[index].text.push_str("stray\n");
            let mistake = reader::follow(&damaged).expect_err(&listing.text);
            // A file is tried at once, or by the commands that come next.
            let next = listings.get(index + 1).unwrap_or(listing);
            assert!([listing.line, next.line].contains(&mistake.line), "{mistake:?}");
        }
    }
    Ok(())
}

fn slips_are_found() -> Result<(), Failed> {
    let listings = read(&tutorial()).listings;
    for (right, wrong, message) in [
        (r#"h:after="5s""#, r#"h:after="6s""#, "but the page shows"),
        (r#"target="open"/>"#, r#"target="locked"/>"#, "warning"),
        ("expect data failures == 0", "expect data failures == 1", "but the page shows"),
        ("$ echo $?\n2\n", "", "ends with status 2"),
        ("$ echo $?\n2\n", "$ echo $?\n0\n", "but the page shows"),
        ("door.advance(deadline)", "door.advance_to(deadline)", "equals no file"),
    ] {
        let mut damaged: Vec<Listing> = listings.clone();
        let listing = damaged.iter_mut().find(|listing| listing.text.contains(right)).expect(right);
        listing.text = listing.text.replace(right, wrong);
        let mistake = reader::follow(&damaged).expect_err(wrong);
        assert!(mistake.message.contains(message), "{mistake:?}");
    }
    Ok(())
}

fn broken_links_are_found() -> Result<(), Failed> {
    let follow = |markdown: &str| follow_links(&Page::parse(markdown), &tutorial());
    assert!(follow("[a](language.md#limits) ![b](images/player.png)").is_ok());
    for broken in ["[a](languages.md)", "[a](language.md#limit)", "![a](b.png)", "[a](#limits)"] {
        assert!(follow(broken).is_err(), "{broken}");
    }
    Ok(())
}
