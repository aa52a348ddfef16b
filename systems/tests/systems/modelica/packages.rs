//! Models in several files, and files in several encodings.

use harelay_statecharts::Loader;
use harelay_systems::SystemLoader;

use super::harness::{LINE, described, model, outputs};
use crate::harness::{Folder, number_at};

const LIBRARY: &str = "package Lib constant Real k = 2; model Base Real x = k; end Base; end Lib;";
const USER: &str = "model M extends Lib.Base; end M;";

#[test]
fn a_package_is_the_file_of_its_name() {
    for user in [
        USER,
        "model M import Lib.Base; extends Base; end M;",
        "model M extends Base; import Lib.*; end M;",
        "model M import L = Lib; Real x = L.k; end M;",
        "import Lib.*; model M extends Base; end M;",
        "package P import Lib.*; model M extends Base; end M; end P;",
    ] {
        let loaded = Folder::new().with("Lib.mo", LIBRARY).with("m.mo", user).load("m.mo");
        let mut system = loaded.unwrap_or_else(|error| panic!("{error}"));
        assert_eq!((number_at(&mut system, "x", 1.0), system.files().len()), (2.0, 2), "{user}");
    }
}

#[test]
fn a_package_in_another_folder_needs_that_to_be_readable() {
    let folder = Folder::new().with("lib/Lib.mo", LIBRARY).with("own/m.mo", USER);
    let found = described(&folder.load("own/m.mo").unwrap_err());
    assert!(found.len() == 1 && found[0].contains("there is no `Lib`"), "{found:?}");
    let loader = SystemLoader::new(Loader::new().allow_read(folder.path("lib")));
    assert_eq!(number_at(&mut loader.load(folder.path("own/m.mo")).unwrap(), "x", 1.0), 2.0);
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_out_of_the_readable_folders() {
    let folder = Folder::new().with("lib/Lib.mo", LIBRARY).with("own/m.mo", USER);
    std::os::unix::fs::symlink(folder.path("lib/Lib.mo"), folder.path("own/Lib.mo")).unwrap();
    let found = described(&folder.load("own/m.mo").unwrap_err());
    assert!(found.len() == 1 && found[0].starts_with("forbidden-file"), "{found:?}");
}

#[test]
fn packages_may_import_each_other() {
    let folder = Folder::new()
        .with(
            "A.mo",
            "package A import B.*; constant Real a = 1; model M Real x = b; end M; end A;",
        )
        .with("B.mo", "package B import A.*; constant Real b = a + 1; end B;");
    assert_eq!(number_at(&mut folder.load("A.mo").unwrap(), "x", 1.0), 2.0);
}

#[test]
fn a_damaged_package_has_only_its_own_error() {
    let folder = Folder::new()
        .with("Lib.mo", LIBRARY.replace("= 2", "= "))
        .with("m.mo", "model M import Lib.*; Real x = k; end M;");
    let error = folder.load("m.mo").unwrap_err();
    assert_eq!(error.diagnostics().len(), 1, "{error}");
    assert!(error.diagnostics()[0].place().unwrap().file.ends_with("Lib.mo"));
}

#[test]
fn files_are_read_as_any_editor_saves_them() {
    let wanted = outputs(&mut model(LINE), 30.0);
    let marked = format!("\u{feff}{}", LINE.replace('\n', "\r\n"));
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        LINE.replace('\n', "\r").into_bytes(),
    ] {
        let mut system = Folder::new().with("line.mo", bytes).load("line.mo").unwrap();
        assert_eq!(outputs(&mut system, 30.0), wanted);
    }
}
