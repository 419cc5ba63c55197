//! SVG path data. Many marks of one kind go in one path, which keeps a page small and quick.

use std::fmt::Write;

/// A point on the canvas, from its top left corner.
pub(crate) type Point = (f64, f64);

/// How far a line may stray from its points, in canvas units.
const TOLERANCE: f64 = 0.15;

#[derive(Default)]
pub(crate) struct Path(String);

impl Path {
    pub(crate) fn data(&self) -> &str {
        &self.0
    }

    /// Adds a line through the points that are defined, if there are two.
    pub(crate) fn line(mut self, points: impl IntoIterator<Item = Point>) -> Self {
        let points: Vec<Point> = points.into_iter().filter(is_defined).collect();
        if let [first, .., _] = points[..] {
            self.step('M', first);
            self.continue_through(&points);
        }
        self
    }

    /// Adds a shape, given as path data relative to `centre`.
    pub(crate) fn shape(mut self, centre: Point, outline: &str) -> Self {
        if is_defined(&centre) {
            self.step('M', centre);
            self.0.push_str(outline);
        }
        self
    }

    /// Goes on from the first point to the last, skipping those that lie on the way.
    fn continue_through(&mut self, points: &[Point]) {
        let mut start = 0;
        for end in 1..points.len() {
            let skippable = points.get(end + 1).is_some_and(|&next| {
                points[start + 1..=end].iter().all(|&point| on_the_way(points[start], point, next))
            });
            if !skippable {
                self.step('L', points[end]);
                start = end;
            }
        }
    }

    fn step(&mut self, command: char, (x, y): Point) {
        let _ = write!(self.0, "{command}{} {}", rounded(x), rounded(y));
    }
}

fn is_defined((x, y): &Point) -> bool {
    x.is_finite() && y.is_finite()
}

/// Whether `point` lies on the line from `from` to `to`, and strictly between them from left to
/// right.
fn on_the_way(from: Point, point: Point, to: Point) -> bool {
    let along = (point.0 - from.0) / (to.0 - from.0);
    along > 0.0 && along < 1.0 && (from.1 + along * (to.1 - from.1) - point.1).abs() < TOLERANCE
}

/// A coordinate to a tenth of a unit, and within what renderers can hold.
pub(super) fn rounded(coordinate: f64) -> f64 {
    (coordinate.clamp(-1e5, 1e5) * 10.0).round() / 10.0
}
