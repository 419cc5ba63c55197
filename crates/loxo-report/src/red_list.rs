//! The names and colours of the Red List categories.

use crate::input::{Basis, Category, Group, Probabilities, Thresholds};

/// A category and the declines that fall in it.
pub(crate) struct Band {
    pub(crate) category: Category,
    /// `None` below the lowest threshold.
    pub(crate) from: Option<f64>,
    /// `None` above the highest.
    pub(crate) to: Option<f64>,
}

impl Thresholds {
    /// The bands, from the least decline to the greatest.
    pub(crate) fn bands(self) -> [Band; 4] {
        let [vu, en, cr] = [self.vu, self.en, self.cr].map(Some);
        [
            Band { category: Category::NotThreatened, from: None, to: vu },
            Band { category: Category::Vulnerable, from: vu, to: en },
            Band { category: Category::Endangered, from: en, to: cr },
            Band { category: Category::CriticallyEndangered, from: cr, to: None },
        ]
    }
}

impl Band {
    /// The changes in the band, such as `-80 to -50%`.
    pub(crate) fn range(&self) -> String {
        let number = |threshold: f64| crate::format::thousands(-100.0 * threshold);
        match (self.to.map(number), self.from.map(number)) {
            (Some(low), Some(high)) => format!("{low} to {high}%"),
            (None, Some(high)) => format!("≤ {high}%"),
            (low, None) => format!("> {}%", low.unwrap_or_default()),
        }
    }

    /// A colour and its tint. They are grey where the band stands for no category.
    pub(crate) fn colours(&self, is_category: bool) -> [&'static str; 2] {
        match self.category {
            category if is_category => category.colours(),
            Category::CriticallyEndangered | Category::Vulnerable => ["#8d999f", "#eceeef"],
            _ => ["#c3cace", "#f7f8f9"],
        }
    }
}

impl Category {
    /// The full name, such as "Endangered".
    pub fn name(self) -> &'static str {
        match self {
            Self::CriticallyEndangered => "Critically Endangered",
            Self::Endangered => "Endangered",
            Self::Vulnerable => "Vulnerable",
            Self::NotThreatened => "Not threatened",
        }
    }

    /// The short name, such as "EN". "Not threatened" has none, since NT is Near Threatened.
    pub fn code(self) -> &'static str {
        match self {
            Self::CriticallyEndangered => "CR",
            Self::Endangered => "EN",
            Self::Vulnerable => "VU",
            Self::NotThreatened => self.name(),
        }
    }

    /// The Red List's own colour, and a tint of it for backgrounds.
    pub(crate) fn colours(self) -> [&'static str; 2] {
        match self {
            Self::CriticallyEndangered => ["#d81e05", "#fbe6e3"],
            Self::Endangered => ["#fc7f3f", "#fff0e6"],
            Self::Vulnerable => ["#f9e814", "#fefbdc"],
            Self::NotThreatened => ["#60c659", "#edf8ec"],
        }
    }
}

impl Basis {
    /// What must be said before any number on this basis. Empty if nothing.
    pub fn caveat(&self) -> &'static str {
        match self {
            Self::TrendIndex => {
                "This is an index of the typical site, not a change in numbers, so it gives no Red \
                 List category. For the change in numbers, use loxo assess."
            }
            Self::Reduction { .. } => "",
        }
    }

    /// What changed.
    pub(crate) fn label(&self) -> String {
        match self {
            Self::TrendIndex => "Change in the index of the typical site".to_owned(),
            Self::Reduction { criterion } if criterion.is_empty() => "Change in numbers".to_owned(),
            Self::Reduction { criterion } => format!("Change in numbers ({criterion})"),
        }
    }
}

impl Probabilities {
    pub(crate) fn of(self, category: Category) -> f64 {
        match category {
            Category::CriticallyEndangered => self.cr,
            Category::Endangered => self.en,
            Category::Vulnerable => self.vu,
            Category::NotThreatened => self.not_threatened,
        }
    }
}

impl Group {
    /// The category to show. An index has none, whichever thresholds its median lies between.
    pub fn shown_category(&self) -> Option<Category> {
        self.category.filter(|_| self.basis != Basis::TrendIndex)
    }

    pub(crate) fn probability(&self, category: Category) -> f64 {
        self.probabilities.of(category)
    }

    pub(crate) fn period(&self) -> String {
        crate::format::period(self.from, self.to)
    }
}
