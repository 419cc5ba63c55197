//! What became of each row.

use serde::Serialize;

/// The fate of an input row, in the order in which the rules are applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// A total, a footnote, or a row of headings or units.
    NotData,
    /// Has a value that cannot be right, and `skip_invalid` was set.
    Invalid,
    /// Lacks a site, year or count, or an area or country where others have one.
    Incomplete,
    /// The same survey as another row.
    Duplicate,
    /// Of type `EXTR`.
    Extrapolated,
    /// Of reliability E, and above the largest count allowed for it.
    LowReliability,
    /// A zone of a site that was counted as a whole at the same time.
    Overlapping,
    /// Added to the site's other zones or parts to make one survey.
    Summed,
    /// One of the counts whose mean is a survey.
    Averaged,
    /// Not the highest count of its date or year, where that was asked for.
    NotHighest,
    /// Far from the site's usual area, under the IUCN rules.
    AreaOutlier,
    /// After the last year to keep.
    OutsideYears,
    /// Left out by a filter.
    Filtered,
    /// At a site with no positive count left.
    AllZeroSite,
    /// In a group that the model could not fit.
    NoTrend,
    /// Used as it is.
    Kept,
}

impl Outcome {
    /// The word used in audit.csv.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What it means, in a few plain words.
    pub fn meaning(self) -> &'static str {
        self.words().1
    }

    /// Whether the row's count is part of a cleaned survey.
    pub fn is_used(self) -> bool {
        matches!(self, Self::Kept | Self::Summed | Self::Averaged)
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::NotData => ("not_data", "a total, a footnote or a row of headings"),
            Self::Invalid => ("invalid", "has a value that cannot be right"),
            Self::Incomplete => ("incomplete", "a value that is needed is missing"),
            Self::Duplicate => ("duplicate", "the same survey as another row"),
            Self::Extrapolated => ("extrapolated", "an extrapolation, not a survey"),
            Self::LowReliability => ("low_reliability", "a large count with reliability E"),
            Self::Overlapping => ("overlapping", "a zone of a site that was counted as a whole"),
            Self::Summed => ("summed", "added to other zones or parts, and used"),
            Self::Averaged => ("averaged", "part of a mean, which is used"),
            Self::NotHighest => ("not_highest", "a higher count of its date or year is used"),
            Self::AreaOutlier => ("area_outlier", "far from the site's usual area"),
            Self::OutsideYears => ("outside_years", "after the last year asked for"),
            Self::Filtered => ("filtered", "not among the rows that were selected"),
            Self::AllZeroSite => ("all_zero_site", "the site has no count above zero"),
            Self::NoTrend => ("no_trend", "the group or site has too little data for a trend"),
            Self::Kept => ("kept", "used as it is"),
        }
    }
}
