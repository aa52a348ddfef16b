use harelay_source::xml::{self, Context, Document, Element};
use harelay_source::{Access, Diagnostic, Files, Source, SourceId};

fn parse(text: &str) -> Result<Document, Diagnostic> {
    let mut files = Files::new(&Access::default(), None, 1 << 20);
    Document::parse(&Source::new("file", text), SourceId::default(), &[], &mut files)
}

/// An element in a few words: `name{attribute=value}(children)`.
fn outline(element: Element<'_, '_>) -> String {
    let mut text = element.name().to_owned();
    for attribute in element.node.attributes() {
        text += &format!("{{{}={}}}", attribute.name(), attribute.value());
    }
    let inside = element.node.children().map(|node| match node.is_element() {
        true => outline(element.at(node)),
        false => node.text().unwrap_or_default().to_owned(),
    });
    format!("{text}({})", inside.collect::<String>())
}

fn with_doctype(declarations: &str, root: &str) -> String {
    format!("<?xml version='1.0'?><!-- <!DOCTYPE --><!DOCTYPE r [{declarations}]>\n{root}")
}

#[test]
fn escaped_text_reads_back_as_it_was() {
    let text = "<a b='c'>\"&amp;\"\t\r\n]]>";
    let (value, content) =
        (xml::escape(text, Context::Attribute), xml::escape(text, Context::Content));
    let document = parse(&format!("<e value=\"{value}\">{content}</e>")).unwrap();
    assert_eq!(outline(document.root()), format!("e{{value={text}}}({text})"));
}

#[test]
fn what_xml_cannot_hold_is_replaced() {
    assert_eq!(xml::escape("a\0'\u{ffff}", Context::ContentOrQuotes), "a�&apos;�");
}

#[test]
fn spans_hold_when_the_declaration_comes_late_or_has_a_line_break() {
    for start in ["\n<?xml ", "<?xml\n", "<?xml\t"] {
        let text = format!("{start}version='1.0'?><e a=' x ' blank=' '/>");
        let document = parse(&text).unwrap();
        let (names, attributes): (Vec<_>, Vec<_>) = document.root().attributes().unzip();
        assert_eq!((names, &text[attributes[0].span.range()]), (vec!["a"], " x "));
        let error = parse(&format!("{start}version='1.0'?>\n<e <")).unwrap_err();
        assert_eq!(error.place().unwrap().line, 2 + start.matches('\n').count());
    }
}

