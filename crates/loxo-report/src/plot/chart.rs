//! A canvas with a frame and two scales, drawn on in the units of the data.

use std::iter;

use super::canvas::{Anchor, Canvas, Font, Paint, Rect, shortened, text_width};
use super::path::{Path, Point};
use super::{GRID, MUTED, Scale};

/// The width of every figure. Two fit side by side on paper, and one is legible on a phone.
pub(crate) const WIDTH: f64 = 420.0;

/// The height of the tick labels and the title of the horizontal axis.
const X_AXIS_HEIGHT: f64 = 42.0;

/// A mark for a point. Kinds of point differ in shape, so that colour is never the only sign.
#[derive(Clone, Copy)]
pub(crate) enum Marker {
    /// A colour and a diameter.
    Dot(&'static str, f64),
    Cross(&'static str),
}

impl Marker {
    pub(crate) fn draw(self, canvas: &mut Canvas, centres: impl IntoIterator<Item = Point>) {
        let (outline, paint) = match self {
            Self::Dot(colour, diameter) => ("h0", Paint::Round(colour, diameter)),
            Self::Cross(colour) => ("m-3-3l6 6m0-6l-6 6", Paint::Round(colour, 1.7)),
        };
        let path = centres.into_iter().fold(Path::default(), |path, at| path.shape(at, outline));
        canvas.path(&path, paint);
    }
}

pub(crate) struct Chart {
    pub(crate) canvas: Canvas,
    pub(crate) frame: Rect,
    pub(crate) x: Scale,
    pub(crate) y: Scale,
}

impl Chart {
    /// A figure under a title and lines of plain text, any of which may be empty. Its frame is
    /// `frame_height` high, and `footer` is left free below the horizontal axis.
    pub(crate) fn new(
        titles: &[&str],
        (x, y): (Scale, Scale),
        frame_height: f64,
        footer: f64,
    ) -> Self {
        let fonts = iter::once(Font::Title).chain(iter::repeat(Font::Plain));
        let lines: Vec<_> =
            titles.iter().copied().zip(fonts).filter(|(text, _)| !text.is_empty()).collect();
        let top = 12.0 + 20.0 * lines.len() as f64;
        let height = top + frame_height + X_AXIS_HEIGHT + footer;
        let description: Vec<&str> = lines.iter().map(|line| line.0).collect();
        let mut canvas = Canvas::new(WIDTH, height, &description.join(". "));
        for (row, (text, font)) in (1..).zip(lines) {
            let text = shortened(text, font, WIDTH - 8.0);
            canvas.text((4.0, 20.0 * f64::from(row) - 2.0), Anchor::Start, font, &text);
        }

        let widths = y.ticks.iter().map(|(_, label)| text_width(label, Font::Muted) + 10.0);
        let left = 20.0 + widths.fold(0.0, f64::max).min(110.0);
        let frame = Rect { left, top, right: WIDTH - 20.0, bottom: top + frame_height };
        Self { canvas, frame, x, y }
    }

    /// Where a value of the horizontal scale is on the canvas.
    pub(crate) fn across(&self, x: f64) -> f64 {
        self.at_share(self.x.position(x))
    }

    /// The point on the canvas that is this share of the way across the frame.
    pub(crate) fn at_share(&self, share: f64) -> f64 {
        self.frame.left + share * (self.frame.right - self.frame.left)
    }

    pub(crate) fn point(&self, (x, y): Point) -> Point {
        let height = self.frame.bottom - self.frame.top;
        (self.across(x), self.frame.bottom - self.y.position(y) * height)
    }

    /// The baseline of the first line of the footer.
    pub(crate) fn footer(&self) -> f64 {
        self.frame.bottom + X_AXIS_HEIGHT + 14.0
    }

    /// Draws the grid, the ticks and the titles of both axes.
    pub(crate) fn axes(&mut self, x_title: &str, y_title: &str) {
        let Rect { left, top, right, bottom } = self.frame;
        let mut grid = Path::default();
        for (value, label) in &self.y.ticks {
            let (_, y) = self.point((0.0, *value));
            grid = grid.line([(left, y), (right, y)]);
            self.canvas.text((left - 6.0, y + 4.5), Anchor::End, Font::Muted, label);
        }
        self.canvas.path(&grid, Paint::Line(GRID, 1.0));

        let mut axis = Path::default().line([(left, bottom), (right, bottom)]);
        let mut taken = Vec::new();
        for (value, label) in &self.x.ticks {
            let (x, half) = (self.across(*value), text_width(label, Font::Muted) / 2.0 + 1.0);
            axis = axis.shape((x, bottom), "v4");
            let centre = x.max(half).min(WIDTH - half);
            if taken.iter().all(|&(start, end)| centre + half < start || centre - half > end) {
                taken.push((centre - half, centre + half));
                self.canvas.text((centre, bottom + 18.0), Anchor::Middle, Font::Muted, label);
            }
        }
        self.canvas.path(&axis, Paint::Line(MUTED, 1.0));

        let x_title = shortened(x_title, Font::Plain, right - left + 30.0);
        let below = ((left + right) / 2.0, bottom + if taken.is_empty() { 22.0 } else { 36.0 });
        self.canvas.text(below, Anchor::Middle, Font::Plain, &x_title);
        let y_title = shortened(y_title, Font::Plain, bottom - top + 24.0);
        self.canvas.text((14.0, (top + bottom) / 2.0), Anchor::Upright, Font::Plain, &y_title);
    }

    /// Draws lines through each list of points, or fills them in.
    pub(crate) fn lines<L>(&mut self, lines: impl IntoIterator<Item = L>, paint: Paint)
    where
        L: IntoIterator<Item = Point>,
    {
        let path = self.path_of(lines);
        self.canvas.path(&path, paint);
    }

    /// As [`lines`](Self::lines), for lines that may run beyond the frame.
    pub(crate) fn clipped_lines<L>(&mut self, lines: impl IntoIterator<Item = L>, paint: Paint)
    where
        L: IntoIterator<Item = Point>,
    {
        let path = self.path_of(lines);
        self.canvas.clipped(self.frame, |canvas| canvas.path(&path, paint));
    }

    pub(crate) fn markers(&mut self, points: impl IntoIterator<Item = Point>, marker: Marker) {
        let centres: Vec<Point> = points.into_iter().map(|point| self.point(point)).collect();
        marker.draw(&mut self.canvas, centres);
    }

    /// Draws a line across the whole frame.
    pub(crate) fn level(&mut self, y: f64, paint: Paint) {
        let (_, y) = self.point((0.0, y));
        self.canvas.line((self.frame.left, y), (self.frame.right, y), paint);
    }

    /// Names the markers in the footer, on as many lines as they need.
    pub(crate) fn legend(&mut self, entries: &[(Marker, String)]) {
        let (mut x, mut y) = (12.0, self.footer());
        for (marker, label) in entries {
            // Where Helvetica and Arial are missing, the font that stands in is wider.
            let width = 1.1 * text_width(label, Font::Plain);
            if x > 12.0 && x + width > WIDTH {
                (x, y) = (12.0, y + 18.0);
            }
            marker.draw(&mut self.canvas, [(x, y - 4.5)]);
            self.canvas.text((x + 9.0, y), Anchor::Start, Font::Plain, label);
            x += width + 20.0;
        }
    }

    pub(crate) fn finish(self) -> String {
        self.canvas.finish()
    }

    fn path_of<L: IntoIterator<Item = Point>>(&self, lines: impl IntoIterator<Item = L>) -> Path {
        lines.into_iter().fold(Path::default(), |path, line| {
            path.line(line.into_iter().map(|point| self.point(point)))
        })
    }
}
