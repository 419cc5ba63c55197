//! Terminal tables, SVG figures and HTML pages.
//!
//! This crate knows nothing of how results were made: it shows the numbers it is given. Each page
//! is one file that loads nothing and reads without JavaScript. Users' text stays text everywhere,
//! and no number, however odd, makes a page or a figure fail.
//!
//! ```
//! use loxo_report::{Category, FitReport, Group, fit_page};
//!
//! let forest = Group {
//!     name: "forest".into(),
//!     from: 1984.0,
//!     to: 2015.0,
//!     decline: [0.58, 0.86, 0.98].into(),
//!     category: Some(Category::CriticallyEndangered),
//!     ..Default::default()
//! };
//! let report = FitReport { groups: vec![forest], converged: true, ..Default::default() };
//! assert!(fit_page(&report)?.contains("-98% to -58%"));
//! # Ok::<(), loxo_report::ReportError>(())
//! ```

mod figures;
pub mod format;
mod input;
mod pages;
mod plot;
mod red_list;
mod table;
mod text;

pub use figures::{Figure, analysis_figures, fit_figures};
pub use input::*;
pub use pages::{analysis_page, comparison_page, fit_page, reproduction_page, sheet_page};
pub use table::Table;
pub use text::printable;

/// Why a report cannot be read or shown.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// The stored report is of a version that this release does not know.
    #[error("the stored report has format {found}, which needs a newer release of loxo")]
    UnknownFormat {
        /// The version it declares.
        found: u32,
    },
    /// The stored report is damaged.
    #[error("the stored report is damaged")]
    Json(#[from] serde_json::Error),
    /// A built-in template is at fault.
    #[error("the page could not be rendered")]
    Template(#[from] minijinja::Error),
}
