//! What a column of a survey table can be for.

use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What a column holds.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// The population that is followed over time.
    Site,
    /// A part of a site.
    Zone,
    /// A year or a date.
    Year,
    /// A month's number or name, or a date.
    Month,
    /// The count or estimate.
    Count,
    /// The area surveyed.
    Area,
    /// The site's country.
    Country,
    /// The site's species.
    Species,
    /// The site's region.
    Region,
    /// The survey's type, where `EXTR` is an extrapolation.
    Type,
    /// A grade from A to E.
    Reliability,
    /// Tells apart two surveys that are otherwise the same.
    Repeat,
    /// The standard error as a fraction of the count.
    Cv,
    /// The standard error of the count.
    Se,
    /// The standard error of the count's logarithm.
    LogSe,
    /// Half the width of the count's 95% interval.
    HalfWidth,
    /// The count's lower 95% limit.
    Lower,
    /// The count's upper 95% limit.
    Upper,
    /// How hard the site was searched, in any one unit.
    Effort,
    /// How or by whom the count was made.
    Method,
    /// The subpopulation that the site is part of.
    Subpopulation,
}

const NAMES: [(Role, &str); 21] = [
    (Role::Site, "site"),
    (Role::Zone, "zone"),
    (Role::Year, "year"),
    (Role::Month, "month"),
    (Role::Count, "count"),
    (Role::Area, "area"),
    (Role::Country, "country"),
    (Role::Species, "species"),
    (Role::Region, "region"),
    (Role::Type, "type"),
    (Role::Reliability, "reliability"),
    (Role::Repeat, "repeat"),
    (Role::Cv, "cv"),
    (Role::Se, "se"),
    (Role::LogSe, "log_se"),
    (Role::HalfWidth, "half_width"),
    (Role::Lower, "lower"),
    (Role::Upper, "upper"),
    (Role::Effort, "effort"),
    (Role::Method, "method"),
    (Role::Subpopulation, "subpopulation"),
];

impl Role {
    /// The word for this role in `--column ROLE=HEADING`.
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }
}

impl FromStr for Role {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let key = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let known = NAMES.iter().find(|(_, name)| key(name) == key(text));
        known.map(|&(role, _)| role).ok_or_else(|| {
            format!("{text:?} is not a role; the roles are {}", NAMES.map(|(_, n)| n).join(", "))
        })
    }
}
