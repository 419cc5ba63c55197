//! What a column can be for, and the headings that say so.

use std::str::FromStr;

use serde::Serialize;

use crate::log::quoted;
use crate::table::{Heading, letters_and_digits};

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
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
}

/// Each role, its name, and the keys of its headings with the preferred ones first.
const ROLES: [(Role, &str, &[&str]); 18] = [
    (Role::Site, "site", &["site", "inputzone2", "sitename", "siteid", "sitecode", "location"]),
    (Role::Zone, "zone", &["inputzone", "zone"]),
    (Role::Year, "year", &["year", "surveyyear", "annee", "date", "surveydate", "time"]),
    (Role::Month, "month", &["month", "mois"]),
    (Role::Count, "count", &["count", "estimate", "surveycount", "populationestimate", "effectif"]),
    (Role::Area, "area", &["area", "surveyarea", "areasurveyed", "surveyedarea", "superficie"]),
    (Role::Country, "country", &["country", "pays"]),
    (Role::Species, "species", &["species", "espece"]),
    (Role::Region, "region", &["region", "newregion", "partition"]),
    (Role::Type, "type", &["type", "surveytype"]),
    (Role::Reliability, "reliability", &["reliability", "reliab", "surveyreliability"]),
    (Role::Repeat, "repeat", &["repeat"]),
    (Role::Cv, "cv", &["cv", "cvpercent", "coefficientofvariation"]),
    (Role::Se, "se", &["se", "stderr", "stderror", "standarderror", "countse", "estimatese"]),
    (Role::LogSe, "log_se", &["logse", "selog"]),
    (Role::HalfWidth, "half_width", &["95cl", "cl95", "halfwidth"]),
    (Role::Lower, "lower", &["lower", "lower95", "lowercl", "lowerci", "lower95cl", "lcl"]),
    (Role::Upper, "upper", &["upper", "upper95", "uppercl", "upperci", "upper95cl", "ucl"]),
];

impl Role {
    pub(super) const COUNT: usize = ROLES.len();

    /// The ways of giving a survey's error. A row's first filled one is used.
    pub(super) const ERRORS: [Self; 6] =
        [Self::Cv, Self::Se, Self::LogSe, Self::HalfWidth, Self::Lower, Self::Upper];

    /// The word for this role in `--column ROLE=HEADING`.
    pub fn name(self) -> &'static str {
        ROLES[self as usize].1
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        ROLES.iter().map(|&(role, ..)| role)
    }

    /// The role that a heading suggests, and its rank among that role's headings.
    pub(super) fn suggested_by(heading: &Heading) -> Option<(Self, usize)> {
        let (role, rank) = ROLES.iter().find_map(|&(role, _, keys)| {
            let fits = |key: &&str| match heading.key.strip_prefix(key) {
                Some(unit) => unit.is_empty() || (role == Self::Area && area_unit(unit).is_some()),
                None => false,
            };
            Some((role, keys.iter().position(fits)?))
        })?;
        // "SE (log)" and "Lower (90%)" do not mean what their first word does.
        match (role, heading.unit.as_str()) {
            (Self::Se, "log" | "logscale") => Some((Self::LogSe, rank)),
            (Self::Se, _) if heading.is_percentage() => Some((Self::Cv, rank + ROLES.len())),
            (Self::HalfWidth, "") if heading.text.matches('%').count() > 1 => None,
            (_, "" | "95" | "95cl" | "95ci" | "percent") => Some((role, rank)),
            _ => (!Self::ERRORS.contains(&role)).then_some((role, rank)),
        }
    }
}

impl FromStr for Role {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let wanted = letters_and_digits(text);
        Self::all().find(|role| letters_and_digits(role.name()) == wanted).ok_or_else(|| {
            let roles: Vec<_> = Self::all().map(Self::name).collect();
            format!("{} is not a role; the roles are {}", quoted(text), roles.join(", "))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct AreaUnit {
    pub name: &'static str,
    pub km2: f64,
}

pub(super) const KM2: AreaUnit = AreaUnit { name: "km²", km2: 1.0 };

/// The unit that some letters and digits name, such as `inha` or `sqmi`.
pub(super) fn area_unit(key: &str) -> Option<AreaUnit> {
    let key = ["in", "en"].iter().find_map(|word| key.strip_prefix(word)).unwrap_or(key);
    let root = ["square", "sq"].iter().find_map(|word| key.strip_prefix(word));
    let root = root.or_else(|| ["2", "sq", "squared"].iter().find_map(|end| key.strip_suffix(end)));
    let (name, km2) = match root.unwrap_or(key).trim_end_matches('s') {
        // The "a" is what is left of a superscript that went through the wrong encoding.
        "km" | "kma" | "kilometre" | "kilometer" => return Some(KM2),
        "ha" | "hectare" => ("hectares", 0.01),
        "mi" | "mile" => ("square miles", 2.589_988_110_336),
        "acre" => ("acres", 0.004_046_856_422_4),
        "m" | "metre" | "meter" if root.is_some() => ("square metres", 1e-6),
        _ => return None,
    };
    Some(AreaUnit { name, km2 })
}

/// The unit in a heading's brackets, or in its last words.
pub(super) fn area_unit_of(heading: &Heading) -> Option<AreaUnit> {
    if !heading.unit.is_empty() {
        return area_unit(&heading.unit);
    }
    let text = &heading.text;
    let word_starts = text.char_indices().filter(|(_, c)| !c.is_alphanumeric()).map(|(at, _)| at);
    let last_words = [0].into_iter().chain(word_starts).map(|at| letters_and_digits(&text[at..]));
    let known = ROLES[Role::Area as usize].2.iter().filter_map(|key| heading.key.strip_prefix(key));
    known.map(str::to_owned).chain(last_words).find_map(|key| area_unit(&key))
}
