//! A small plotting kit: scales, axes and marks, written as SVG.
//!
//! Invariant: the SVG is well formed whatever the data. Text is escaped, and a mark with an
//! undefined coordinate is left out. It uses no ids and no style sheet, so any number of figures
//! can share a page, and each looks the same in a file of its own.

mod canvas;
mod chart;
mod path;
mod scale;

pub(crate) use canvas::{Anchor, Canvas, Font, Paint, Rect, shortened, text_width};
pub(crate) use chart::{Chart, Marker, WIDTH};
pub(crate) use path::Path;
pub(crate) use scale::Scale;

pub(crate) const INK: &str = "#1c2428";
pub(crate) const MUTED: &str = "#566268";
pub(crate) const GRID: &str = "#e3e7e9";
