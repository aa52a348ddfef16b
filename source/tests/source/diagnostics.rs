use harelay_source::{Code, Diagnostic, Source, coloured};

const TYPO: Code = Code::new("typo");

#[test]
fn a_diagnostic_has_its_code_and_both_ends() {
    let source = Source::new("file", "é one\ntwo three");
    let error = TYPO.error("wrong").at(&source, 3..10);
    assert_eq!(error.code(), Some("typo"));
    assert_eq!(&source.text()[error.range().unwrap()], "one\ntwo");
    assert_eq!(error.place().unwrap().to_string(), "file:1:3");
    assert_eq!(error.end().unwrap().to_string(), "file:2:4");
    assert_eq!(Diagnostic::error("a host's own").code(), None);
}

#[test]
fn a_range_outside_the_text_is_cut_to_it() {
    let source = Source::new("file", "aé");
    assert_eq!(TYPO.error("").at(&source, 2..99).range(), Some(1..3));
    assert_eq!(TYPO.error("").at(&source, 99..100).range(), Some(3..3));
}

#[test]
fn colour_adds_only_escape_codes_and_none_of_the_users() {
    let source = Source::new("file", "one \x1b[2J two");
    let warning = TYPO.warning("`\x1b[2J` is odd").at(&source, 0..3).with_hint("drop \x1b[2J");
    let (plain, painted) = (warning.to_string(), coloured(&warning).to_string());
    assert!(!plain.contains('\x1b'), "{plain}");
    assert!(painted.contains("\x1b[33mwarning:") && painted.contains("\x1b[33m^^^"), "{painted:?}");

    let mut pieces = painted.split('\x1b');
    let first = pieces.next().unwrap().to_owned();
    let rest: String = pieces.map(|piece| piece.split_once('m').unwrap().1).collect();
    assert_eq!(first + &rest, plain);
}
