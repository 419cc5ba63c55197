//! The data that every template receives. docs/models.md lists them.

use std::collections::BTreeMap;

use cmdstan_rs::Data;
use loxo_data::Surveys;

use crate::countries::Countries;
use crate::stan_values::{from_one, reals};
use crate::{Design, Observation, Zeros, pooled};

/// Counts must already be known to be whole and within Stan's integers, if the likelihood needs that.
pub(crate) fn stan_data(design: &Design, surveys: &Surveys, countries: &Countries) -> Data {
    let (sites, observations) = (&design.sites, &design.observations);
    let groups = 0..design.groups.len();
    let repeated = sites.iter().take_while(|site| site.observations.len() > 1);
    let repeats = repeated.clone().last().map_or(0, |site| site.observations.end);

    let mut data = Data::new();
    data.insert("N", observations.len() as i32)
        .insert("S", sites.len() as i32)
        .insert("G", groups.len() as i32)
        .insert("R", repeated.count() as i32)
        .insert("M", repeats as i32)
        .insert("site", from_one(observations.iter().map(|seen| seen.site)))
        .insert("group", from_one(sites.iter().map(|site| site.group)))
        .insert("t", reals(observations.iter().map(|seen| design.t(seen.year))))
        .insert("area", reals(observations.iter().map(|seen| seen.area)))
        .insert("cv", reals(observations.iter().map(|seen| seen.cv)))
        .insert("sites_vary", reals(groups.map(|group| design.informative_sites(group) > 1)))
        .insert("C", countries.group.len() as i32)
        .insert("country", from_one(countries.of_site.iter().copied()))
        .insert("country_group", from_one(countries.group.iter().copied()))
        .insert("countries_vary", reals(countries.vary().into_iter()))
        .insert("origin", design.origin)
        .insert("T", design.years.clone().count() as i32)
        .insert("years", reals(design.years.clone().map(|year| design.t(year))))
        .insert("t_from", design.t(design.from))
        .insert("t_to", design.t(design.to));

    let counts = observations.iter().map(|seen| seen.count);
    if design.spec.likelihood.is_discrete() {
        let counts: Vec<i32> = counts.map(|count| count as i32).collect();
        let mut times = BTreeMap::<i32, i32>::new();
        counts[..repeats].iter().for_each(|&count| *times.entry(count).or_default() += 1);
        data.insert("count", counts)
            .insert("D", times.len() as i32)
            .insert("distinct_count", reals(times.keys().copied()))
            .insert("distinct_times", reals(times.values().copied()));
    } else {
        data.insert("count", reals(counts));
    }
    if design.spec.zeros == Zeros::Censored {
        let is_zero = || observations.iter().map(|seen| seen.count == 0.0);
        data.insert("count_or_limit", reals(observations.iter().map(count_or_limit)))
            .insert("Z", is_zero().filter(|&is_zero| is_zero).count() as i32)
            .insert("zero", places(is_zero()));
    }
    if design.spec.is_random_walk() {
        add_states(design, &mut data);
    }
    if design.spec.is_pooled() {
        pooled::add_data(design, &mut data);
        return data;
    }
    let fitted: Vec<_> = observations.iter().map(|seen| design.survey(surveys, seen)).collect();
    for term in &design.spec.terms {
        term.add_data(&design.spec.covariates, &fitted, &mut data);
    }
    data
}

fn count_or_limit(seen: &Observation) -> f64 {
    if seen.count > 0.0 { seen.count } else { seen.limit }
}

fn log_density(seen: &Observation) -> f64 {
    // A zero that is counted has no limit, and still needs a log to start a walk from.
    let count = Some(count_or_limit(seen)).filter(|count| *count > 0.0).unwrap_or(0.5);
    (count / seen.area).ln()
}

/// The mean of a site's first year. Repeats are in order of size, so the first alone is too low.
fn start(seen: &[Observation]) -> f64 {
    let first = &seen[..seen.partition_point(|other| other.year == seen[0].year)];
    first.iter().map(log_density).sum::<f64>() / first.len() as f64
}

/// Adds the indices of a random walk's Kalman filter, as templates/state-space.stan.jinja has them.
fn add_states(design: &Design, data: &mut Data) {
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
