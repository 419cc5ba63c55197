//! What small data cannot support: groups to leave out, fits to refuse, and warnings.

use loxo_data::{Site, Surveys};
use loxo_schema::{Code, Diagnostic};

use crate::countries::Countries;
use crate::{Design, DesignSite, Observation, Variant, Zeros};

/// With fewer informative sites or countries than this, their τ is mostly its prior.
const FEW_SITES: usize = 5;

impl Variant {
    /// The groups that this model cannot fit, each with the reason.
    pub fn unfittable_groups(&self, surveys: &Surveys) -> Vec<(String, String)> {
        let spec = &self.model.spec;
        let (needed, in_words) = if self.model.quadratic { (3, "three") } else { (2, "two") };
        let has_enough = |site: &Site| {
            let mut years: Vec<i32> = spec.fitted(site).map(|(_, survey)| survey.year).collect();
            years.dedup();
            years.len() >= needed
        };
        let counts = if spec.zeros == Zeros::LeftOut { "positive counts" } else { "counts" };
        let reason = format!(
            "{} needs a site with {counts} in {in_words} different years, and there is none",
            self.model.name
        );
        let sites = surveys.sites();
        let lacks = |group: &&str| !sites.iter().any(|s| s.group == *group && has_enough(s));
        surveys.groups().into_iter().filter(lacks).map(|g| (g.to_owned(), reason.clone())).collect()
    }
}

pub(crate) fn area_varies(design: &Design, site: &DesignSite) -> bool {
    design.observations_of(site).windows(2).any(|pair| pair[0].area != pair[1].area)
}

pub(crate) fn warnings(
    design: &Design,
    variant: &Variant,
    countries: &Countries,
) -> Vec<Diagnostic> {
    let (mut warnings, quadratic) = (Vec::new(), variant.model.quadratic);
    let has_no_spare = |site: &DesignSite| spare_observations(design, site, quadratic) == 0;
    let no_spare = |place: &str| {
        format!(
            "No site{place} has more surveys than its curve has terms, so survey error can hardly \
             be told from trend, and the interval depends on the priors."
        )
    };
    let error_is_by_group = variant.is("sigma", "by-group") || variant.is("phi", "by-group");
    for group in 0..design.groups.len() {
        let place = design.in_group(group);
        let mut warn =
            |code: Code, text| warnings.push(code.says(text).in_group(&design.groups[group]));
        match design.informative_sites(group) {
            1 if design.sites_in(group).count() == 1 => warn(
                Code::FEW_SITES,
                format!(
                    "Only one site{place} was surveyed, so this is its own trend (tau is 0) and says \
                 nothing of other places."
                ),
            ),
            1 => warn(
                Code::FEW_SITES,
                format!(
                    "Only one site{place} was counted in two different years, so its trend stands \
                 for all (tau is 0) and says nothing of how sites differ."
                ),
            ),
            few if few < FEW_SITES => warn(
                Code::FEW_SITES,
                format!(
                    "Only {few} sites{place} were counted in two different years, so tau, the spread \
                 of their trends, is mostly its prior."
                ),
            ),
            _ => {}
        }
        if let few @ 2..FEW_SITES = countries.informative[group]
            && variant.is("country", "on")
        {
            warn(
                Code::FEW_SITES,
                format!(
                    "Only {few} countries{place} show a trend, so tau_country, the spread among \
                 countries, is mostly its prior and can decide the result; compare --set country=off."
                ),
            );
        }
        if error_is_by_group && design.sites_in(group).all(|(_, site)| has_no_spare(site)) {
            warn(Code::FEW_COUNTS, no_spare(&place));
        }
        let bounds_the_rate = |site: &DesignSite| {
            let positive = design.observations_of(site).iter().filter(|seen| seen.count > 0.0);
            distinct_years(positive) > 1 + usize::from(quadratic)
        };
        if !design.sites_in(group).any(|(_, site)| bounds_the_rate(site)) {
            warn(
                Code::FEW_COUNTS,
                format!(
                    "No site{place} has positive counts in enough years to fix a rate. Zeros do not \
                 say how steep a change was, so the result depends on the priors."
                ),
            );
        }
    }
    if !error_is_by_group && design.sites.iter().all(has_no_spare) {
        warnings.push(Code::FEW_COUNTS.says(no_spare("")));
    }
    warnings
}

/// Whether log densities leave no scatter to estimate at these sites. The posterior of σ then
/// piles up at 0 without limit.
pub(crate) fn fits_exactly<'a>(
    design: &Design,
    sites: impl Iterator<Item = &'a DesignSite>,
    quadratic: bool,
) -> bool {
    let mut spare = 0;
    for site in sites {
        spare += spare_observations(design, site, quadratic);
        let observations = design.observations_of(site);
        if observations.iter().any(|seen| seen.cv > 0.0) {
            // Known errors keep the likelihood bounded.
            return false;
        }
        if largest_residual(observations, 2 + usize::from(quadratic)) > 1e-9 {
            return false;
        }
    }
    spare > 0
}

fn distinct_years<'a>(observations: impl Iterator<Item = &'a Observation>) -> usize {
    let mut years: Vec<i32> = observations.map(|seen| seen.year).collect();
    years.dedup();
    years.len()
}

fn spare_observations(design: &Design, site: &DesignSite, quadratic: bool) -> usize {
    let observations = design.observations_of(site);
    observations.len() - distinct_years(observations.iter()).min(2 + usize::from(quadratic))
}

/// How far log densities lie from the polynomial through the first `terms` distinct years.
fn largest_residual(observations: &[Observation], terms: usize) -> f64 {
    let point = |seen: &Observation| (f64::from(seen.year), (seen.count / seen.area).ln());
    let mut knots: Vec<(f64, f64)> = observations.iter().map(point).collect();
    knots.dedup_by_key(|(year, _)| *year);
    knots.truncate(terms);
    let lagrange = |year: f64| -> f64 {
        let term = |&(knot, value): &(f64, f64)| {
            let others = knots.iter().filter(|(other, _)| *other != knot);
            value * others.map(|(other, _)| (year - other) / (knot - other)).product::<f64>()
        };
        knots.iter().map(term).sum()
    };
    observations.iter().map(point).map(|(year, y)| (y - lagrange(year)).abs()).fold(0.0, f64::max)
}
