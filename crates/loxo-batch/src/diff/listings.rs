//! The proposed listings that changed, and why.

use loxo_core::steps::{finding, in_short};
use loxo_report::format::counted;
use loxo_schema::{CriterionResult, Failure, Listing, RedListCategory};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::figures::{STANDARD_ERRORS, effective_draws};
use super::surveys::{Survey, SurveyChanges};
use super::{Side, paired};

/// A group whose category or code is not what it was.
#[derive(Debug, Serialize)]
pub(super) struct ListingChange {
    pub group: String,
    /// None where it had no listing, or no category.
    pub old: Option<RedListCategory>,
    pub new: Option<RedListCategory>,
    /// Such as `VU A2b`.
    pub was: String,
    pub is: String,
    /// Whether the probability of some category moved by more than Monte Carlo error.
    pub exceeds_mc_error: Option<bool>,
    /// What changed in its surveys and statements, and then in its criteria.
    pub why: Vec<String>,
}

fn typed<T: DeserializeOwned>(side: &Side, name: &str) -> Vec<T> {
    side.list(name).iter().filter_map(|one| T::deserialize(one).ok()).collect()
}

pub(super) fn changes(sides: &[Side; 2], surveys: Option<&SurveyChanges>) -> Vec<ListingChange> {
    let [old, new] = sides.each_ref().map(|side| typed::<Listing>(side, "listing"));
    let criteria = sides.each_ref().map(|side| typed::<CriterionResult>(side, "criteria"));
    let failures = sides.each_ref().map(|side| typed::<Failure>(side, "failures"));
    let change = |pair: [Option<&Listing>; 2]| {
        let group = &pair[1].or(pair[0])?.group;
        let [was, is] = pair.map(|listing| listing.map_or("no result".to_owned(), in_short));
        let [before, after] = pair.map(|listing| listing.map(|one| (one.category, &one.code)));
        (before != after).then_some(())?;
        let mut why = Vec::from_iter(surveys.and_then(|surveys| of_surveys(surveys, group)));
        let mut exceeds_mc_error = None;
        match pair {
            [Some(old), Some(new)] => {
                why.extend(of_statements([old, new]));
                if why.is_empty() {
                    why.push("its surveys and statements are the same".into());
                }
                why.extend(of_criteria(&criteria, [old, new]));
                exceeds_mc_error = has_moved(sides, [old, new]);
            }
            [old, _] => {
                let failed =
                    failures[usize::from(old.is_some())].iter().find(|one| one.group == *group);
                why = vec![match (old, failed) {
                    (Some(_), Some(failure)) => format!("it failed: {}", failure.message),
                    (Some(_), None) => "it is no longer in the counts".into(),
                    (None, Some(_)) => "it had failed".into(),
                    (None, None) => "it is new".into(),
                }];
            }
        }
        let [old, new] = pair.map(|listing| listing?.category);
        Some(ListingChange { group: group.clone(), old, new, was, is, exceeds_mc_error, why })
    };
    paired(&old, &new, |listing| listing.group.clone()).into_iter().filter_map(change).collect()
}

fn of_surveys(surveys: &SurveyChanges, group: &str) -> Option<String> {
    let is_own = |survey: &&Survey| survey.group.as_ref().is_none_or(|own| own == group);
    let each = [
        (surveys.added.iter().filter(is_own).count(), "added"),
        (surveys.removed.iter().filter(is_own).count(), "removed"),
        (surveys.changed.iter().map(|one| &one.survey).filter(is_own).count(), "changed"),
    ];
    let each = each.iter().filter(|(count, _)| *count > 0);
    let each =
        Vec::from_iter(each.map(|(count, fate)| format!("{} {fate}", counted(*count, "survey"))));
    (!each.is_empty()).then(|| each.join(", "))
}

fn of_statements(listings: [&Listing; 2]) -> Vec<String> {
    let [old, new] = listings.map(|listing| {
        let mut all = json!(listing.statements);
        for name in ["assessment_year", "generation_length", "counts", "projection", "pattern"] {
            all[name] = json!(listing)[name].take();
        }
        all
    });
    let shown = |value: &Value| match value {
        Value::Null => "not stated".to_owned(),
        Value::Bool(is) => if *is { "yes" } else { "no" }.to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(ends) => {
            Vec::from_iter(ends.iter().filter_map(Value::as_f64).map(|end| end.to_string()))
                .join("-")
        }
        number => number.as_f64().unwrap_or(f64::NAN).to_string(),
    };
    let differing =
        new.as_object().into_iter().flatten().filter(|(name, value)| old[name] != **value);
    let phrase = |(name, value): (&String, &Value)| {
        format!("{} went from {} to {}", name.replace('_', " "), shown(&old[name]), shown(value))
    };
    differing.map(phrase).collect()
}

/// The criteria behind either listing whose part in it has changed.
fn of_criteria(criteria: &[Vec<CriterionResult>; 2], listings: [&Listing; 2]) -> Vec<String> {
    let group = &listings[0].group;
    let [old, new] = criteria.each_ref().map(|all| all.iter().filter(|one| one.group == *group));
    let part = |one: &CriterionResult| one.case.category.filter(|_| one.in_listing);
    let state = |one: &CriterionResult, listing: &Listing| match part(one) {
        Some(category) => format!("{category} ({})", finding(listing, &one.case)),
        None if one.assessed => "not in the listing".to_owned(),
        None => "not assessed".to_owned(),
    };
    let has_moved = |(old, new): &(&CriterionResult, &CriterionResult)| {
        let is_behind = listings.iter().any(|listing| listing.met.contains(&new.criterion));
        let is_doubt = listings.iter().any(|listing| listing.category == Some(RedListCategory::DD));
        let is_behind_one = listings.iter().any(|listing| !listing.met.contains(&new.criterion));
        is_behind && (part(old) != part(new) || is_doubt || is_behind_one)
    };
    let phrase = |(old, new): (&CriterionResult, &CriterionResult)| {
        format!(
            "{} was {} and is {}",
            new.criterion,
            state(old, listings[0]),
            state(new, listings[1])
        )
    };
    old.zip(new).filter(has_moved).map(phrase).collect()
}

fn has_moved(sides: &[Side; 2], listings: [&Listing; 2]) -> Option<bool> {
    let basis = json!({"basis": "reduction", "group": listings[0].group});
    let [old, new] = sides.each_ref().map(|side| effective_draws(side, &basis));
    let spread = old?.recip() + new?.recip();
    let each = listings[0].probabilities?.each().into_iter().zip(listings[1].probabilities?.each());
    let moved = each.map(|((_, old), (_, new))| {
        let pooled = old.midpoint(new);
        (new - old).abs() > STANDARD_ERRORS * (pooled * (1.0 - pooled) * spread).sqrt()
    });
    moved.max()
}
