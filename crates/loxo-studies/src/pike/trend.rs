//! The CITES model of the trend in PIKE.

use std::path::Path;

use cmdstan_rs::Data;
use loxo_assess::Convergence;
use loxo_draws::{Draws, Summary};
use minijinja::syntax::SyntaxConfig;
use minijinja::{Environment, context};
use serde_json::{Value, json};

use super::read::Records;
use crate::Explanation;
use loxo_core::{Engine, Error, Runner, Sampling};
use loxo_run::LastTry;
use loxo_run::files::sha256;

const TEMPLATE: &str = include_str!("../../../../templates/carcasses/pike.stan.jinja");
const PLAIN_TEMPLATE: &str = include_str!("../../../../templates/carcasses/pike-plain.stan.jinja");
/// CITES judges the recent trend over this many years.
const RECENT_YEARS: usize = 5;
/// The most numbers that the chains may return: about 2 GB.
const MOST_VALUES: usize = 250_000_000;
const SHARED: [&str; 3] = ["pike_slope", "sigma_site", "sigma_site_year"];

pub(super) const TOO_LITTLE: &str = "There is no trend model: it needs 3 sites, 2 years, and 3 \
    site-years in which some but not all carcasses are illegal.";

/// Counts that are all or nothing put no upper limit on the spread of sites, and chains then wander.
pub(super) fn is_possible(records: &Records) -> bool {
    let found = records.sites.iter().flat_map(|site| site.found.values());
    let mixed = found.filter(|found| (1..found.total).contains(&found.illegal)).count();
    mixed >= 3 && records.sites.len() >= 3 && records.years.start() < records.years.end()
}

/// The Stan program of the CITES trend model.
pub fn pike_program() -> Result<String, Error> {
    render(TEMPLATE)
}

/// The same model as a textbook would write it. It takes the same data.
pub fn pike_plain_program() -> Result<String, Error> {
    render(PLAIN_TEMPLATE)
}

fn render(template: &str) -> Result<String, Error> {
    let render = || {
        let mut environment = Environment::new();
        environment.set_syntax(SyntaxConfig::builder().trim_blocks(true).build()?);
        environment.render_str(template, context! { recent_years => RECENT_YEARS })
    };
    let program =
        render().map_err(|e| Error::Failed(format!("a built-in template is damaged: {e}")))?;
    Ok(format!("{}\n", program.trim()))
}

pub(crate) struct Trend {
    /// The years with carcasses, each with the summary of its PIKE.
    pub years: Vec<(i32, Summary)>,
    last: LastTry<Convergence>,
    engine: Engine,
    program: String,
    data: Data,
}

impl Trend {
    pub(super) async fn fit(
        records: &Records,
        runner: &Runner,
        sampling: Sampling,
        scratch: &Path,
    ) -> Result<Self, Error> {
        let (source, data, years) = (pike_program()?, stan_data(records), fitted_years(records));
        let columns = records.site_years() + 2 * records.sites.len() + 3 * years.len();
        let fits_in_memory =
            |draws: u32| columns * sampling.chains as usize * draws as usize <= MOST_VALUES;
        if !fits_in_memory(sampling.draws) {
            return Err(Error::Usage(
                "that many draws would not fit in memory; lower --draws".into(),
            ));
        }
        let program = loxo_core::steps::program("pike", &source, &data, sampling, &fits_in_memory);
        let check = |draws: &Draws, max_depth| {
            let named = |start| {
                draws.names().iter().map(String::as_str).filter(move |n| n.starts_with(start))
            };
            let reported: Vec<&str> = named("pike.").chain(SHARED).collect();
            let sites: Vec<&str> = named("site_effect.").collect();
            let convergence = Convergence::of_columns(draws, max_depth, &reported, &sites);
            let problem = convergence.problems.first().cloned();
            Ok((convergence, problem))
        };
        let last = runner.sample_program(&program, scratch, check).await?;
        let mut trend = Self {
            years: Vec::new(),
            last,
            engine: runner.engine().clone(),
            program: source,
            data,
        };
        trend.years = (1..)
            .zip(years)
            .map(|(at, year)| (year, trend.summary(&format!("pike.{at}"))))
            .collect();
        Ok(trend)
    }

    pub fn convergence(&self) -> &Convergence {
        &self.last.checked
    }

    pub fn retries(&self) -> &[String] {
        &self.last.retries
    }

    pub fn in_year(&self, year: i32) -> Option<&Summary> {
        self.years.iter().find(|(known, _)| *known == year).map(|(_, summary)| summary)
    }

    pub fn summary(&self, column: &str) -> Summary {
        let draws = &self.last.draws;
        draws.get(column).map(|values| Summary::of(values, draws.n_chains())).unwrap_or_default()
    }

