//! The words, figures and tables of `loxo pike`.

use loxo_demography::{PIKE_CAP, Quartiles, VitalRates};
use loxo_draws::Summary;
use loxo_report::format::{counted, decimals, probability, thousands};
use loxo_report::{Axis, Listing, Mark, Plot, Section, Series};
use loxo_schema::{Code, Diagnostic};

use super::growth::{SiteGrowth, SiteYear, Total};
use super::read::Site;
use super::trend::Trend;
use super::{ENOUGH_CARCASSES, Findings};
use crate::Explanation;
use crate::text::{listing, some_of, with_caveat};

const SITES_PER_FIGURE: usize = 32;
const MOST_SITE_FIGURES: usize = 6;

type Latest<'a> = (&'a Site, &'a SiteGrowth, &'a SiteYear);

impl Findings {
    pub(super) fn fill_page(&self, explanation: &mut Explanation) {
        let (latest, years) = (self.latest(), self.year_table());
        explanation.warn(self.warnings(&latest));
        let page = &mut explanation.page;
        page.answer = self.answer(&latest);
        page.sections.push(Section {
            title: "PIKE by year".into(),
            text: "PIKE is the proportion of the carcasses found that were killed illegally. Raw \
                   PIKE is led by the sites with most carcasses; the model gives every site the \
                   same weight."
                .into(),
            plots: vec![self.year_plot()],
            tables: [years.clone()]
                .into_iter()
                .chain(self.trend.as_ref().map(parameters))
                .collect(),
        });
        page.sections.push(self.site_section(&latest));
        page.sections.extend(self.totals.first().map(|total| self.killed_section(total)));
        page.methods = self.methods();
        explanation.headline = Some(years);
    }

    fn last_year(&self) -> i32 {
        *self.records.years.end()
    }

