//! The HTML pages. The templates hold the words and the layout; this module prepares their data.

mod analysis;
mod fit;
mod overviews;
mod sites;
mod templates;
mod warnings;

pub use analysis::analysis_page;
pub use fit::fit_page;
pub use overviews::{comparison_page, reproduction_page, sheet_page};

use minijinja::value::Serde;
use minijinja::{Value, context};

use crate::{Basis, Category, Group, format};

/// What every page shows of a group's verdict.
fn verdict(group: &Group) -> Value {
    let is_listed = group.shown_category().is_some();
    let bands = group.thresholds.bands().into_iter().rev().map(|band| {
        let probability = format::probability(group.probability(band.category));
        let [colour, _] = band.colours(is_listed);
        context! { code => band.category.code(), colour, range => band.range(), probability }
    });
    context! {
        name => group.name.parse::<u64>().map_or(group.name.clone(), |_| format!("Group {}", group.name)),
        period => group.period(),
        basis => group.basis.label(),
        is_index => group.basis == Basis::TrendIndex,
        caveat => group.basis.caveat(),
        has_probabilities => group.category.is_some(),
        answer => Serde(&group.answer),
        change => format::signed_change(group.decline.median),
        limits => format::signed_limits(group.decline),
        category => group.shown_category().map(category),
        bands => bands.collect::<Vec<_>>(),
    }
}

fn category(category: Category) -> Value {
    context! {
        name => category.name(),
        code => category.code(),
        colour => category.colours()[0],
        // Only the red is too dark for dark text.
        ink => if category == Category::CriticallyEndangered { "#fff" } else { "#111" },
    }
}

/// SVG from the plotting module, which has escaped all the text in it.
fn markup(svg: String) -> Value {
    Value::from_safe_string(svg)
}
