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
    /// The declines in the band, such as `50–80%`.
    pub(crate) fn range(&self) -> String {
        let number = |threshold: f64| crate::format::thousands(100.0 * threshold);
        match (self.from.map(number), self.to.map(number)) {
            (Some(from), Some(to)) => format!("{from}–{to}%"),
            (Some(from), None) => format!("≥{from}%"),
            (None, to) => format!("<{}%", to.unwrap_or_default()),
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
    /// What the decline is a decline of.
    pub(crate) fn label(&self) -> String {
        match self {
            Self::TrendIndex => "Decline in the trend index".to_owned(),
            Self::Reduction { criterion } => format!("Reduction in numbers ({criterion})"),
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
    pub(crate) fn probability(&self, category: Category) -> f64 {
        self.probabilities.of(category)
    }

    pub(crate) fn period(&self) -> String {
        format!("{} to {}", crate::format::year(self.from), crate::format::year(self.to))
    }
}
