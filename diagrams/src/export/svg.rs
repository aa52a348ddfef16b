//! A scene as SVG.

use harelay_source::xml::{Context, escape};

use crate::geometry::Point;
use crate::origin::Origin;
use crate::scene::{Label, Link, Scene, Shape};
use crate::text::printable;

const MARGIN: f64 = 8.0;

impl Scene {
    /// The scene as an SVG document. Each shape and link says in `data-source` where it is written.
    pub fn svg(&self) -> String {
        let (Point { x: width, y: height }, ink) =
            (self.shapes[0].bounds.grown(MARGIN).size, paint(Some(Scene::INK)));
        let mut lines = vec![format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"-{MARGIN} -{MARGIN} {width} {height}\" \
             font-family=\"DejaVu Sans, Verdana, sans-serif\" stroke-width=\"1.2\">"
        )];
        lines.extend(self.shapes.iter().map(shape));
        lines.extend(self.dividers.iter().map(|[from, to]| {
            format!(
                "<path class=\"divider\" d=\"M{}L{}\" stroke=\"{ink}\" stroke-dasharray=\"7 5\"/>",
                at(from),
                at(to)
            )
        }));
        lines.extend(self.links.iter().map(|arrow| link(arrow, &ink)));
        lines.extend(self.labels.iter().map(label));
        lines.join("\n") + "\n</svg>\n"
    }
}

fn shape(shape: &Shape) -> String {
    let (look, Point { x, y }, size) = (shape.look(), shape.bounds.corner, shape.bounds.size);
    format!(
        "<rect class=\"{}\" x=\"{x}\" y=\"{y}\" width=\"{}\" height=\"{}\" rx=\"{}\" fill=\"{}\" stroke=\"{}\" {}</rect>",
        format!("{:?}", shape.kind).to_lowercase(),
        size.x,
        size.y,
        look.radius,
        paint(look.fill),
        paint(look.stroke),
        source(&shape.origin)
    )
}

fn link(link: &Link, ink: &str) -> String {
    let [start, rest @ ..] = &link.points[..] else { return String::new() };
    format!(
        "<g class=\"link\" {}<path d=\"M{}C{}\" fill=\"none\" stroke=\"{ink}\"/><path d=\"M{}Z\" fill=\"{ink}\"/></g>",
        source(&link.origin),
        at(start),
        rest.iter().map(at).collect::<Vec<String>>().join(" "),
        link.head().each_ref().map(at).join("L")
    )
}

fn label(Label { text, bounds, is_centred, style, .. }: &Label) -> String {
    format!(
        "<text x=\"{}\" y=\"{}\" font-size=\"{}\" fill=\"{}\"{}{}>{}</text>",
        bounds.corner.x + if *is_centred { bounds.size.x / 2.0 } else { 0.0 },
        bounds.corner.y + style.size,
        style.size,
        paint(Some(style.colour)),
        if style.is_bold { " font-weight=\"bold\"" } else { "" },
        if *is_centred { " text-anchor=\"middle\"" } else { "" },
        escape(text, Context::Attribute)
    )
}

/// The last attribute, the end of the tag, and a tooltip.
fn source(Origin { name, place, .. }: &Origin) -> String {
    let file = place.file.rsplit(['/', '\\']).next().unwrap_or_default();
    format!(
        "data-source=\"{}:{}:{}\"><title>{}</title>",
        escape(&printable(file), Context::Attribute),
        place.line,
        place.column,
        escape(&printable(name), Context::Attribute)
    )
}

fn at(Point { x, y }: &Point) -> String {
    format!("{},{}", (x * 10.0).round() / 10.0, (y * 10.0).round() / 10.0)
}

fn paint(colour: Option<u32>) -> String {
    colour.map_or("none".to_owned(), |colour| format!("#{colour:06x}"))
}
