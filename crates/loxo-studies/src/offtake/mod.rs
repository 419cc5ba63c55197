//! Carcass ratios, the trend of one population, and the offtake that it bears.

mod page;
mod read;
mod tables;

use std::path::{Path, PathBuf};

use loxo_demography::{
    Bounds, LogLinearTrend, OfftakeFit, OfftakeModel, Survey, Unrecorded, steady_offtake,
};
use serde::Serialize;

use crate::Explanation;
use crate::inputs::{Inputs, TableFlags};
#[cfg(feature = "clap")]
use crate::text::number_in;
use crate::text::some_of;
use loxo_core::Error;
use loxo_schema::Code;
use read::{Count, Kills};

/// What `loxo offtake` is asked.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
pub struct OfftakeRequest {
    /// A table of year and estimate, and if known variance, used, carcasses and fresh
    file: PathBuf,
    /// A table of year and killed, without gaps, to fit the offtake model
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    kills: Option<PathBuf>,
    /// A table of year, live, carcasses and fresh, if these are not in FILE
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    carcasses: Option<PathBuf>,
    /// The population to hold steady [default: the last survey's estimate]
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", value_parser = |text: &str| number_in(text, 0.0..=1e12)))]
    population: Option<f64>,
    /// Its growth before kills, in percent a year [default: the fitted growth]
    #[cfg_attr(feature = "clap", arg(long, value_name = "PERCENT", value_parser = |text: &str| number_in(text, 0.0..=100.0)))]
    growth: Option<f64>,
    #[cfg_attr(feature = "clap", command(flatten))]
    model: ModelFlags,
    #[cfg_attr(feature = "clap", command(flatten))]
    reading: TableFlags,
}

#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "The offtake model"))]
struct ModelFlags {
    /// The year that the model starts from [default: the year before the first kills]
    #[cfg_attr(feature = "clap", arg(long, value_name = "YEAR", requires = "kills"))]
    from: Option<i32>,
    /// The last year whose kills are taken as recorded [default: the last in the table]
    #[cfg_attr(feature = "clap", arg(long, value_name = "YEAR", requires = "kills"))]
    recorded_to: Option<i32>,
    /// Bounds on the starting population [default: half to twice the first estimate]
    #[cfg_attr(feature = "clap", arg(long, value_name = "LOW:HIGH", value_parser = |text: &str| range(text, 0.0, 1e12)))]
    start_bounds: Option<[f64; 2]>,
    /// Bounds on growth before kills, in percent a year
    #[cfg_attr(feature = "clap", arg(long, value_name = "LOW:HIGH", default_value = "0:7", allow_hyphen_values = true,
          value_parser = |text: &str| range(text, -50.0, 100.0)))]
    growth_bounds: [f64; 2],
    /// Bounds on the unrecorded kills in each year [default: 0 to 2% of the first estimate]
    #[cfg_attr(feature = "clap", arg(long, value_name = "LOW:HIGH", value_parser = |text: &str| range(text, 0.0, 1e12)))]
    extra_bounds: Option<[f64; 2]>,
    /// Bounds on the exponential rate at which kills rise once the records end
    #[cfg_attr(feature = "clap", arg(long, value_name = "LOW:HIGH", default_value = "0:0.5", allow_hyphen_values = true,
          value_parser = |text: &str| range(text, -2.0, 2.0)))]
    rise_bounds: [f64; 2],
}

#[cfg(feature = "clap")]
fn range(text: &str, least: f64, most: f64) -> Result<[f64; 2], String> {
    let (low, high) = text.split_once(':').ok_or("write it as LOW:HIGH")?;
    let low = number_in(low, least..=most)?;
    Ok([low, number_in(high, low..=most)?])
}

/// All that `loxo offtake` works out.
pub(crate) struct Findings {
    /// The surveys, used or not, by year.
    surveys: Vec<Count>,
    /// The surveys that counted carcasses.
    pub(crate) carcasses: Vec<Count>,
    pub(crate) trend: Option<LogLinearTrend>,
    /// Of all carcasses, and of fresh and recent ones.
    carcass_trends: [Option<LogLinearTrend>; 2],
    fits: Vec<Fit>,
    pub(crate) steady: Option<Steady>,
    /// For what rests on the surveys alone, and for what rests on the kills too.
    caveats: [String; 2],
}

