//! The SVG of a plot. Its size is bounded by its pixels, however long the trace is.

use std::fmt::{Arguments, Write};

use harelay_source::xml::{Context, escape};

use super::axis::Axis;
use super::course::NO_MODEL;
use super::{Lane, Mark, Palette, Row, overlay};
use crate::trace::TransitionKind;

const WIDTH: f64 = 1000.0;
/// Where the lanes begin and end.
const LEFT: f64 = 230.0;
const RIGHT: f64 = WIDTH - 24.0;
const TOP: f64 = 46.0;
/// The room above and below a lane, for its marks.
const MARGIN: f64 = 10.0;
/// About how wide a character is.
const LETTER: f64 = 6.8;
/// The least height of the lane of curves that lie over one another.
const OVERLAY: f64 = 280.0;
/// The height of a line in that lane's legend.
const LEGEND_LINE: f64 = 16.0;
const CURVE: &str = "stroke=\"#1565c0\"";
const INTERNAL: &str = "#2e7d32";
const EXTERNAL: &str = "#d84315";

struct Canvas {
    svg: String,
    time: Axis,
    palette: Palette,
}

/// Draws the `overlaid` curves, if there are any, in one lane above the other `lanes`.
pub(super) fn picture(
    title: &str,
    overlaid: &[Row<'_>],
    lanes: &[Row<'_>],
    range: (f64, f64),
) -> String {
    let heights = lanes.iter().map(|lane| match lane.series {
        Some(series) if series.is_text() => 24.0,
        Some(_) => 64.0,
        None => 12.0,
    });
    let legend_lines: usize = overlaid.iter().map(|row| legend(row).len()).sum();
    let shared_height = OVERLAY.max(LEGEND_LINE * legend_lines as f64);
    let mut top = if overlaid.is_empty() { TOP } else { TOP + shared_height + 2.0 * MARGIN };
    let bottom = top + heights.clone().map(|height| height + 2.0 * MARGIN).sum::<f64>();
    let mut canvas = Canvas {
        svg: String::new(),
        time: Axis { values: range, pixels: (LEFT, RIGHT) },
        palette: Palette::default(),
    };
    canvas.frame(title, bottom);
    if !overlaid.is_empty() {
        canvas.overlay(overlaid, TOP + MARGIN, shared_height);
    }
    for (number, (lane, height)) in lanes.iter().zip(heights).enumerate() {
        let is_first = number == 0 || lanes[number - 1].title != lane.title;
        canvas.lane(lane, is_first, top + MARGIN, height);
        top += height + 2.0 * MARGIN;
    }
    canvas.svg + "</svg>\n"
}

impl Canvas {
    fn put(&mut self, element: Arguments<'_>) {
        writeln!(self.svg, "{element}").expect("a string takes all that is written");
    }

    fn text(&mut self, (x, y): (f64, f64), style: &str, text: &str) {
        self.put(format_args!(
            "<text x=\"{x}\" y=\"{y}\" {style}>{}</text>",
            escape(text, Context::ContentOrQuotes)
        ));
    }

    /// Draws the title, the legend and the time axis.
    fn frame(&mut self, title: &str, bottom: f64) {
        let height = bottom + 46.0;
        self.put(format_args!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
             font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>"
        ));
        self.text((12.0, 27.0), "font-size=\"16\" font-weight=\"bold\"", &shorten(title, 60));
        for (x, y, kind, name) in [
            (RIGHT - 226.0, 19.0, TransitionKind::Internal, "internal event"),
            (RIGHT - 104.0, 26.0, TransitionKind::External, "external event"),
        ] {
            self.put(format_args!("{}/>", triangle(x, y, kind)));
            self.text((x + 9.0, 27.0), "", name);
        }
        for (time, label) in self.time.ticks(12) {
            let x = self.time.at(time);
            self.put(format_args!("<path d=\"M{x} {TOP}V{}\" stroke=\"#e4e4e4\"/>", bottom + 4.0));
            self.text((x, bottom + 18.0), "text-anchor=\"middle\"", &label);
        }
        self.put(format_args!("<path d=\"M12 {bottom}H{RIGHT}\" stroke=\"#999\"/>"));
        self.text(
            ((LEFT + RIGHT) / 2.0, bottom + 37.0),
            "text-anchor=\"middle\" fill=\"#666\"",
            "time in seconds",
        );
    }

    fn lane(&mut self, lane: &Row<'_>, is_first: bool, top: f64, height: f64) {
        self.put(format_args!(
            "<g><title>{} {}</title>",
            escape(lane.title, Context::ContentOrQuotes),
            escape(lane.subtitle, Context::ContentOrQuotes)
        ));
        let (edge, colour) = if is_first { (12.0, "#999") } else { (LEFT, "#e4e4e4") };
        self.put(format_args!(
            "<path d=\"M{edge} {}H{RIGHT}\" stroke=\"{colour}\"/>",
            top - MARGIN
        ));
        let (middle, has_both) = (top + height / 2.0 + 4.0, is_first && !lane.subtitle.is_empty());
        if is_first {
            let (outer, own) = match lane.title.rsplit_once('.') {
                Some(parts) if height > 40.0 && lane.title.chars().count() > 24 => parts,
                _ => ("", lane.title),
            };
            if !outer.is_empty() {
                self.text((12.0, middle - 24.0), "fill=\"#555\"", &tail(outer, 26));
            }
            self.text(
                (12.0, middle - if has_both { 8.0 } else { 0.0 }),
                "font-weight=\"bold\"",
                &tail(own, 24),
            );
        }
        self.text(
            (22.0, middle + if has_both { 8.0 } else { 0.0 }),
            "fill=\"#555\"",
            &shorten(lane.subtitle, 25),
        );
        if let Some(series) = lane.series {
            let seen = series.lane(self.time.values, RIGHT - LEFT);
            self.states(&seen, top, height);
            self.ticks(&seen, top, height);
            self.curve(&seen, CURVE, top, height);
        }
        let (above, below) = if lane.series.is_some() {
            (top - 1.0, top + height + 1.0)
        } else {
            (top + 5.0, top + 7.0)
        };
        self.marks(lane.marks, TransitionKind::External, above);
        self.marks(lane.marks, TransitionKind::Internal, below);
        self.put(format_args!("</g>"));
    }

    /// Draws curves in one lane, with their legend where other lanes have their captions.
    fn overlay(&mut self, rows: &[Row<'_>], top: f64, height: f64) {
        self.put(format_args!("<path d=\"M12 {}H{RIGHT}\" stroke=\"#999\"/>", top - MARGIN));
        let lanes = overlay::lanes(rows, Axis { pixels: (0.0, RIGHT - LEFT), ..self.time }, 8);
        self.ticks(&lanes[0], top, height);
        let mut y = top + LEGEND_LINE / 2.0;
        for (nth, (row, lane)) in rows.iter().zip(&lanes).enumerate() {
            let (name, stroke) = (curve_name(row), overlay::stroke(nth));
            self.put(format_args!("<g><title>{}</title>", escape(&name, Context::ContentOrQuotes)));
            self.put(format_args!("<path d=\"M12 {y}h18\" {stroke} stroke-width=\"2.4\"/>"));
            for line in legend(row) {
                self.text((35.0, y + 4.0), "", &line);
                y += LEGEND_LINE;
            }
            self.curve(lane, &stroke, top, height);
            self.put(format_args!("</g>"));
        }
    }

    fn states(&mut self, lane: &Lane, top: f64, height: f64) {
        for stretch in &lane.states {
            let (left, width) =
                (tenth(LEFT + stretch.pixels.0), tenth(stretch.pixels.1 - stretch.pixels.0));
            let fill = self.palette.fill(stretch);
            let shape = format!(
                "<rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" fill=\"#{fill:06x}\""
            );
            let (Some(label), (start, end)) = (&stretch.text, stretch.times) else {
                self.put(format_args!("{shape}/>"));
                continue;
            };
            let title = escape(&shorten(label, 200), Context::ContentOrQuotes);
            self.put(format_args!(
                "{shape} stroke=\"#777\" stroke-width=\"0.6\"><title>{title} from {start} s to {end} s</title></rect>"
            ));
            let room = ((width - 2.0) / LETTER) as usize;
            if room >= label.chars().count().min(3) {
                self.text(
                    (tenth(left + width / 2.0), top + height / 2.0 + 4.0),
                    "text-anchor=\"middle\"",
                    &shorten(label, room),
                );
            }
        }
    }

    fn ticks(&mut self, lane: &Lane, top: f64, height: f64) {
        let y = |share: f64| tenth(top + height * (1.0 - share));
        for (share, label) in &lane.ticks {
            self.put(format_args!(
                "<path d=\"M{} {}H{RIGHT}\" stroke=\"#eee\"/>",
                LEFT - 3.0,
                y(*share)
            ));
            self.text(
                (LEFT - 6.0, y(*share) + 3.5),
                "text-anchor=\"end\" font-size=\"10\" fill=\"#666\"",
                label,
            );
        }
    }

    fn curve(&mut self, lane: &Lane, stroke: &str, top: f64, height: f64) {
        let y = |share: f64| tenth(top + height * (1.0 - share));
        let points = lane.curve.iter().flat_map(|piece| piece.iter().enumerate());
        let path: String = points
            .map(|(nth, (x, share))| {
                format!("{}{} {}", if nth == 0 { 'M' } else { 'L' }, tenth(LEFT + x), y(*share))
            })
            .collect();
        if !path.is_empty() {
            self.put(format_args!("<path d=\"{path}\" fill=\"none\" {stroke} stroke-width=\"1.6\" stroke-linejoin=\"round\"/>"));
        }
    }

    /// Draws the marks of one kind. Marks that would overlap are drawn as one.
    fn marks(&mut self, marks: &[Mark], kind: TransitionKind, y: f64) {
        let mut free_from = f64::NEG_INFINITY;
        for Mark { time, note, .. } in marks.iter().filter(|mark| mark.kind == kind) {
            let x = self.time.at(*time);
            if x >= free_from {
                free_from = x + 5.0;
                let word = if kind == TransitionKind::Internal { "internal" } else { "external" };
                self.put(format_args!(
                    "{}><title>{word} event at {time} s{}</title></path>",
                    triangle(x, y, kind),
                    escape(note, Context::ContentOrQuotes)
                ));
            }
        }
    }
}

/// The path of a row's attribute, or its expression.
fn curve_name(row: &Row<'_>) -> String {
    match row.title {
        NO_MODEL => row.subtitle.to_owned(),
        model => format!("{model}.{}", row.subtitle),
    }
}

/// A curve's name, in at most three lines that fit beside the lane. They end between words if they can.
fn legend(row: &Row<'_>) -> Vec<String> {
    const ROOM: usize = 22;
    let (name, mut lines) = (curve_name(row), Vec::<String>::new());
    let mut rest = name.as_str();
    while lines.len() < 2
        && let Some((end, _)) = rest.char_indices().nth(ROOM)
    {
        let start = &rest[..end];
        let gap = start.rfind(' ').or(start.rfind('.'));
        let (line, after) = rest.split_at(gap.map_or(end, |gap| gap + 1));
        lines.push(line.to_owned());
        rest = after;
    }
    lines.push(shorten(rest, ROOM));
    lines
}

/// An open `<path` with its tip at a point: pointing up for an internal event, and else down.
fn triangle(x: f64, y: f64, kind: TransitionKind) -> String {
    let (drop, fill) = match kind {
        TransitionKind::Internal => (6, INTERNAL),
        TransitionKind::External => (-6, EXTERNAL),
    };
    format!("<path d=\"M{x} {y}l3 {drop}h-6Z\" fill=\"{fill}\"")
}

fn tenth(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0
}

/// The end of a text, where a path has what tells it from others.
fn tail(text: &str, room: usize) -> String {
    shorten(&text.chars().rev().collect::<String>(), room).chars().rev().collect()
}

fn shorten(text: &str, room: usize) -> String {
    if text.chars().nth(room).is_none() {
        text.to_owned()
    } else {
        text.chars().take(room.saturating_sub(1)).chain(['…']).collect()
    }
}
