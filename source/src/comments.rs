//! Which parts of a text are comments. Bytes of another encoding do no harm there.

/// Gives a text without its comments.
pub type WithoutComments = fn(&str) -> String;

/// An XML document without its comments. Any other text has none.
pub(crate) fn without_xml_comments(text: &str) -> String {
    if !text.trim_start().starts_with('<') {
        return text.to_owned();
    }
    let (mut kept, mut rest) = (String::new(), text);
    while let Some(start) = rest.find("<!") {
        kept.push_str(&rest[..start]);
        rest = &rest[start..];
        if let Some(comment) = rest.strip_prefix("<!--") {
            let Some((_, after)) = comment.split_once("-->") else { break };
            rest = after;
        } else {
            let is_cdata = rest.starts_with("<![CDATA[");
            let length = if is_cdata { rest.find("]]>").unwrap_or(rest.len()) } else { 2 };
            kept.push_str(&rest[..length]);
            rest = &rest[length..];
        }
    }
    kept + rest
}

/// ECMAScript without its comments. A quote within a regular expression can hide those of its line.
pub fn without_ecmascript_comments(text: &str) -> String {
    let (mut kept, mut rest) = (String::new(), text);
    let mut quote: Option<char> = None;
    while let Some(next) = rest.chars().next() {
        if quote.is_none() && rest.starts_with("//") {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else if quote.is_none() && rest.starts_with("/*") {
            let Some((_, after)) = rest[2..].split_once("*/") else { break };
            rest = after;
        } else {
            match (quote, next) {
                (None, '"' | '\'' | '`') => quote = Some(next),
                (Some(open), _) if open == next || (next == '\n' && open != '`') => quote = None,
                _ => {}
            }
            // A backslash takes the next character with it.
            let length = rest.ceil_char_boundary(if next == '\\' { 2 } else { 1 });
            kept.push_str(&rest[..length]);
            rest = &rest[length..];
        }
    }
    kept + rest
}
