//! What a random walk and censored zeros assume, and what they cannot bear.

use loxo_data::{Site, Surveys};
use loxo_schema::{Code, Diagnostic};

use crate::{Design, Observation, Variant};

/// With fewer counts than this beyond each site's level and drift, the scales are mostly prior.
const FEW_SPARE_COUNTS: usize = 10;
/// A fall by more than this factor to the detection limit is far outside a normal step.
const STEEP_FALL: f64 = 50.0;

impl Variant {
    /// Whether this model can do nothing with a site, though its group can be fitted. The trend
    /// models lend such a site the rates of others; a state-space model pools no rates.
    pub fn cannot_use(&self, site: &Site) -> bool {
        self.model.spec.is_random_walk()
            && site.surveys.windows(2).all(|pair| pair[0].year == pair[1].year)
    }

    /// Whether each zero is fitted as a tenth of its site's mean.
    pub fn replaces_zeros(&self) -> bool {
        self.model.spec.is_random_walk() && self.is("zeros", "jara")
    }

    /// Decides `obs_error=auto`, and says what was assumed.
    pub(crate) fn suit_to_states(&mut self, design: &Design, surveys: &Surveys) -> Vec<String> {
        let mut notes = Vec::new();
        if self.is("obs_error", "auto") {
            let error = self.fixed_error(surveys).to_string();
            self.set("obs_error", &error);
            notes.push(format!(
                "The fixed part of the observation error is {error}; --set obs_error changes it."
            ));
        }
        let limits: Vec<f64> = zeros(design).map(|seen| seen.limit).collect();
        if let Some(first) = limits.first() {
            let limit = match limits.iter().all(|limit| limit == first) {
                true => first.to_string(),
                false => "1, or half of its site's least positive count if that is less".to_owned(),
            };
            notes.push(format!(
                "Each zero ({} in all) is taken as a count below {limit}; --set detection_limit \
                 changes that.",
                limits.len()
            ));
        }
        notes
    }
}

fn zeros(design: &Design) -> impl Iterator<Item = &Observation> {
    design.observations.iter().filter(|seen| seen.count == 0.0 && seen.limit > 0.0)
}

pub(crate) fn warnings(design: &Design) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for group in (0..design.groups.len()).filter(|_| design.spec.has_states()) {
        let spare = design.sites_in(group).map(|(_, s)| s.observations.len().saturating_sub(2));
        if spare.sum::<usize>() < FEW_SPARE_COUNTS {
            warnings.push(Code::FEW_COUNTS.says(format!(
                "There are too few counts{} to tell process noise from survey error, so the \
                 interval depends on the priors.",
                design.in_group(group)
            )).in_group(&design.groups[group]));
        }
    }
    let is_steep = |pair: &&[Observation]| {
        let (zero, other) = if pair[0].count == 0.0 { (0, 1) } else { (1, 0) };
        pair[0].site == pair[1].site
            && pair[zero].count == 0.0
            && pair[zero].limit > 0.0
            && pair[other].count > STEEP_FALL * pair[zero].limit
    };
    if let Some(pair) = design.observations.windows(2).find(is_steep) {
        let site = &design.sites[pair[0].site].name;
        warnings.push(Code::STEEP_ZERO.says(format!(
            "At {site} the count goes from {} in {} to {} in {}. Such a step inflates the noise at \
             every site: leave the zero blank if it means \"not counted\", or raise --set \
             detection_limit.",
            pair[0].count,
            pair[0].year,
            pair[1].count,
            pair[1].year
        )).at_sites([site]));
    }
    warnings
}
