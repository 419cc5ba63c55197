//! An SVG document, drawn on in its own coordinates.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;

use super::path::{Path, Point, rounded};
use super::{INK, MUTED};
use crate::text::{escaped, printable};

#[derive(Clone, Copy)]
pub(crate) struct Rect {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) right: f64,
    pub(crate) bottom: f64,
}

/// A colour, and for lines their width.
#[derive(Clone, Copy)]
pub(crate) enum Paint {
    Fill(&'static str),
    Line(&'static str, f64),
    Dashed(&'static str, f64),
    /// A line with round ends, so that one of no length is a dot.
    Round(&'static str, f64),
}

#[derive(Clone, Copy)]
pub(crate) enum Font {
    Title,
    Strong,
    Plain,
    Muted,
}

impl Font {
    const SIZE: f64 = 13.0;
    const TITLE_SIZE: f64 = 15.0;
}

#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and turned to read upwards.
    Upright,
}

pub(crate) struct Canvas(String);

impl Canvas {
    /// A figure on a white ground. `description` is what a screen reader says of it.
    pub(crate) fn new(width: f64, height: f64, description: &str) -> Self {
        Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
             width=\"{width}\" height=\"{height}\" role=\"img\" aria-label=\"{}\" \
             font-family=\"Helvetica,Arial,sans-serif\" font-size=\"{}\" fill=\"{MUTED}\">\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>",
            escaped(&printable(description)),
            Font::SIZE,
        ))
    }

    /// A small picture within a page, which says nothing that the text beside it does not.
    pub(crate) fn inline(width: f64, height: f64) -> Self {
        Self(format!("<svg viewBox=\"0 0 {width} {height}\" aria-hidden=\"true\">"))
    }

    pub(crate) fn finish(self) -> String {
        self.0 + "</svg>"
    }

    pub(crate) fn path(&mut self, path: &Path, paint: Paint) {
        if path.data().is_empty() {
            return;
        }
        let stroke = |colour, width, style| {
            format!(r#"fill="none" stroke="{colour}" stroke-width="{width}"{style}"#)
        };
        let attributes = match paint {
            Paint::Fill(colour) => format!(r#"fill="{colour}""#),
            Paint::Line(colour, width) => stroke(colour, width, r#" stroke-linejoin="round""#),
            Paint::Dashed(colour, width) => stroke(colour, width, r#" stroke-dasharray="5 4""#),
            Paint::Round(colour, width) => stroke(colour, width, r#" stroke-linecap="round""#),
        };
        let _ = write!(self.0, r#"<path d="{}" {attributes}/>"#, path.data());
    }

    pub(crate) fn line(&mut self, from: Point, to: Point, paint: Paint) {
        self.path(&Path::default().line([from, to]), paint);
    }

    pub(crate) fn rect(&mut self, Rect { left, top, right, bottom }: Rect, colour: &'static str) {
        if left < right && top < bottom {
            let corners = [(left, top), (right, top), (right, bottom), (left, bottom)];
            self.path(&Path::default().line(corners), Paint::Fill(colour));
        }
    }

    /// Writes one line of text with its baseline through `(x, y)`.
    pub(crate) fn text(&mut self, (x, y): Point, anchor: Anchor, font: Font, text: &str) {
        if text.is_empty() || !(x + y).is_finite() {
            return;
        }
        let (x, y) = (rounded(x), rounded(y));
        let place = match anchor {
            Anchor::Start => format!(r#"x="{x}" y="{y}""#),
            Anchor::Middle => format!(r#"x="{x}" y="{y}" text-anchor="middle""#),
            Anchor::End => format!(r#"x="{x}" y="{y}" text-anchor="end""#),
            Anchor::Upright => {
                format!(r#"transform="translate({x} {y})rotate(-90)" text-anchor="middle""#)
            }
        };
        let style = match font {
            Font::Title => {
                format!(r#" fill="{INK}" font-weight="700" font-size="{}""#, Font::TITLE_SIZE)
            }
            Font::Strong => format!(r#" fill="{INK}" font-weight="700""#),
            Font::Plain => format!(r#" fill="{INK}""#),
            Font::Muted => String::new(),
        };
        let _ = write!(self.0, "<text {place}{style}>{}</text>", escaped(&printable(text)));
    }

    /// Hides whatever `draw` puts outside `area`.
    pub(crate) fn clipped(&mut self, area: Rect, draw: impl FnOnce(&mut Self)) {
        let [x, y, width, height] =
            [area.left, area.top, area.right - area.left, area.bottom - area.top].map(rounded);
        let _ = write!(
            self.0,
            r#"<svg x="{x}" y="{y}" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">"#
        );
        draw(self);
        self.0.push_str("</svg>");
    }
}

/// About how wide `text` is drawn. The reader's fonts are unknown, so this errs on the wide side.
pub(crate) fn text_width(text: &str, font: Font) -> f64 {
    let ems = |character: char| match character {
        ' ' | ',' | '.' | ':' | ';' | '-' | '(' | ')' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' => 0.32,
        'M' | 'W' | 'm' | 'w' | '%' | '@' | '…' => 0.92,
        _ if character.is_uppercase() => 0.72,
        _ => 0.57 * character.width().unwrap_or(1) as f64,
    };
    let size = match font {
        Font::Title => 1.06 * Font::TITLE_SIZE,
        Font::Strong => 1.06 * Font::SIZE,
        Font::Plain | Font::Muted => Font::SIZE,
    };
    size * text.chars().map(ems).sum::<f64>()
}

/// `text`, cut short with an ellipsis if it is wider than `width`.
pub(crate) fn shortened(text: &str, font: Font, width: f64) -> String {
    if text_width(text, font) <= width {
        return text.to_owned();
    }
    let mut used = text_width("…", font);
    let fits = |character: &char| {
        used += text_width(character.encode_utf8(&mut [0; 4]), font);
        used <= width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}
