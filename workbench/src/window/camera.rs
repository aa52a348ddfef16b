//! Which part of a scene the canvas shows.

use harelay::diagrams::{Point, Rect};

const MARGIN: f64 = 8.0;
const CLOSEST: f64 = 5.0;

#[derive(Debug, Default)]
pub(super) struct Camera {
    pub(super) scale: f64,
    /// Where the scene's corner is on the canvas.
    offset: Point,
    pub(super) canvas: Point,
    scene: Point,
    /// Until the user moves the camera, the whole scene stays in view whatever changes.
    has_been_moved: bool,
}

impl Camera {
    /// Takes the size of the scene. A camera that the user has moved stays where it is.
    pub(super) fn frame(&mut self, size: Point) {
        self.scene = size;
        if !self.has_been_moved {
            self.fit();
        }
    }

    pub(super) fn resize(&mut self, canvas: Point) {
        self.canvas = canvas;
        self.frame(self.scene);
    }

    pub(super) fn fit(&mut self) {
        self.scale = self.fitting_scale();
        let centred = |canvas: f64, scene: f64| ((canvas - scene * self.scale) / 2.0).round();
        self.offset = Point {
            x: centred(self.canvas.x, self.scene.x),
            y: centred(self.canvas.y, self.scene.y),
        };
        self.has_been_moved = false;
    }

    pub(super) fn pan(&mut self, by: Point) {
        self.offset = self.offset + by;
        self.has_been_moved = true;
    }

    /// Zooms so that what is at `centre` stays there.
    pub(super) fn zoom(&mut self, factor: f64, centre: Point) {
        let scale = (self.scale * factor).clamp(self.fitting_scale() / 2.0, CLOSEST);
        let moved = |offset: f64, centre: f64| centre + (offset - centre) * scale / self.scale;
        self.offset =
            Point { x: moved(self.offset.x, centre.x), y: moved(self.offset.y, centre.y) };
        self.scale = scale;
        self.has_been_moved = true;
    }

    pub(super) fn on_canvas(&self, Point { x, y }: Point) -> Point {
        self.offset + Point { x: x * self.scale, y: y * self.scale }
    }

    /// A rectangle of the scene on the canvas; `None` if none of it is in view.
    pub(super) fn rect(&self, Rect { corner, size }: Rect) -> Option<Rect> {
        let seen = Rect {
            corner: self.on_canvas(corner),
            size: Point { x: size.x * self.scale, y: size.y * self.scale },
        };
        if seen.overlaps(self.window()) { Some(seen) } else { None }
    }

    /// The point of the scene that is at a point of the canvas; `None` outside the canvas.
    pub(super) fn in_scene(&self, at: Point) -> Option<Point> {
        if !self.window().contains(at) {
            return None;
        }
        Some(Point {
            x: (at.x - self.offset.x) / self.scale,
            y: (at.y - self.offset.y) / self.scale,
        })
    }

    pub(super) fn window(&self) -> Rect {
        Rect { corner: Point::default(), size: self.canvas }
    }

    fn fitting_scale(&self) -> f64 {
        let ratio = |canvas: f64, scene: f64| (canvas - 2.0 * MARGIN).max(1.0) / scene.max(1.0);
        ratio(self.canvas.x, self.scene.x).min(ratio(self.canvas.y, self.scene.y)).min(1.25)
    }
}
