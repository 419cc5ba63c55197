//! Illegal killing, from counts of carcasses.

mod growth;
mod page;
mod read;
mod tables;
mod trend;

use std::path::{Path, PathBuf};

use loxo_demography::{GrowthSummary, KillingModel, Rate, VitalRates};
use serde::Serialize;

use crate::Explanation;
use crate::inputs::{Inputs, TableFlags};
#[cfg(feature = "clap")]
use crate::text::number_in;
use growth::{SiteGrowth, Total};
use loxo_core::{Error, Runner, Sampling};
use loxo_schema::Code;
use read::Records;
use trend::Trend;
pub use trend::{pike_plain_program, pike_program};

/// Wittemyer et al. kept sites with this many carcasses a year, and give their break-even for it.
const ENOUGH_CARCASSES: u32 = 20;

const SIMULATIONS: u32 = 30_000;

/// What `loxo pike` is asked, apart from how to sample.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
pub struct PikeRequest {
    /// A CITES MIKE carcass table, or any table of site, year, carcasses and illegal
    file: PathBuf,
    /// Keep one region or subregion, such as Africa or "Central Africa"
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    region: Option<String>,
    /// The first year; CITES starts with 2003
    #[cfg_attr(feature = "clap", arg(long, value_name = "YEAR", default_value_t = 2003))]
    from: i32,
    /// The last year [default: the last that most sites have reported]
    #[cfg_attr(feature = "clap", arg(long, value_name = "YEAR"))]
    to: Option<i32>,
    /// A table of site, year and count, with one count a site, to give numbers killed
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    counts: Option<PathBuf>,
    /// Leave out the trend model, so that no engine is needed
    #[cfg_attr(feature = "clap", arg(long))]
    no_trend: bool,
    #[cfg_attr(feature = "clap", command(flatten))]
    rates: RateFlags,
    #[cfg_attr(feature = "clap", command(flatten))]
    reading: TableFlags,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "From PIKE to growth"))]
struct RateFlags {
    /// The mean share that dies of natural causes in a year
    #[cfg_attr(feature = "clap", arg(long, value_name = "RATE", value_parser = fraction,
          default_value_t = VitalRates::default().mortality.mean()))]
    mortality: f64,
    /// Its variance
    #[cfg_attr(feature = "clap", arg(long, value_name = "VARIANCE", value_parser = fraction,
          default_value_t = VitalRates::default().mortality.variance()))]
    mortality_variance: f64,
    /// The mean calves added in a year, as a share of the population
    #[cfg_attr(feature = "clap", arg(long, value_name = "RATE", value_parser = fraction,
          default_value_t = VitalRates::default().recruitment.mean()))]
    recruitment: f64,
    /// Its variance
    #[cfg_attr(feature = "clap", arg(long, value_name = "VARIANCE", value_parser = fraction,
          default_value_t = VitalRates::default().recruitment.variance()))]
    recruitment_variance: f64,
    /// Monte Carlo draws for each site and year
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", default_value_t = SIMULATIONS,
          value_parser = clap::value_parser!(u32).range(1000..=200_000)))]
    simulations: u32,
}

#[cfg(feature = "clap")]
fn fraction(text: &str) -> Result<f64, String> {
    number_in(text, 0.0..=1.0).map_err(|advice| advice + ", such as 0.032 for 3.2%")
}

impl PikeRequest {
    /// Africa from one year to another, with every default.
    pub(crate) fn of_africa(file: PathBuf, from: i32, to: i32, no_trend: bool) -> Self {
        let VitalRates { mortality, recruitment } = VitalRates::default();
        let rates = RateFlags {
            mortality: mortality.mean(),
            mortality_variance: mortality.variance(),
            recruitment: recruitment.mean(),
            recruitment_variance: recruitment.variance(),
            simulations: SIMULATIONS,
        };
        let (region, to, reading) = (Some("Africa".into()), Some(to), TableFlags::default());
        Self { file, region, from, to, counts: None, no_trend, rates, reading }
    }
}

