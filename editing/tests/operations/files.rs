use harelay_editing::{Buffer, Edit, Replacement, chart};

#[test]
fn a_character_that_the_encoding_lacks_becomes_a_reference_or_is_refused() {
    let file = |id: &[u8]| {
        [
            b"<?xml version='1.0' encoding='latin1'?><scxml><!--\xe9--><state id='",
            id,
            b"'/></scxml>",
        ]
        .concat()
    };
    let mut buffer = Buffer::from_bytes("test", &file(b"a")).unwrap();
    let document = buffer.document().unwrap();
    buffer
        .apply(&chart::rename_state(chart::state(&document, "a").unwrap(), "éλ").unwrap())
        .unwrap();
    assert_eq!(buffer.to_bytes(), file(b"\xe9&#955;"));
    let comment = buffer.text().find('é').unwrap();
    let edit = Edit::new(vec![Replacement::new(comment..comment, "λ")]).unwrap();
    assert_eq!(buffer.apply(&edit).unwrap_err().code(), Some("encoding"));
}

#[test]
fn a_group_of_edits_is_one_step() {
    let mut buffer = Buffer::new("test", "");
    let insert = |text| Edit::new(vec![Replacement::new(0..0, text)]).unwrap();
    buffer
        .group(|buffer| buffer.apply(&insert("a")).and_then(|()| buffer.apply(&insert("bc"))))
        .unwrap();
    assert!(buffer.undo() && buffer.text().is_empty());
    assert!(buffer.redo() && buffer.text() == "bca");
}