    /// The first year of the recent trend.
    pub fn recent_from(&self) -> i32 {
        self.years[self.years.len().saturating_sub(RECENT_YEARS)].0
    }

    /// The probability that the recent slope is negative.
    pub fn probability_of_fall(&self) -> f64 {
        self.share("pike_slope", |slope| slope < 0.0)
    }

    /// The probability that a year's PIKE is above `level`.
    pub fn probability_above(&self, year: i32, level: f64) -> Option<f64> {
        let at = self.years.iter().position(|(known, _)| *known == year)?;
        Some(self.share(&format!("pike.{}", at + 1), |pike| pike > level))
    }

    fn share(&self, column: &str, holds: impl Fn(f64) -> bool) -> f64 {
        let draws = self.last.draws.get(column).unwrap_or_default();
        draws.iter().filter(|draw| holds(**draw)).count() as f64 / draws.len() as f64
    }

    /// Adds the estimates, the diagnostics, the program, its data and its draws.
    pub(super) fn fill_files(&self, explanation: &mut Explanation) -> Result<(), Error> {
        let LastTry { draws, settings, checked, retries } = &self.last;
        for (year, summary) in &self.years {
            explanation.push_estimate(estimate("pike", &year.to_string(), summary));
        }
        for name in SHARED {
            explanation.push_estimate(estimate(name, "all", &self.summary(name)));
        }
        // Half a draw keeps the error above 0 where no draw disagrees.
        let (falls, slope) = (self.probability_of_fall(), self.summary("pike_slope"));
        let mcse = slope.ess_bulk.map(|ess| ((falls * (1.0 - falls) + 0.5 / ess) / ess).sqrt());
        explanation.push_estimate(
            json!({"quantity": "probability_of_fall", "group": "all", "value": falls, "mcse": mcse}),
        );
        let Explanation { summary, record, .. } = explanation;
        summary["model"] = "pike".into();
        summary["engine"] = json!({"name": self.engine.name(), "version": self.engine.version()});
        summary["recent_trend"] =
            json!({"from": self.recent_from(), "probability_of_fall": self.probability_of_fall()});
        summary["diagnostics"] = json!({
            "converged": checked.converged(),
            "divergences": checked.divergences(),
            "problems": checked.problems,
            "worst_site_rhat": checked.worst_site_rhat,
            "chains": draws.n_chains(),
            "draws": draws.n_draws(),
            "tries": retries.len() + 1,
        });
        record["engine"] = summary["engine"].clone();
        record["program_sha256"] = sha256(&self.program).into();
        record["sampled"] = json!({
            "chains": settings.chains, "warmup": settings.warmup, "iterations": settings.draws,
            "thin": settings.thin, "adapt_delta": settings.adapt_delta,
        });
        record["indices"]["years"] = self.years.iter().map(|(year, _)| *year).collect();
        explanation
            .files
            .extend([("model.stan", self.program.clone()), ("data.json", self.data.to_json()?)]);
        explanation.draws = Some(draws.clone());
        explanation.converged = checked.converged();
        Ok(())
    }
}

fn estimate(quantity: &str, group: &str, of: &Summary) -> Value {
    json!({
        "quantity": quantity, "group": group, "mean": of.mean, "sd": of.sd,
        "q025": of.q025, "q05": of.q05, "median": of.median, "q95": of.q95, "q975": of.q975,
        "rhat": of.rhat, "ess_bulk": of.ess_bulk, "ess_tail": of.ess_tail, "mcse_mean": of.mcse_mean,
        "mcse_median": of.mcse_median,
    })
}

fn fitted_years(records: &Records) -> Vec<i32> {
    records.years.clone().filter(|&year| records.in_year(year).1 > 0).collect()
}

pub(super) fn stan_data(records: &Records) -> Data {
    let years = fitted_years(records);
    let mut columns: [Vec<i32>; 4] = Default::default();
    for (site, index) in records.sites.iter().zip(1..) {
        for (year, found) in &site.found {
            let year = years.partition_point(|known| known <= year);
            let row = [index, year as i32, found.total as i32, found.illegal as i32];
            columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
        }
    }
    let mut data = Data::new();
    for (name, size) in
        [("N", records.site_years()), ("S", records.sites.len()), ("Y", years.len())]
    {
        data.insert(name, size as i32);
    }
    for (name, column) in ["site", "year", "carcasses", "illegal"].into_iter().zip(columns) {
        data.insert(name, column);
    }
    data.insert("calendar_year", years.iter().map(|year| f64::from(*year)).collect::<Vec<_>>());
    data
}
