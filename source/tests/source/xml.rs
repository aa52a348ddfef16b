use harelay_source::xml::{self, Context};
use harelay_source::{Source, SourceId};

#[test]
fn escaped_text_reads_back_as_it_was() {
    let text = "<a b='c'>\"&amp;\"\t\r\n]]>";
    let (value, content) =
        (xml::escape(text, Context::Attribute), xml::escape(text, Context::Content));
    let source = Source::new("file", format!("<e value=\"{value}\">{content}</e>"));
    let read = xml::parse(&source, SourceId::default(), &[], |root| {
        (root.attribute("value").unwrap().value.to_owned(), root.text())
    });
    assert_eq!(read.unwrap(), (text.to_owned(), text.to_owned()));
}

#[test]
fn what_xml_cannot_hold_is_replaced() {
    assert_eq!(xml::escape("a\0'\u{ffff}", Context::ContentOrQuotes), "a�&apos;�");
}

#[test]
fn spans_hold_when_the_declaration_comes_late() {
    let source = Source::new("file", "\n<?xml version='1.0'?><e a=' x ' blank=' '/>");
    let read = xml::parse(&source, SourceId::default(), &[], |root| {
        let names: Vec<String> = root.attributes().map(|(name, _)| name.to_owned()).collect();
        (names, root.attribute("a").unwrap().span)
    });
    let (names, span) = read.unwrap();
    assert_eq!((names, &source.text()[span.range()]), (vec!["a".to_owned()], " x "));
}
