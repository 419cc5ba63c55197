//! The figures of a fit.

use crate::text::escaped;
use crate::{FitReport, format};

/// A figure that stands alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Figure {
    /// A name of lower-case ASCII letters, digits and hyphens that ends in `.svg`.
    pub file_name: String,
    /// The whole SVG document.
    pub svg: String,
}

/// Each group's decline as a line of text.
pub fn fit_figures(report: &FitReport) -> Vec<Figure> {
    let figure = |(number, group): (usize, &crate::Group)| Figure {
        file_name: format!("decline-{number}.svg"),
        svg: format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 420 40"><text y="25">{}</text></svg>"#,
            escaped(&format::interval(group.decline, format::percent))
        ),
    };
    (1..).zip(&report.groups).map(figure).collect()
}
