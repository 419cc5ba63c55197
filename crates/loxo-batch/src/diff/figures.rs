//! The shifts in estimates, probabilities, categories and sites.

use loxo_core::Error;
use serde::Serialize;
use serde_json::Value;

use super::surveys::SurveyChanges;
use super::{Row, Side, cell, group_of, groups, have_countries, paired};

/// A diff has dozens of figures, so two standard errors would often raise a false alarm.
pub(super) const STANDARD_ERRORS: f64 = 3.0;
const SITES_SHOWN: usize = 10;

/// A figure in both results. It is `None` in one that lacks it.
#[derive(Debug, Serialize)]
pub(super) struct Shift {
    pub old: Option<f64>,
    pub new: Option<f64>,
    pub shift: Option<f64>,
    /// The Monte Carlo standard error of the shift.
    pub mcse: Option<f64>,
    pub exceeds_mc_error: Option<bool>,
}

#[derive(Debug, Serialize)]
pub(super) struct EstimateShift {
    pub quantity: String,
    pub group: String,
    /// Of the median.
    #[serde(flatten)]
    pub shift: Shift,
}

#[derive(Debug, Serialize)]
pub(super) struct ProbabilityShift {
    pub group: String,
    pub basis: String,
    pub criterion: Option<String>,
    pub category: String,
    #[serde(flatten)]
    pub shift: Shift,
}

#[derive(Debug, Serialize)]
pub(super) struct CategoryChange {
    pub group: String,
    pub old: Option<String>,
    pub new: Option<String>,
    /// Whether the probability of either category moved by more than Monte Carlo error.
    pub exceeds_mc_error: Option<bool>,
}

/// A site's median trend, which is its numbers at the end over those at the start.
#[derive(Debug, Serialize)]
pub(super) struct SiteShift {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    pub site: String,
    pub country: Option<String>,
    pub old: f64,
    pub new: f64,
    pub surveys_changed: usize,
}

impl Shift {
    fn new([old, new]: [Option<f64>; 2], errors: [Option<f64>; 2]) -> Self {
        let shift = old.zip(new).map(|(old, new)| new - old);
        let mcse = errors[0].zip(errors[1]).map(|(old, new)| old.hypot(new));
        let exceeds_mc_error = match shift {
            Some(0.0) => Some(false),
            _ => shift.zip(mcse).map(|(shift, mcse)| shift.abs() > STANDARD_ERRORS * mcse),
        };
        Self { old, new, shift, mcse, exceeds_mc_error }
    }
}

pub(super) fn estimates(old: &Side, new: &Side) -> Vec<EstimateShift> {
    let key = |estimate: &Value| ["quantity", "group"].map(|field| text(&estimate[field]));
    let shift = |pair: [Option<&Value>; 2]| {
        let [quantity, group] = key(pair[1].or(pair[0])?);
        let field = |name: &str| pair.map(|estimate| estimate?[name].as_f64());
        let shift = match field("value") {
            [None, None] => Shift::new(field("median"), field("mcse_median")),
            // A value with no error is computed, and not sampled.
            values => Shift::new(values, field("mcse").map(|error| error.or(Some(0.0)))),
        };
        Some(EstimateShift { quantity: quantity?, group: group?, shift })
    };
    paired(old.list("estimates"), new.list("estimates"), key)
        .into_iter()
        .filter_map(shift)
        .collect()
}

pub(super) fn probabilities(old: &Side, new: &Side) -> Vec<ProbabilityShift> {
    let key = |row: &Value| ["group", "basis", "criterion", "category"].map(|f| text(&row[f]));
    let shift = |pair: [Option<&Value>; 2]| {
        let row = pair[1].or(pair[0])?;
        let [group, basis, criterion, category] = key(row);
        let values = pair.map(|row| row?["probability"].as_f64());
        // Pooled, as in a test of two proportions, so that a probability of 0 has an error too.
        let pooled = values[0].zip(values[1]).map(|(old, new)| old.midpoint(new));
        let errors = [old, new].map(|side| {
            pooled.zip(effective_draws(side, row)).map(|(p, draws)| (p * (1.0 - p) / draws).sqrt())
        });
        let shift = Shift::new(values, errors);
        Some(ProbabilityShift {
            group: group?,
            basis: basis?,
            criterion,
            category: category?,
            shift,
        })
    };
    paired(old.list("red_list"), new.list("red_list"), key).into_iter().filter_map(shift).collect()
}

/// The smaller ESS of the quantity that a probability is a share of.
pub(super) fn effective_draws(side: &Side, row: &Value) -> Option<f64> {
    let mut estimates = side.list("estimates").iter();
    let basis = estimates.find(|e| e["quantity"] == row["basis"] && e["group"] == row["group"])?;
    Some(basis["ess_bulk"].as_f64()?.min(basis["ess_tail"].as_f64()?))
}

pub(super) fn category_changes(old: &Side, new: &Side) -> Vec<CategoryChange> {
    let shifts = probabilities(old, new);
    let change = |pair: [Option<&Value>; 2]| {
        let group = text(&pair[1].or(pair[0])?["group"])?;
        let [old, new] = pair.map(|verdict| text(&verdict?["category"]));
        let is_either = |name: &String| [&old, &new].iter().any(|c| c.as_ref() == Some(name));
        let moved = shifts.iter().filter(|row| row.group == group && is_either(&row.category));
        let exceeds_mc_error = moved.filter_map(|row| row.shift.exceeds_mc_error).max();
        (old != new).then_some(CategoryChange { group, old, new, exceeds_mc_error })
    };
    let pairs = paired(old.list("verdicts"), new.list("verdicts"), |one| text(&one["group"]));
    pairs.into_iter().filter_map(change).collect()
}

/// The sites of both results whose trends moved most, on the log scale.
pub(super) fn sites(
    old: &Side,
    new: &Side,
    surveys: Option<&SurveyChanges>,
) -> Result<Vec<SiteShift>, Error> {
    let Some((before, after)) = old.table("sites.csv")?.zip(new.table("sites.csv")?) else {
        return Ok(Vec::new());
    };
    let by_country = have_countries(&before, &after);
    let groups = groups(old, new);
    let key = |row: &Row| {
        (
            group_of(row, &groups).map(str::to_owned),
            cell(row, "site").to_owned(),
            by_country.then(|| cell(row, "country").to_owned()),
        )
    };
    let shift = |pair: [Option<&Row>; 2]| {
        let (group, site, country) = key(pair[1]?);
        let [old, new] = pair.map(|row| cell(row?, "trend_median").parse::<f64>().ok());
        (old? != new?).then_some(SiteShift {
            group,
            site,
            country,
            old: old?,
            new: new?,
            surveys_changed: 0,
        })
    };
    let mut sites: Vec<_> = paired(&before, &after, key).into_iter().filter_map(shift).collect();
    let distance = |site: &SiteShift| (site.new / site.old).ln().abs();
    sites.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
    sites.truncate(SITES_SHOWN);
    for site in &mut sites {
        let touched = surveys.into_iter().flat_map(SurveyChanges::touched);
        let own = touched.filter(|s| {
            (&s.group, &s.site) == (&site.group, &site.site)
                && (!by_country || s.country == site.country)
        });
        site.surveys_changed = own.count();
    }
    Ok(sites)
}

fn text(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned)
}