#[test]
fn a_doctype_is_applied_as_the_recommendation_says() {
    for (declarations, root, expected) in [
        (r#"<!ENTITY e "1 &lt; 2">"#, "<r a='&e;'>&e;</r>", "r{a=1 < 2}(1 < 2)"),
        (r#"<!ENTITY e "'&#34;&#38;#60;&#38;#10;">"#, "<r a='&e;'/>", "r{a='\"<\n}()"),
        (r#"<!ENTITY e "a&#10;b">"#, "<r a='&e;'>&e;</r>", "r{a=a b}(a\nb)"),
        (r#"<!ENTITY e "&#60;c a='&f;'/>"><!ENTITY f "x">"#, "<r>&e;</r>", "r(c{a=x}())"),
        (r#"<!ENTITY e "1"><!ENTITY e "2"><!ENTITY lt "3">"#, "<r>&e;&lt;</r>", "r(1<)"),
        (r#"<!ENTITY e "a > b %">"#, "<r><![CDATA[&e;]]>&e;</r>", "r(&e;a > b %)"),
        (r#"<!ENTITY % p '<!ENTITY e "x">'> %p;"#, "<r>&e;</r>", "r(x)"),
        (
            r#"<!ENTITY e "x"><!ATTLIST c a CDATA '"&e;">' b (y|z) #FIXED "z" d ID #IMPLIED><!ATTLIST c a CDATA "late">"#,
            "<r><c/><c a=''></c></r>",
            r#"r(c{a="x">}{b=z}()c{a=}{b=z}())"#,
        ),
        (
            "<!ELEMENT r ANY><!NOTATION n SYSTEM '>'><!ATTLIST r a NMTOKENS #REQUIRED b CDATA #IMPLIED>",
            "<r a=' x  y ' b=' x  y '/>",
            "r{a=x y}{b= x  y }()",
        ),
        (r#"<!ENTITY unused SYSTEM "e.xml"><!-- it's ] -->"#, "<r/>", "r()"),
    ] {
        let text = with_doctype(declarations, root);
        let document = parse(&text).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!((outline(document.root()), document.warnings()), (expected.to_owned(), &[][..]));
        assert_eq!(xml::root_name(&text), Some("r"));
    }
    let document = parse(&with_doctype("<!ATTLIST r xmlns CDATA #FIXED 'urn:r'>", "<r/>")).unwrap();
    assert_eq!(document.root().namespace(), Some("urn:r"));
}

#[test]
fn spans_lead_through_entities_and_defaults_to_the_file() {
    let text = with_doctype(
        r#"<!ENTITY long "a long value"><!ENTITY c "<c own='inner'/>"><!ATTLIST c d CDATA "default">"#,
        "<r a='&long;' b='after'>&c;<last/></r>",
    );
    let document = parse(&text).unwrap();
    let root = document.root();
    let [inner, last] = root.children().collect::<Vec<_>>()[..] else { panic!() };
    let values = [(root, "a"), (root, "b"), (inner, "own"), (inner, "d")]
        .map(|(element, name)| &text[element.attribute(name).unwrap().span.range()]);
    assert_eq!(values, ["&long;", "after", "inner", "default"]);
    let extents = [inner, last].map(|element| &text[element.extent().range()]);
    assert_eq!(extents, ["<c own='inner'/>", "<last/>"]);
}

#[test]
fn what_is_not_honoured_is_a_warning() {
    for (text, expected, warning) in [
        ("<!DOCTYPE r SYSTEM 'r.dtd'><r/>".to_owned(), "r()", "external DTD is not read"),
        ("<!DOCTYPE r PUBLIC 'r' 'r.dtd' []><r/>".to_owned(), "r()", "external DTD is not read"),
        ("<?xml version='1.1'?><r/>".to_owned(), "r()", "XML 1.1 is read by the rules of XML 1.0"),
        (with_doctype("<!ATTLIST r a>", "<r/>"), "r()", "ATTLIST cannot be read"),
        (
            with_doctype("<!ENTITY % p 'x'><!ENTITY e '%p;'>", "<r>&e;</r>"),
            "r(%p;)",
            "not replaced",
        ),
        (with_doctype("<!ENTITY e 'a < b'>", "<r a='&e;'/>"), "r{a=a < b}()", "this `<`"),
        (with_doctype("<!ENTITY e 'a &#60;b'>", "<r>&e;&e;</r>"), "r(a <ba <b)", "this `<`"),
        (with_doctype("<!ENTITY e 'a &#38;b;'>", "<r a='&e;'/>"), "r{a=a &b;}()", "this `&`"),
    ] {
        let document = parse(&text).unwrap_or_else(|error| panic!("{error}"));
        let messages: Vec<&str> = document.warnings().iter().map(Diagnostic::message).collect();
        assert!(messages.len() == 1 && messages[0].contains(warning), "{text}: {messages:?}");
        assert_eq!(outline(document.root()), expected);
    }
}

#[test]
fn what_cannot_be_read_is_an_error_at_its_place() {
    let chain: String = (0..40).map(|n| format!("<!ENTITY e{n} '&e{};'>", n + 1)).collect();
    let defaults = format!("<!ATTLIST c a CDATA '{}'>", "x".repeat(1 << 16));
    for (declarations, root, at, message) in [
        ("<!ENTITY e SYSTEM 'e.xml'>", "<r>&e;</r>", "&e;<", "external entity"),
        ("<!ENTITY % p SYSTEM 'p.dtd'>%p;", "<r/>", "%p;", "external entity"),
        ("%p;", "<r/>", "%p;", "not declared"),
        ("<![INCLUDE[ ]]>", "<r/>", "<![I", "conditional section"),
        ("<!ENTITY e '&f;'><!ENTITY f '&e;'>", "<r>&e;</r>", "&e;<", "refers to itself"),
        ("<!ENTITY % p '&#37;p;'>%p;", "<r/>", "&#37;", "32 nested entities"),
        (&chain, "<r>&e0;</r>", "&e0;", "32 nested entities"),
        (&defaults, &format!("<r>{}</r>", "<c/>".repeat(17)), "a CDATA", "size limit"),
        ("<!ENTITY e 'long value'>", "<r a='&e;'>&f;</r>", "&f;", "unknown entity"),
        ("<!ENTITY e 'long value'>", "<r a='&e;'></s>", "</s>", "expected 'r' tag"),
        ("", "<r a='1 < 2'/>", "< 2", "not '<'"),
    ] {
        let text = with_doctype(declarations, root);
        let error = parse(&text).unwrap_err();
        assert!(error.message().contains(message), "{error}");
        assert!(text[error.range().unwrap().start..].starts_with(at), "{error}");
    }
}

#[test]
fn a_document_with_a_doctype_that_is_cut_or_has_a_gap_gives_no_panic() {
    let text = with_doctype(
        r#"<!ENTITY % p '<!ENTITY é "&#60;c/>ü">'>%p;<!ATTLIST c a (x|y) "x"><!ELEMENT r ANY>"#,
        "<r b='ü&amp;'>&é;<![CDATA[x]]><?p?></r>",
    );
    assert!(parse(&text).is_ok());
    for (at, character) in text.char_indices() {
        assert!(parse(&text[..at]).is_err());
        let gapped = format!("{}{}", &text[..at], &text[at + character.len_utf8()..]);
        if let Err(error) = parse(&gapped) {
            assert!(error.range().unwrap().end <= gapped.len());
        }
    }
}
