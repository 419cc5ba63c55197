//! How counts scatter about a model's expectation. All that loxo knows of a likelihood is here.

use std::f64::consts::{PI, SQRT_2, TAU};

use rand::{Rng, RngExt};
use rand_distr::{Gamma, Poisson, StandardNormal, StudentT};
use serde::{Deserialize, Serialize};
use statrs::function::erf::erfc;
use statrs::function::gamma::ln_gamma;

/// Past this rate a Poisson's scatter is a millionth of its mean, and its generator is not needed.
const LARGEST_POISSON: f64 = 1e12;
/// No count is taken to be more exact than this, or a smooth series would leave no scale to fit.
const LEAST_CV: f64 = 0.03;

/// The distribution of counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Likelihood {
    /// Negative binomial, with the dispersion `phi`.
    Negbin,
    /// Normal or Student-t on the log scale, with the SD `sigma`.
    Lognormal,
    /// Negative binomial in steps that need not be 1, with a CV and a variance that grows with the
    /// mean, as that of animals in flocks does.
    ClumpedNegbin,
}

/// What a likelihood is told of one survey in one draw.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Expectation {
    /// The log of a count's mean, or of its median for a likelihood of log counts.
    pub centre: f64,
    /// The value of the likelihood's [`scale`](Likelihood::scale).
    pub scale: f64,
    /// The survey's own relative standard error, or 0.
    pub cv: f64,
    /// The degrees of freedom, if errors are Student-t.
    pub df: Option<f64>,
    /// Counts below this are reported as zero.
    pub limit: f64,
    /// For clumped counts: the least step that they can take.
    pub unit: f64,
    /// For clumped counts: their variance beyond Poisson's and their CV's, over their mean.
    pub excess: f64,
}

impl Likelihood {
    /// Whether it gives the probability of a whole count, and not the density of a log count.
    pub fn is_discrete(self) -> bool {
        match self {
            Self::Negbin => true,
            Self::Lognormal | Self::ClumpedNegbin => false,
        }
    }

    /// The name of its scale parameter, and a usual value to simulate with.
    pub fn scale(self) -> (&'static str, f64) {
        match self {
            Self::Negbin => ("phi", 5.0),
            Self::Lognormal => ("sigma", 0.4),
            Self::ClumpedNegbin => ("cv_fitted", 0.25),
        }
    }

    /// How a report's methods name a model that has it.
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Negbin => "a negative-binomial model after Edwards et al. (2024)",
            Self::Lognormal => "a log-normal model of positive densities after IUCN (2021)",
            Self::ClumpedNegbin => "a hierarchical state-space model of negative-binomial counts",
        }
    }

    /// The distribution of one survey's count.
    pub fn of(
        self,
        Expectation { centre, scale, cv, df, limit, unit, excess }: Expectation,
    ) -> CountDistribution {
        let sd = || (scale * scale + (cv * cv).ln_1p()).sqrt();
        CountDistribution(match (self, df) {
            (Self::Negbin, _) => {
                Form::Negbin { log_mean: centre, phi: 1.0 / (1.0 / scale + cv * cv) }
            }
            (Self::ClumpedNegbin, _) => {
                let phi =
                    1.0 / (scale * scale + LEAST_CV.powi(2) + cv * cv + excess / centre.exp());
                Form::Stepped { log_mean: centre - unit.ln(), phi, unit }
            }
            (Self::Lognormal, Some(df)) => Form::LogStudent { centre, scale: sd(), df },
            (Self::Lognormal, None) if limit > 0.0 => Form::Censored { centre, sd: sd(), limit },
            (Self::Lognormal, None) => Form::LogNormal { centre, sd: sd() },
        })
    }
}

/// The distribution of one survey's count in one draw.
#[derive(Clone, Copy, Debug)]
pub struct CountDistribution(Form);

impl CountDistribution {
    /// The log probability of a count, or the log density of its log.
    pub fn log_lik(self, count: f64) -> f64 {
        self.0.log_lik(count)
    }

    /// A random count. `None` if a parameter is out of its range.
    pub fn simulate(self, rng: &mut impl Rng) -> Option<f64> {
        self.0.simulate(rng)
    }
}