/// One of the two offtake fits.
struct Fit {
    model: OfftakeModel,
    surveys: Vec<Survey>,
    best: OfftakeFit,
    /// Without each of `surveys` in turn.
    without: Vec<Option<OfftakeFit>>,
}

pub(crate) struct Steady {
    population: f64,
    growth: f64,
    pub(crate) offtake: f64,
    is_fitted: bool,
}

impl OfftakeRequest {
    /// The trend of `file` and one steady offtake. With no kills, the model's bounds play no part.
    pub(crate) fn without_kills(file: PathBuf, population: f64, growth: f64) -> Self {
        let (population, growth) = (Some(population), Some(growth));
        let (kills, carcasses, model, reading) = Default::default();
        Self { file, kills, carcasses, population, growth, model, reading }
    }

    /// Reads the files and does the work, which needs no engine.
    pub fn run(&self) -> Result<Explanation, Error> {
        self.run_in(Path::new(""))
    }

    /// The same, with relative paths starting at `folder`.
    pub fn run_in(&self, folder: &Path) -> Result<Explanation, Error> {
        Ok(self.findings(folder)?.0)
    }

    pub(crate) fn findings(&self, folder: &Path) -> Result<(Explanation, Findings), Error> {
        let mut inputs =
            Inputs::new(folder, &self.reading, &[read::SURVEYS, read::CARCASSES, read::KILLS])?;
        let surveys = read::surveys(&self.file, self.kills.is_some(), &mut inputs)?;
        let carcasses = match &self.carcasses {
            Some(path) => read::carcasses(path, &mut inputs)?,
            None => surveys.iter().filter(|s| s.is_used && s.dead != [None; 2]).copied().collect(),
        };
        let of_surveys = inputs.caveat();
        let used: Vec<Count> = surveys.iter().filter(|survey| survey.is_used).copied().collect();
        let trend = trend_of(&used, |survey| Some(survey.live), "the population", &mut inputs);
        let carcass_trends = [(0, "carcasses"), (1, "fresh carcasses")]
            .map(|(kind, what)| trend_of(&carcasses, |count| count.dead[kind], what, &mut inputs));
        let fits = match &self.kills {
            Some(path) => {
                let kills =
                    read::kills(path, self.model.from, self.model.recorded_to, &mut inputs)?;
                self.model.fits(&kills, &used, &mut inputs)?
            }
            None => Vec::new(),
        };
        inputs.check_columns()?;
        let steady = self.steady(&used, &fits, &mut inputs)?;
        let caveats = [of_surveys, inputs.caveat()];
        let findings =
            Findings { surveys, carcasses, trend, carcass_trends, fits, steady, caveats };

        let mut explanation =
            Explanation::new("offtake", "Carcasses, trend and offtake", inputs, self);
        findings.fill_page(&mut explanation);
        findings.fill_files(&mut explanation);
        Ok((explanation, findings))
    }

    fn steady(
        &self,
        used: &[Count],
        fits: &[Fit],
        inputs: &mut Inputs,
    ) -> Result<Option<Steady>, Error> {
        let growth = self.growth.or(fits.last().map(|fit| fit.best.growth.value));
        if growth.is_none() && self.population.is_some() {
            return Err(Error::Usage("--population needs --growth, or --kills to fit it".into()));
        }
        let population = self.population.or(used.last().map(|survey| survey.live));
        if let Some(growth) = growth.filter(|growth| *growth < 0.0) {
            inputs.warn(Code::OFFTAKE_NOT_ESTIMATED, format!(
                "The fitted growth before kills is {growth:.2}% a year, so no offtake would hold the \
                 population steady."
            ));
            return Ok(None);
        }
        Ok(population.zip(growth).map(|(population, growth)| Steady {
            population,
            growth,
            offtake: steady_offtake(population, growth),
            is_fitted: self.growth.is_none(),
        }))
    }
}

fn trend_of(
    counts: &[Count],
    value: impl Fn(&Count) -> Option<f64>,
    what: &str,
    inputs: &mut Inputs,
) -> Option<LogLinearTrend> {
    let series: Vec<_> = counts.iter().filter_map(|c| Some((c.year.into(), value(c)?))).collect();
    let trend = LogLinearTrend::fit(&series);
    // A carcass count or two is usual, and the ratios need no more.
    if let (Err(error), true) = (&trend, series.len() > 2 || what == "the population") {
        inputs.warn(Code::OFFTAKE_NOT_ESTIMATED, format!("There is no trend of {what}: {error}."));
    }
    trend.ok()
}

