//! A system file is XML as a chart is.

use harelay_systems::{Model, SystemLoader};

use crate::harness::{Folder, document, number_at};

#[test]
fn a_doctype_and_xml_base_apply() {
    let doctype =
        r#"<!DOCTYPE system [<!ENTITY sum "(2 > 1) + 1"><!ATTLIST constant value CDATA "&sum;">]>"#;
    let main =
        document(r#"<constant name="c"/><component name="p" xml:base="parts/" src="part.xml"/>"#);
    let folder = Folder::new()
        .with("main.xml", format!("<?xml\nversion='1.0'?>{doctype}{main}"))
        .with("part.xml", document(r#"<constant name="c" value="5"/>"#))
        .with("parts/part.xml", document(r#"<constant name="c" value="7"/>"#));
    let model = SystemLoader::default().load_model(folder.path("main.xml")).unwrap();
    let Model::System(mut system) = model else { panic!("it is taken for a chart") };
    assert_eq!(system.warnings(), []);
    assert_eq!(["c.out", "p.c.out"].map(|path| number_at(&mut system, path, 0.0)), [2.0, 7.0]);
}

#[test]
fn an_include_and_an_external_dtd_are_warned_of() {
    let include =
        r#"<sink name="s"/><include xmlns="http://www.w3.org/2001/XInclude" href="part.xml"/>"#;
    let text = format!("<!DOCTYPE system SYSTEM 'system.dtd'>{}", document(include));
    let system = SystemLoader::default().parse(&text).unwrap();
    let codes: Vec<_> = system.warnings().iter().map(|warning| warning.code().unwrap()).collect();
    assert_eq!(codes, ["unsupported-xml"; 2]);
}
