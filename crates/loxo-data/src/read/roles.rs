//! What a column can be for, and the headings that say so.

use crate::Role;
use crate::table::{Heading, letters_and_digits};

/// Each role, and the keys of its headings with the preferred ones first.
const ROLES: [(Role, &[&str]); 21] = [
    (Role::Site, &["site", "inputzone2", "sitename", "siteid", "sitecode", "location"]),
    (Role::Zone, &["inputzone", "zone"]),
    (Role::Year, &["year", "surveyyear", "annee", "date", "surveydate", "time"]),
    (Role::Month, &["month", "mois"]),
    (Role::Count, &["count", "estimate", "surveycount", "populationestimate", "effectif"]),
    (Role::Area, &["area", "surveyarea", "areasurveyed", "surveyedarea", "superficie"]),
    (Role::Country, &["country", "pays"]),
    (Role::Species, &["species", "espece"]),
    (Role::Region, &["region", "newregion", "partition"]),
    (Role::Type, &["type", "surveytype"]),
    (Role::Reliability, &["reliability", "reliab", "surveyreliability"]),
    (Role::Repeat, &["repeat"]),
    (Role::Cv, &["cv", "cvpercent", "coefficientofvariation"]),
    (Role::Se, &["se", "stderr", "stderror", "standarderror", "countse", "estimatese"]),
    (Role::LogSe, &["logse", "selog"]),
    (Role::HalfWidth, &["95cl", "cl95", "halfwidth"]),
    (Role::Lower, &["lower", "lower95", "lowercl", "lowerci", "lower95cl", "lcl"]),
    (Role::Upper, &["upper", "upper95", "uppercl", "upperci", "upper95cl", "ucl"]),
    // Only a model that has a use for these looks for their headings.
    (Role::Effort, &[]),
    (Role::Method, &[]),
    (Role::Subpopulation, &[]),
];

pub(super) const COUNT: usize = ROLES.len();

/// The ways of giving a survey's error. A row's first filled one is used.
pub(super) const ERRORS: [Role; 6] =
    [Role::Cv, Role::Se, Role::LogSe, Role::HalfWidth, Role::Lower, Role::Upper];

pub(super) fn all() -> impl Iterator<Item = Role> {
    ROLES.iter().map(|&(role, ..)| role)
}

/// The role that a heading suggests, and its rank among that role's headings.
pub(super) fn suggested_by(heading: &Heading) -> Option<(Role, usize)> {
    let (role, rank) = ROLES.iter().find_map(|&(role, keys)| {
        let fits = |key: &&str| match heading.key.strip_prefix(key) {
            Some(unit) => unit.is_empty() || (role == Role::Area && area_unit(unit).is_some()),
            None => false,
        };
        Some((role, keys.iter().position(fits)?))
    })?;
    // "SE (log)" and "Lower (90%)" do not mean what their first word does.
    match (role, heading.unit.as_str()) {
        (Role::Se, "log" | "logscale") => Some((Role::LogSe, rank)),
        (Role::Se, _) if heading.is_percentage() => Some((Role::Cv, rank + ROLES.len())),
        (Role::HalfWidth, "") if heading.text.matches('%').count() > 1 => None,
        (_, "" | "95" | "95cl" | "95ci" | "percent") => Some((role, rank)),
        _ => (!ERRORS.contains(&role)).then_some((role, rank)),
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
    let known = ROLES[Role::Area as usize].1.iter().filter_map(|key| heading.key.strip_prefix(key));
    known.map(str::to_owned).chain(last_words).find_map(|key| area_unit(&key))
}