impl ModelFlags {
    fn fits(&self, kills: &Kills, used: &[Count], inputs: &mut Inputs) -> Result<Vec<Fit>, Error> {
        let (early, surveys): (Vec<Survey>, Vec<Survey>) =
            used.iter().map(Count::survey).partition(|survey| survey.year < kills.first_year - 1);
        if !early.is_empty() {
            let years = some_of(early.iter().map(|survey| survey.year));
            inputs.warn(
                Code::OFFTAKE_SURVEYS_UNUSED,
                format!(
                    "The offtake model starts after the surveys of {years}, and does not use them."
                ),
            );
        }
        let last_recorded = kills.first_year + kills.numbers.len() as i32 - 1;
        let recorded = surveys.partition_point(|survey| survey.year <= last_recorded);
        let scale = surveys.iter().map(|survey| survey.estimate).find(|n| *n > 0.0).unwrap_or(1.0);
        let mut plans = vec![(
            Unrecorded::Constant,
            &surveys[..recorded],
            self.extra_bounds.unwrap_or([0.0, 0.02 * scale]),
        )];
        if recorded < surveys.len() {
            plans.push((Unrecorded::Rising, &surveys, self.rise_bounds));
        }

        let (mut fits, mut failures) = (Vec::new(), Vec::new());
        for (unrecorded, surveys, of_unrecorded) in plans {
            let model = OfftakeModel {
                first_year: kills.first_year,
                recorded: kills.numbers.clone(),
                unrecorded,
            };
            let start = self.start_bounds.unwrap_or([scale / 2.0, 2.0 * scale]);
            let bounds = Bounds { start, growth: self.growth_bounds, unrecorded: of_unrecorded };
            match model.fit(surveys, bounds) {
                Ok(best) => {
                    let without = model.leave_one_out(surveys, bounds);
                    fits.push(Fit { model, surveys: surveys.to_vec(), best, without });
                }
                Err(error) => {
                    failures.push(format!("{} cannot be made: {error}.", name(unrecorded)))
                }
            }
        }
        if fits.is_empty() {
            let advice = "Check the years and numbers of the kills, or widen the bounds.";
            return Err(Error::Usage(format!("{} {advice}", failures.join(" "))));
        }
        failures.into_iter().for_each(|failure| inputs.warn(Code::OFFTAKE_NOT_ESTIMATED, failure));
        Ok(fits)
    }
}

fn name(unrecorded: Unrecorded) -> &'static str {
    match unrecorded {
        Unrecorded::Constant => "Fit 1",
        Unrecorded::Rising => "Fit 2",
    }
}

impl Fit {
    fn name(&self) -> &'static str {
        name(self.model.unrecorded)
    }

    fn is_rising(&self) -> bool {
        self.model.unrecorded == Unrecorded::Rising
    }

    fn last_recorded(&self) -> i32 {
        self.model.first_year + self.model.recorded.len() as i32 - 1
    }

    /// Each year, its kills and the population at its end. The first year has no kills.
    fn path(&self) -> Vec<(i32, f64, f64)> {
        let (first, last) = (self.model.first_year, self.surveys.last().map_or(0, |s| s.year));
        let years = (first..=last).zip(self.model.run(self.best.values()));
        let years = years.map(|(year, (kills, alive))| (year, kills, alive));
        [(first - 1, f64::NAN, self.best.start.value)].into_iter().chain(years).collect()
    }

    /// The fit to all surveys, and then each with the year that it leaves out.
    fn variants(&self) -> impl Iterator<Item = (Option<i32>, Option<OfftakeFit>)> {
        let years = self.surveys.iter().map(|survey| Some(survey.year));
        [(None, Some(self.best))].into_iter().chain(years.zip(self.without.iter().copied()))
    }
}

/// The words that begin the `--…-bounds` flag of each parameter that sits at a bound.
fn at_bounds(fit: &OfftakeFit, is_rising: bool) -> Vec<&'static str> {
    let other = if is_rising { "rise" } else { "extra" };
    let parameters = [("start", fit.start), ("growth", fit.growth), (other, fit.unrecorded)];
    parameters.into_iter().filter(|(_, fitted)| fitted.at_bound).map(|(name, _)| name).collect()
}

/// An exponential rate in percent a year.
fn percent_a_year(rate: f64) -> f64 {
    100.0 * rate.exp_m1()
}
