//! Reads the listings, links and headings of a Markdown page.

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

/// A block of code. An indented block has no language.
#[derive(Clone)]
pub(crate) struct Listing {
    /// The line of the opening fence.
    pub(crate) line: usize,
    /// The first word after the opening fence.
    pub(crate) language: String,
    /// The second word after the opening fence: the file in which a reader saves the listing.
    pub(crate) file: Option<String>,
    pub(crate) text: String,
}

pub(crate) struct Link {
    pub(crate) line: usize,
    pub(crate) target: String,
}

#[derive(Default)]
pub(crate) struct Page {
    pub(crate) listings: Vec<Listing>,
    /// The links and the images.
    pub(crate) links: Vec<Link>,
    /// The name that GitHub gives to each heading, for a link to it.
    pub(crate) anchors: Vec<String>,
}

impl Page {
    pub(crate) fn parse(markdown: &str) -> Self {
        let mut page = Self::default();
        // The text since the start of the latest heading or listing.
        let mut text = String::new();
        for (event, range) in Parser::new_ext(markdown, Options::ENABLE_TABLES).into_offset_iter() {
            let line = markdown[..range.start].matches('\n').count() + 1;
            match event {
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&text)),
                Event::Start(Tag::CodeBlock(kind)) => {
                    text.clear();
                    let info: &str = match &kind {
                        CodeBlockKind::Fenced(info) => info,
                        CodeBlockKind::Indented => "",
                    };
                    let mut words = info.split_whitespace().map(str::to_owned);
                    let language = words.next().unwrap_or_default();
                    let file = words.next();
                    page.listings.push(Listing { line, language, file, text: String::new() });
                }
                Event::End(TagEnd::CodeBlock) => {
                    page.listings.last_mut().unwrap().text = std::mem::take(&mut text);
                }
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(Link { line, target: dest_url.into_string() });
                }
                Event::Text(more) | Event::Code(more) => text.push_str(&more),
                _ => {}
            }
        }
        page
    }
}

fn anchor(heading: &str) -> String {
    let is_kept = |character: &char| character.is_alphanumeric() || "-_ ".contains(*character);
    heading.to_lowercase().chars().filter(is_kept).collect::<String>().replace(' ', "-")
}
