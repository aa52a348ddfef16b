use std::sync::Arc;

use harelay_source::{Access, Diagnostic, Files, Unsaved};

#[test]
fn unsaved_text_is_read_in_place_of_the_disk_and_within_the_same_folders() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::create_dir(path("own")).unwrap();
    std::fs::write(path("own/edited"), "old").unwrap();
    std::fs::write(path("own/saved"), "saved").unwrap();
    let mut unsaved = Unsaved::default();
    for (name, text) in [("own/edited", "edited"), ("own/new", "new"), ("outside", "secret")] {
        unsaved.insert(&path(name), text).unwrap();
    }
    unsaved.insert(&path("own/large"), "more than ten bytes").unwrap();

    let access = Access { file_system: Arc::new(unsaved), readable: Vec::new() };
    let own = path("own/model");
    let files = Files::new(&access, Some(&own), 10);
    let read = |name: &str| match files.read(Some(&own), name) {
        Ok((_, source)) => source.text().to_owned(),
        Err(refusal) => Diagnostic::from(refusal).code().unwrap().to_owned(),
    };
    assert_eq!(["edited", "./new", "saved"].map(read), ["edited", "new", "saved"]);
    assert_eq!(
        ["../outside", "absent", "large"].map(read),
        ["forbidden-file", "unreadable-file", "limit"]
    );
}