    /// The sites with data for the last year, from the fastest decline up.
    fn latest(&self) -> Vec<Latest<'_>> {
        let sites = self.records.sites.iter().zip(&self.sites);
        let sites = sites.filter_map(|(site, growth)| Some((site, growth, growth.years.last()?)));
        let mut sites: Vec<Latest> = sites.filter(|(.., year)| year.has_data()).collect();
        sites.sort_by(|a, b| a.2.growth.lambda[1].total_cmp(&b.2.growth.lambda[1]));
        sites
    }

    fn answer(&self, latest: &[Latest]) -> Vec<String> {
        let (year, subject) = (self.last_year(), with_caveat(&self.records.region, &self.caveat));
        let mut answer = Vec::new();
        if let Some((trend, pike)) = self.trend.as_ref().and_then(|t| Some((t, t.in_year(year)?))) {
            answer.push(format!(
                "For {subject}, modelled PIKE in {year} is {} (95% interval {}). The probability \
                 that it fell over {} to {year} is {}.",
                decimals(pike.mean, 3),
                limits(pike),
                trend.recent_from(),
                probability(trend.probability_of_fall()),
            ));
        } else {
            let raw = decimals(self.records.in_year(year).0.pike(), 3);
            answer.push(format!("For {subject}, raw PIKE in {year} is {raw}."));
        }
        answer.push(match self.break_even[0] {
            Some(level) => format!(
                "Mean growth stops at a PIKE of {level:.3}, for a site with {ENOUGH_CARCASSES} carcasses."
            ),
            None => "With these vital rates no PIKE is the point at which mean growth stops.".into(),
        });
        let declining = latest.iter().filter(|(.., year)| year.growth.probability_of_decline > 0.5);
        answer.push(format!(
            "Decline in {year} is more likely than not at {} of {} with data.",
            declining.count(),
            counted(latest.len(), "site")
        ));
        if let Some((total, (_, last, _))) =
            self.totals.first().and_then(|t| Some((t, t.years.last()?)))
        {
            answer.push(format!(
                "At the {} with a count, about {} were killed illegally in {year} (quartiles {} to {}).",
                counted(total.sites, "site"),
                thousands(last.killed[1]),
                thousands(last.killed[0]),
                thousands(last.killed[2]),
            ));
        }
        answer
    }

    fn warnings(&self, latest: &[Latest]) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        if let Some(convergence) = self.trend.as_ref().map(Trend::convergence) {
            warnings.extend(convergence.problems.iter().map(|problem| {
                Code::NOT_CONVERGED.says(format!(
                    "The trend model did not converge ({problem}), so do not rely on it."
                ))
            }));
            warnings.extend_from_slice(&convergence.diagnostics);
        }
        let few = self.records.sites.iter().zip(&self.sites).filter(|(_, growth)| growth.has_few);
        let few: Vec<_> = few.map(|(site, _)| &site.name).collect();
        if !few.is_empty() {
            let text = format!(
                "Growth is poorly known at {} of {}, for want of {ENOUGH_CARCASSES} carcasses a \
                 year on average. sites.csv flags them.",
                few.len(),
                counted(self.sites.len(), "site")
            );
            warnings.push(Code::PIKE_FEW_CARCASSES.says(text).at_sites(few));
        }
        let capped = latest.iter().filter(|at| at.2.is_capped()).map(|at| &at.0.name);
        let capped: Vec<_> = capped.collect();
        if !capped.is_empty() {
            let text = format!(
                "PIKE in {} is above the cap of {PIKE_CAP} at {}, so killing there may be understated.",
                self.last_year(),
                some_of(&capped)
            );
            warnings.push(Code::PIKE_CAPPED.says(text).at_sites(capped));
        }
        if self.totals.iter().flat_map(|total| &total.years).any(|(.., lacking)| *lacking > 0) {
            warnings.push(Code::PIKE_GAPS.says(
                "Some counted sites have years without data, which are taken to have no growth and \
                 no killing. Totals for those years are too low.",
            ));
        }
        if self.rates == VitalRates::default() {
            warnings.push(Code::PIKE_DEFAULT_RATES.says(
                "The vital rates are those of savanna elephants, and probably overstate growth for \
                 forest elephants. Give others with --mortality and --recruitment.",
            ));
        }
        warnings
    }

    fn year_table(&self) -> Listing {
        let row = |year: i32| {
            let (found, sites) = self.records.in_year(year);
            let mut row = vec![
                year.to_string(),
                sites.to_string(),
                thousands(found.total as f64),
                decimals(found.pike(), 3),
            ];
            if let Some(trend) = &self.trend {
                let pike = trend.in_year(year).copied().unwrap_or_default();
                row.extend([
                    decimals(pike.mean, 3),
                    limits(&pike),
                    probability(self.probability_above_break_even(year)),
                ]);
            }
            row
        };
        let headings = [
            "Year",
            "Sites",
            "Carcasses",
            "Raw PIKE",
            "Modelled",
            "95% interval",
            "P(above break-even)",
        ];
        let headings = &headings[..if self.trend.is_some() { headings.len() } else { 4 }];
        listing(
            &with_caveat("PIKE by year", &self.caveat),
            headings,
            self.records.years.clone().map(row),
        )
    }

    fn year_plot(&self) -> Plot {
        let years = &self.records.years;
        let modelled = self.trend.as_ref().map_or(&[][..], |trend| &trend.years);
        let line = |part: fn(&Summary) -> Option<f64>| {
            modelled.iter().filter_map(move |(year, pike)| Some((f64::from(*year), part(pike)?)))
        };
        let raw = years.clone().map(|year| (year.into(), self.records.in_year(year).0.pike()));
        let level = self.break_even[0].unwrap_or(f64::NAN);
        let break_even = [*years.start(), *years.end()].map(|year| (year.into(), level));
        let converged = self.trend.as_ref().is_none_or(|trend| trend.convergence().converged());
        Plot {
            title: "PIKE by year".into(),
            subtitle: self.records.region.clone(),
            caveat: if converged {
                self.caveat.clone()
            } else {
                with_caveat("Not converged", &self.caveat)
            },
            x: (Axis::Years, "Year".into()),
            y: (Axis::Unit, "Proportion killed illegally".into()),
            series: vec![
                Series::new(
                    "95% interval",
                    Mark::Band,
                    0,
                    line(|p| p.q975).chain(line(|p| p.q025).rev()),
                ),
                Series::new("Modelled mean", Mark::Line, 0, line(|p| p.mean)),
                Series::new("Raw", Mark::Crosses, 4, raw),
                Series::new(
                    &format!("Break-even of mean growth, {level:.2}"),
                    Mark::Dashed,
                    1,
                    break_even,
                ),
            ],
        }
    }

    fn site_section(&self, latest: &[Latest]) -> Section {
        let year = self.last_year();
        let row = |(site, results, at): &Latest| {
            vec![
                site.name.clone(),
                format!("{} of {}", at.pooled.illegal, at.pooled.total),
                decimals(at.pooled.pike(), 2),
                spread(at.growth.killing_rate, |rate| decimals(100.0 * rate, 1)),
                spread(at.growth.lambda, |lambda| decimals(lambda, 3)),
                probability(at.growth.probability_of_decline),
                results.flags(at).to_owned(),
            ]
        };
        let headings =
            ["Site", "Illegal", "PIKE", "Killed, % a year", "Growth, λ", "P(decline)", "Flags"];
        // The figures sit side by side, so they share a scale.
        let ends = latest.iter().flat_map(|at| at.2.growth.lambda);
        let span = [ends.clone().fold(1.0, f64::min), ends.fold(1.0, f64::max)];
        let figures = latest.len().div_ceil(SITES_PER_FIGURE).max(1);
        let parts = latest.chunks(latest.len().div_ceil(figures).max(1)).take(MOST_SITE_FIGURES);
        Section {
            title: format!("Growth by site in {year}"),
            text: format!(
                "Medians and quartiles, from the carcasses of {} and {year}. Below 1 the population \
                 declines. Where none or all of the carcasses are illegal, PIKE is taken as exact, so the \
                 quartiles are too close. sites.csv has every year.",
                year - 1
            ),
            plots: parts.map(|sites| self.site_plot(sites, span)).collect(),
            tables: vec![listing(
                &with_caveat("Sites", &self.caveat),
                &headings,
                latest.iter().map(row),
            )],
        }
    }

    fn site_plot(&self, sites: &[Latest], span: [f64; 2]) -> Plot {
        let rows = || (0..).map(f64::from).zip(sites);
        let medians = |few: bool| {
            rows()
                .filter(move |(_, at)| at.1.has_few == few)
                .map(|(row, at)| (at.2.growth.lambda[1], row))
        };
        let whiskers =
            rows().flat_map(|(row, at)| [0, 2].map(|end| (at.2.growth.lambda[end], row)));
        Plot {
            title: "Growth by site".into(),
            subtitle: format!("Median and quartiles in {}", self.last_year()),
            caveat: self.caveat.clone(),
            x: (Axis::Spanning(span), "Growth in a year, λ".into()),
            y: (Axis::Names(sites.iter().map(|at| at.0.name.clone()).collect()), String::new()),
            series: vec![
                Series::new(
                    "No change",
                    Mark::Dashed,
                    1,
                    [(1.0, -0.5), (1.0, sites.len() as f64 - 0.4)],
                ),
                Series::new("", Mark::Whiskers, 0, whiskers),
                Series::new(
                    &format!("{ENOUGH_CARCASSES} or more carcasses a year"),
                    Mark::Dots,
                    0,
                    medians(false),
                ),
                Series::new("Fewer", Mark::Crosses, 4, medians(true)),
            ],
        }
    }

    fn killed_section(&self, total: &Total) -> Section {
        let line = |which: usize| {
            total.years.iter().map(move |(year, at, _)| (f64::from(*year), at.killed[which]))
        };
        let rows = total.years.iter().map(|(year, at, lacking)| {
            let [alive, killed] = [at.alive, at.killed].map(|numbers| spread(numbers, thousands));
            vec![
                year.to_string(),
                alive,
                killed,
                spread(at.lambda, |l| decimals(l, 3)),
                lacking.to_string(),
            ]
        });
        let headings =
            ["Year", "Alive at its end", "Killed illegally", "Growth, λ", "Sites without data"];
        Section {
            title: "Numbers killed".into(),
            text:
                "Each count is run forwards and backwards with the site's growth, so the numbers \
                   grow less sure away from its year. The count itself is taken as exact."
                    .into(),
            plots: vec![Plot {
                title: "Numbers killed illegally".into(),
                subtitle: format!("At {} with a count", counted(total.sites, "site")),
                caveat: self.caveat.clone(),
                x: (Axis::Years, "Year".into()),
                y: (Axis::FromZero, "Killed in the year".into()),
                series: vec![
                    Series::new("Quartiles", Mark::Band, 0, line(2).chain(line(0).rev())),
                    Series::new("Median", Mark::Line, 0, line(1)),
                ],
            }],
            tables: vec![listing(&with_caveat("All counted sites", &self.caveat), &headings, rows)],
        }
    }

    fn methods(&self) -> Vec<String> {
        let VitalRates { mortality, recruitment } = self.rates;
        let [mean, median, q95] = self.break_even.map(|level| decimals(level, 3));
        let mut methods = vec![
            format!(
                "Growth follows Wittemyer et al. (2014, doi:10.1073/pnas.1403984111). A site's \
                 carcasses of known cause are pooled over three years, within the period. PIKE, p, \
                 is drawn from a beta distribution cut off at {PIKE_CAP}; natural mortality, m, from \
                 one with mean {} and variance {}; and recruitment, R, from one with mean {} and \
                 variance {}. The illegal killing rate is m p / (1 − p), and λ is 1 + R less both \
                 rates of death. This assumes that all carcasses are equally likely to be found.",
                mortality.mean(),
                mortality.variance(),
                recruitment.mean(),
                recruitment.variance(),
            ),
            format!(
                "The break-even PIKE is no constant of the species. With {ENOUGH_CARCASSES} \
                 carcasses it is {mean} for the mean of λ, {median} for its median and {q95} for its \
                 95% quantile. With no noise at all it is {}.",
                decimals(self.rates.break_even(), 3)
            ),
        ];
        if let Some(trend) = &self.trend {
            methods.push(
                "The trend is the unweighted model of the CITES MIKE Programme: binomial, with \
                 effects of year, site and site-year on the logit scale. A year's PIKE is the mean \
                 over all sites, with those that found no carcass filled in by the model. Carcasses \
                 of unknown cause count as not illegal. model.stan has the program."
                    .into(),
            );
            methods.extend_from_slice(trend.retries());
        }
        methods
    }
}

fn parameters(trend: &Trend) -> Listing {
    let rows = [
        (format!("Slope a year from {}", trend.recent_from()), "pike_slope"),
        ("SD of sites, logit scale".to_owned(), "sigma_site"),
        ("SD of site-years, logit scale".to_owned(), "sigma_site_year"),
    ];
    let row = |(name, column): (String, &str)| {
        let of = trend.summary(column);
        vec![name, decimals(of.mean, 3), limits(&of), decimals(of.rhat, 3), thousands(of.ess_bulk)]
    };
    listing(
        "The trend model",
        &["Quantity", "Mean", "95% interval", "R-hat", "Bulk ESS"],
        rows.map(row),
    )
}

fn limits(summary: &Summary) -> String {
    format!("{} to {}", decimals(summary.q025, 3), decimals(summary.q975, 3))
}

fn spread(quartiles: Quartiles, write: fn(f64) -> String) -> String {
    let [lower, median, upper] = quartiles.map(write);
    format!("{median} ({lower} to {upper})")
}
