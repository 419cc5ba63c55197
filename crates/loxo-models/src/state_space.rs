//! What the state-space family adds to a fit: detection limits, and the Kalman filter's indices.

use cmdstan_rs::Data;
use loxo_data::{Site, Surveys};

use crate::stan_data::{from_one, reals};
use crate::{Design, Family, Observation, Variant};

/// With fewer counts than this beyond each site's level and drift, the scales are mostly prior.
const FEW_SPARE_COUNTS: usize = 10;
/// A fall by more than this factor to the detection limit is far outside a normal step.
const STEEP_FALL: f64 = 50.0;

impl Variant {
    /// Whether this model can do nothing with a site, though its group can be fitted. The trend
    /// models lend such a site the rates of others; a state-space model pools no rates.
    pub fn cannot_use(&self, site: &Site) -> bool {
        self.model.family == Family::StateSpace
            && site.surveys.windows(2).all(|pair| pair[0].year == pair[1].year)
    }

    pub(crate) fn is_relative(&self) -> bool {
        self.model.family == Family::StateSpace && self.is("abundance", "relative")
    }

    pub(crate) fn uses_errors(&self) -> bool {
        self.is("survey_error", "on") || self.is("survey_error", "auto")
    }

    /// The fixed part of the SD of log counts. The defaults are JARA's.
    pub(crate) fn fixed_error(&self, surveys: &Surveys) -> f64 {
        let default = if self.uses_errors() && surveys.has_errors() { 0.01 } else { 0.15 };
        self.number("obs_error").unwrap_or(default)
    }

    /// The count below which each site's surveys are reported as zero.
    pub(crate) fn detection_limits(&self, surveys: &Surveys) -> Vec<f64> {
        // Indices can be far below 1. A limit above it would be a claim about the surveys.
        let limit = |site: &Site| {
            let counts =
                site.surveys.iter().map(|survey| survey.count).filter(|&count| count > 0.0);
            let auto = match counts.clone().all(|count| count.fract() == 0.0) {
                true => 1.0,
                false => counts.map(|count| 0.5 * count).fold(1.0, f64::min),
            };
            self.number("detection_limit").unwrap_or(auto)
        };
        surveys.sites().iter().map(limit).collect()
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
    design.observations.iter().filter(|seen| seen.count == 0.0)
}

pub(crate) fn warnings(design: &Design, surveys: &Surveys) -> Vec<String> {
    let mut warnings = Vec::new();
    for group in 0..design.groups.len() {
        let spare = design.sites_in(group).map(|(_, s)| s.observations.len().saturating_sub(2));
        if spare.sum::<usize>() < FEW_SPARE_COUNTS {
            warnings.push(format!(
                "There are too few counts{} to tell process noise from survey error, so the \
                 interval depends on the priors.",
                design.in_group(group)
            ));
        }
    }
    let is_steep = |pair: &&[Observation]| {
        let (zero, other) = if pair[0].count == 0.0 { (0, 1) } else { (1, 0) };
        pair[0].site == pair[1].site
            && pair[zero].count == 0.0
            && pair[other].count > STEEP_FALL * pair[zero].limit
    };
    if let Some(pair) = design.observations.windows(2).find(is_steep) {
        warnings.push(format!(
            "At {} the count goes from {} in {} to {} in {}. Such a step inflates the noise at \
             every site: leave the zero blank if it means \"not counted\", or raise --set \
             detection_limit.",
            surveys.sites()[design.sites[pair[0].site].source].name,
            pair[0].count,
            pair[0].year,
            pair[1].count,
            pair[1].year
        ));
    }
    warnings
}

fn count_or_limit(seen: &Observation) -> f64 {
    if seen.count > 0.0 { seen.count } else { seen.limit }
}

fn log_density(seen: &Observation) -> f64 {
    (count_or_limit(seen) / seen.area).ln()
}

/// The mean of a site's first year. Repeats are in order of size, so the first alone is too low.
fn start(seen: &[Observation]) -> f64 {
    let first = &seen[..seen.partition_point(|other| other.year == seen[0].year)];
    first.iter().map(log_density).sum::<f64>() / first.len() as f64
}

/// Adds what templates/state-space.stan.jinja declares beyond the data of every model.
pub(crate) fn add_data(design: &Design, data: &mut Data) {
    let observations = &design.observations;
    // Each population is measured on the scale of one site.
    let references: Vec<usize> = match design.relative {
        true => (0..design.groups.len()).flat_map(|group| design.counted_sites(group)).collect(),
        false => (0..design.sites.len()).collect(),
    };
    let population = |site: usize| if design.relative { design.sites[site].group } else { site };
    let cell = |seen: &Observation| {
        (seen.year - design.years.start()) as usize * references.len() + population(seen.site)
    };
    let mut cells = vec![Vec::new(); references.len() * design.years.clone().count()];
    observations.iter().enumerate().for_each(|(index, seen)| cells[cell(seen)].push(index + 1));
    let layers = cells.iter().map(Vec::len).max().unwrap_or(1);
    let in_cell = (0..layers)
        .flat_map(|layer| cells.iter().map(move |cell| cell.get(layer).copied().unwrap_or(0)));

    let seen_at = |site: usize| design.observations_of(&design.sites[site]);
    let groups: Vec<usize> = references.iter().map(|&site| design.sites[site].group).collect();
    let firsts: Vec<i32> = (0..design.groups.len()).map(|g| design.survey_span(g).0).collect();
    let started = design
        .years
        .clone()
        .flat_map(|year| groups.iter().map(|&group| year >= firsts[group]).collect::<Vec<_>>());
    data.insert("P", references.len() as i32)
        .insert("population_group", from_one(groups.iter().copied()))
        .insert("count_or_limit", reals(observations.iter().map(count_or_limit)))
        .insert("Z", zeros(design).count() as i32)
        .insert("zero", places(observations.iter().map(|seen| seen.count == 0.0)))
        .insert("cell", from_one(observations.iter().map(cell)))
        .insert("L", layers as i32)
        .insert("in_cell", from_one(in_cell))
        .insert("start", reals(references.iter().map(|&site| start(seen_at(site)))))
        .insert("started", reals(started));

    if design.relative {
        let level = |site: usize| {
            seen_at(site).iter().map(log_density).sum::<f64>() / seen_at(site).len() as f64
        };
        let sites = 0..design.sites.len();
        data.insert("q_index", places(sites.clone().map(|site| !references.contains(&site))))
            .insert("q_guess", reals(sites.map(|s| level(s) - level(references[population(s)]))));
    }
}

/// Indices into a vector that has a zero first, and then an element for each item that is chosen.
fn places(chosen: impl Iterator<Item = bool>) -> Vec<i32> {
    from_one(chosen.scan(0, |count, chosen| {
        *count += usize::from(chosen);
        Some(if chosen { *count } else { 0 })
    }))
}