#[derive(Clone, Copy, Debug)]
enum Form {
    Negbin {
        log_mean: f64,
        phi: f64,
    },
    /// `unit` times a negative binomial.
    Stepped {
        log_mean: f64,
        phi: f64,
        unit: f64,
    },
    LogNormal {
        centre: f64,
        sd: f64,
    },
    LogStudent {
        centre: f64,
        scale: f64,
        df: f64,
    },
    /// A log-normal whose counts below `limit` are reported as zero.
    Censored {
        centre: f64,
        sd: f64,
        limit: f64,
    },
}

impl Form {
    fn log_lik(self, count: f64) -> f64 {
        match self {
            Self::Negbin { log_mean, phi } => {
                let log_odds = log_mean - phi.ln();
                let log1p_odds = log_odds.max(0.0) + (-log_odds.abs()).exp().ln_1p();
                ln_gamma(count + phi) - ln_gamma(phi) - ln_gamma(count + 1.0) + count * log_odds
                    - (count + phi) * log1p_odds
            }
            Self::Stepped { log_mean, phi, unit } => {
                Self::Negbin { log_mean, phi }.log_lik(count / unit)
            }
            Self::LogNormal { centre, sd } => {
                -0.5 * (((count.ln() - centre) / sd).powi(2) + (TAU * sd * sd).ln())
            }
            Self::Censored { centre, sd, limit } if count == 0.0 => {
                (0.5 * erfc((centre - limit.ln()) / (sd * SQRT_2))).ln()
            }
            Self::Censored { centre, sd, .. } => Self::LogNormal { centre, sd }.log_lik(count),
            Self::LogStudent { centre, scale, df } => {
                let z = (count.ln() - centre) / scale;
                ln_gamma(0.5 * (df + 1.0))
                    - ln_gamma(0.5 * df)
                    - 0.5 * ((df * PI * scale * scale).ln() + (df + 1.0) * (z * z / df).ln_1p())
            }
        }
    }

    fn simulate(self, rng: &mut impl Rng) -> Option<f64> {
        Some(match self {
            Self::Negbin { log_mean, phi } => {
                let rate = log_mean.exp() * rng.sample(Gamma::new(phi, 1.0 / phi).ok()?);
                if rate == 0.0 || rate > LARGEST_POISSON {
                    rate
                } else {
                    rng.sample(Poisson::new(rate).ok()?)
                }
            }
            Self::Stepped { log_mean, phi, unit } => {
                unit * Self::Negbin { log_mean, phi }.simulate(rng)?
            }
            Self::LogNormal { centre, sd } => {
                (centre + sd * rng.sample::<f64, _>(StandardNormal)).exp()
            }
            Self::Censored { centre, sd, limit } => {
                let count = Self::LogNormal { centre, sd }.simulate(rng)?;
                if count < limit { 0.0 } else { count }
            }
            Self::LogStudent { centre, scale, df } => {
                (centre + scale * rng.sample(StudentT::new(df).ok()?)).exp()
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;
    use statrs::distribution::{Continuous, Discrete, NegativeBinomial, Normal, StudentsT};

    use super::*;

    #[test]
    fn likelihoods_match_the_library_distributions() {
        let negbin = NegativeBinomial::new(1.3, 1.3 / (1.3 + 40.0)).unwrap();
        let pairs = [
            (Form::Negbin { log_mean: 40.0_f64.ln(), phi: 1.3 }, negbin.ln_pmf(17)),
            (
                Form::LogNormal { centre: 2.0, sd: 0.7 },
                Normal::new(2.0, 0.7).unwrap().ln_pdf(17.0_f64.ln()),
            ),
            (
                Form::LogStudent { centre: 2.0, scale: 0.7, df: 4.0 },
                StudentsT::new(2.0, 0.7, 4.0).unwrap().ln_pdf(17.0_f64.ln()),
            ),
        ];
        for (scatter, expected) in pairs {
            assert!((scatter.log_lik(17.0) - expected).abs() < 1e-10);
        }
    }

    #[test]
    fn simulated_counts_have_the_right_mean_and_variance_at_any_size() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for mean in [3.0_f64, 1e10, 1e25] {
            let scatter = Form::Negbin { log_mean: mean.ln(), phi: 2.0 };
            let counts: Vec<f64> =
                (0..40_000).map(|_| scatter.simulate(&mut rng).unwrap()).collect();
            // Each bound is over four standard errors.
            assert!((loxo_draws::mean(&counts) / mean - 1.0).abs() < 0.02);
            assert!(
                (loxo_draws::sd(&counts) / (mean + mean * mean / 2.0).sqrt() - 1.0).abs() < 0.03
            );
        }
    }
}
