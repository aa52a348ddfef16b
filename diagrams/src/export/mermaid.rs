//! A figure in the language of Mermaid.

use super::{Visit, lines, walk};
use crate::figure::{Edge, Figure, Node, Notation, ROOT};
use crate::scene::ShapeKind;
use crate::text::printable;

pub(crate) fn mermaid(figure: &Figure) -> String {
    let lines =
        if figure.notation == Notation::Chart { state_diagram(figure) } else { flowchart(figure) };
    lines.join("\n") + "\n"
}

/// The arrows come last, since naming a state within another would move it there.
fn state_diagram(figure: &Figure) -> Vec<String> {
    let mut out = vec!["stateDiagram-v2".to_owned()];
    // An initial mark that points at its sibling is Mermaid's own.
    let is_start = |Edge { ends: [from, to], .. }: &Edge| {
        let from = &figure.nodes[from.node];
        from.kind == ShapeKind::Initial && from.parent == figure.nodes[to.node].parent
    };
    let mut starts: Vec<Option<&Edge>> = vec![None; figure.nodes.len()];
    let mut entering: Vec<usize> = vec![0; figure.nodes.len()];
    for edge in &figure.edges {
        entering[edge.ends[1].node] += 1;
        if is_start(edge) {
            starts[edge.ends[0].node] = Some(edge);
        }
    }
    let arrow = |from: &str, edge: &Edge| {
        format!(
            "{from} --> n{}{}{}",
            edge.ends[1].node,
            if edge.label.is_empty() { "" } else { " : " },
            text(&[edge.label.join(" ")])
        )
    };
    for (visit, indent) in walk(figure) {
        let (Visit::Enter(number) | Visit::Leave(number)) = visit;
        let node = &figure.nodes[number];
        let parent = &figure.nodes[node.parent];
        match (visit, starts[number]) {
            (Visit::Enter(_), Some(start)) => out.push(indent + &arrow("[*]", start)),
            (Visit::Enter(_), None) => {
                out.push(format!("{indent}{}", declaration(number, node, entering[number])));
                if node.is_final {
                    out.push(format!("{indent}n{number} --> [*]"));
                }
            }
            (Visit::Leave(_), _) => {
                if !node.children.is_empty() {
                    out.push(format!("{indent}}}"));
                }
                if parent.is_tiled && parent.children.last() != Some(&number) {
                    out.push(format!("{indent}--"));
                }
            }
        }
    }
    if figure.edges.iter().any(|edge| edge.ends[0].node == ROOT)
        || !figure.nodes[ROOT].notes.is_empty()
    {
        out.push(format!("  state \"{}\" as n{ROOT}", label(&figure.nodes[ROOT])));
    }
    out.extend(
        figure
            .edges
            .iter()
            .filter(|edge| !is_start(edge))
            .map(|edge| arrow(&format!("  n{}", edge.ends[0].node), edge)),
    );
    out
}

/// The line that declares a node, at which `entering` edges end.
fn declaration(number: usize, node: &Node, entering: usize) -> String {
    match node.kind {
        ShapeKind::Bar if entering > 1 => format!("state n{number} <<join>>"),
        ShapeKind::Bar => format!("state n{number} <<fork>>"),
        ShapeKind::Initial => format!("state \"●\" as n{number}"),
        _ => format!(
            "state \"{}\" as n{number}{}",
            label(node),
            if node.children.is_empty() { "" } else { " {" }
        ),
    }
}

fn flowchart(figure: &Figure) -> Vec<String> {
    let mut out = vec!["flowchart LR".to_owned()];
    for (visit, indent) in walk(figure) {
        let (Visit::Enter(number) | Visit::Leave(number)) = visit;
        let node = &figure.nodes[number];
        out.push(match (visit, node.children.is_empty()) {
            (Visit::Enter(_), true) if node.kind == ShapeKind::Port => {
                format!("{indent}n{number}([\"{}\"])", label(node))
            }
            (Visit::Enter(_), true) => format!("{indent}n{number}[\"{}\"]", label(node)),
            (Visit::Enter(_), false) => {
                format!("{indent}subgraph n{number}[\"{}\"]", text(&[&node.title]))
            }
            (Visit::Leave(_), false) => format!("{indent}end"),
            (Visit::Leave(_), true) => continue,
        });
    }
    out.extend(figure.edges.iter().map(|Edge { ends, .. }| {
        let ports =
            ends.map(|end| end.pin.map_or("", |pin| &figure.nodes[end.node].pins[pin].name));
        let label = if ports == ["", ""] {
            String::new()
        } else {
            format!("|\"{}\"|", text(&[ports.join(" → ").trim()]))
        };
        format!("  n{} -->{label} n{}", ends[0].node, ends[1].node)
    }));
    out
}

fn label(node: &Node) -> String {
    text(&lines(node).collect::<Vec<String>>())
}

/// The lines of a label, in a form that Mermaid shows as they are.
///
/// Entities do not suffice: in a label that has any tag, Mermaid replaces them before it looks for markup.
fn text(lines: &[impl AsRef<str>]) -> String {
    let mut escaped: Vec<String> = Vec::new();
    let mut has_markdown = false;
    for line in lines {
        let line = printable(line.as_ref());
        has_markdown |= line.contains(['*', '`', '~', '\\']) || escape(&line).contains("#95;");
        let pieces: Vec<String> = split_markers(&line).into_iter().map(escape).collect();
        escaped.push(pieces.join("<wbr/>"));
    }
    let text = escaped.join("<br/>");
    // Markdown leaves a block of HTML alone.
    if has_markdown && text.contains('<') { format!("<div>{text}</div>") } else { text }
}

/// Cuts a text within each pair that starts maths, an icon, a line break or one of Mermaid's own placeholders.
fn split_markers(text: &str) -> Vec<&str> {
    let markers = [("$", "$"), (":", "fa-"), ("\\", "n"), ("ﬂ", "°"), ("¶", "ß")];
    let (mut pieces, mut start): (Vec<&str>, usize) = (Vec::new(), 0);
    for (at, _) in text.char_indices() {
        let (before, after) = text.split_at(at);
        if markers
            .iter()
            .any(|(first, second)| before.ends_with(first) && after.starts_with(second))
        {
            pieces.push(&text[start..at]);
            start = at;
        }
    }
    pieces.push(&text[start..]);
    pieces
}

/// What Mermaid's grammar, Markdown or HTML could take for its own becomes a numbered entity.
fn escape(text: &str) -> String {
    let escaped = text.char_indices().map(|(at, c)| {
        let (before, after) = (&text[..at], &text[at + c.len_utf8()..]);
        let is_safe = match c {
            ' ' => !before
                .get(at.saturating_sub(9)..)
                .is_some_and(|word| word.eq_ignore_ascii_case("direction")),
            '_' | '-' | '.' => {
                before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric)
            }
            '[' => !after.starts_with(['[', '*']),
            '(' => !before.ends_with(']'),
            ']' | ')' | '/' | ',' | '=' | '!' | '?' => true,
            _ => c.is_alphanumeric() || !c.is_ascii(),
        };
        if is_safe { c.to_string() } else { format!("#{};", u32::from(c)) }
    });
    escaped.collect()
}