impl RateFlags {
    fn rates(&self) -> Result<VitalRates, Error> {
        let rate = |flag, mean, variance| {
            Rate::new(mean, variance).map_err(|error| Error::Usage(format!("--{flag}: {error}")))
        };
        Ok(VitalRates {
            mortality: rate("mortality", self.mortality, self.mortality_variance)?,
            recruitment: rate("recruitment", self.recruitment, self.recruitment_variance)?,
        })
    }
}

/// A request whose files have been read and checked.
#[derive(Debug)]
pub struct PikePlan {
    pub(crate) request: PikeRequest,
    pub(crate) sampling: Sampling,
    pub(crate) inputs: Inputs,
    records: Records,
    rates: VitalRates,
    model: KillingModel,
}

/// All that `loxo pike` works out.
pub(crate) struct Findings {
    pub(crate) records: Records,
    rates: VitalRates,
    /// The PIKE at which the mean, the median and the 95% quantile of growth are 1.
    pub(crate) break_even: [Option<f64>; 3],
    /// One for each site of `records`.
    pub(crate) sites: Vec<SiteGrowth>,
    /// Of the counted sites: all of them, and then those of each subregion.
    totals: Vec<Total>,
    pub(crate) trend: Option<Trend>,
    caveat: String,
}

impl PikePlan {
    /// Finds every mistake of the user's before anything is sampled.
    pub fn new(request: PikeRequest, sampling: Sampling) -> Result<Self, Error> {
        Self::in_folder(Path::new(""), request, sampling)
    }

    /// The same, with relative paths starting at `folder`.
    pub fn in_folder(
        folder: &Path,
        request: PikeRequest,
        sampling: Sampling,
    ) -> Result<Self, Error> {
        let rates = request.rates.rates()?;
        let model =
            KillingModel::new(rates, request.rates.simulations as usize, sampling.seed.into())
                .map_err(|error| Error::Usage(format!("--mortality: {error}")))?;
        let mut inputs = Inputs::new(folder, &request.reading, &[read::CARCASSES, read::COUNTS])?;
        let records = read::records(&request, &mut inputs)?;
        inputs.check_columns()?;
        if !request.no_trend && !trend::is_possible(&records) {
            inputs.warn(Code::PIKE_NO_TREND, trend::TOO_LITTLE.to_owned());
        }
        Ok(Self { request, sampling, inputs, records, rates, model })
    }

    /// Whether [`run`](Self::run) needs a runner.
    pub fn samples(&self) -> bool {
        !self.request.no_trend && trend::is_possible(&self.records)
    }

    pub(crate) fn stan_data(&self) -> cmdstan_rs::Data {
        trend::stan_data(&self.records)
    }

    /// Does the work. Without a runner there is no trend. Chains and their logs go in `scratch`.
    pub async fn run(self, runner: Option<&Runner>, scratch: &Path) -> Result<Explanation, Error> {
        Ok(self.findings(runner, scratch).await?.0)
    }

    pub(crate) async fn findings(
        self,
        runner: Option<&Runner>,
        scratch: &Path,
    ) -> Result<(Explanation, Findings), Error> {
        let trend = match runner.filter(|_| self.samples()) {
            Some(runner) => Some(Trend::fit(&self.records, runner, self.sampling, scratch).await?),
            None => None,
        };
        let Self { request, sampling, inputs, records, rates, model } = self;
        let (sites, totals) = growth::of_sites(&records, &model);
        let break_even =
            [GrowthSummary::Mean, GrowthSummary::Quantile(0.5), GrowthSummary::Quantile(0.95)]
                .map(|summary| model.break_even(summary, ENOUGH_CARCASSES));
        let caveat = inputs.caveat();
        let findings = Findings { records, rates, break_even, sites, totals, trend, caveat };

        let title = format!("Illegal killing: {}", findings.records.region);
        let mut explanation = Explanation::new("pike", &title, inputs, &request);
        explanation.record["seed"] = sampling.seed.into();
        findings.fill_page(&mut explanation);
        findings.fill_files(&mut explanation)?;
        Ok((explanation, findings))
    }
}
