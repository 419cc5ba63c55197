//! The words, figures and tables of `loxo offtake`.

use loxo_demography::{LogLinearTrend, OfftakeFit};
use loxo_report::format::{decimals, significant, thousands};
use loxo_report::{Axis, Listing, Mark, Plot, Section, Series};
use loxo_schema::{Code, Diagnostic};

use super::read::Count;
use super::{Findings, Fit, at_bounds, percent_a_year};
use crate::Explanation;
use crate::text::{listing, with_caveat};

const METHODS: [&str; 3] = [
    "The methods follow Dunham (2008, Oryx 42). A carcass ratio is the dead as a percentage of the \
     dead and the live. The fresh ratio counts only fresh and recent carcasses, above and below the \
     line, and reflects the deaths of the survey year.",
    "A trend is the unweighted least-squares line through the logarithms of the estimates, with a \
     two-sided t test. It is growth after kills.",
    "In the offtake model the population grows by a fixed percentage each year, and then loses that \
     year's kills. Fit 1 uses the surveys up to the last record of kills, and adds the same number \
     of unrecorded kills to each year. Fit 2 uses all surveys, and lets the last recorded number \
     rise exponentially. Each minimises χ², the sum of squared errors over variances. Its index is \
     1000 exp(−χ²/2), and can be compared only between fits to the same surveys. The model gives no \
     intervals; the leave-one-out tables show how much it leans on each survey.",
];

impl Findings {
    pub(super) fn fill_page(&self, explanation: &mut Explanation) {
        explanation.warn(self.fits.iter().flat_map(Fit::warnings).collect());
        let page = &mut explanation.page;
        page.answer = self.answer();
        page.sections.push(self.trend_section());
        page.sections.extend((!self.carcasses.is_empty()).then(|| self.carcass_section()));
        page.sections.extend(self.fits.iter().map(|fit| self.fit_section(fit)));
        let methods = if self.fits.is_empty() { &METHODS[..2] } else { &METHODS };
        page.methods = methods.iter().map(|text| (*text).to_owned()).collect();
    }

    fn answer(&self) -> Vec<String> {
        let [of_surveys, of_kills] = &self.caveats;
        let mut answer = Vec::new();
        if let Some(trend) = &self.trend {
            let [lower, upper] = trend.limits.map(|limit| decimals(percent_a_year(limit), 2));
            answer.push(format!(
                "Over {}, the population changed by {:+.2}% a year (95% interval {lower}% to \
                 {upper}%; P = {}).",
                with_caveat(&format!("{} surveys", trend.points), of_surveys),
                trend.growth_percent(),
                significant(trend.p, 2),
            ));
        }
        for (kind, name) in
            ["carcass ratio", "ratio of fresh and recent carcasses"].iter().enumerate()
        {
            let known = self.carcasses.iter().filter(|count| count.ratios()[kind].is_finite());
            let mut known =
                known.map(|count| format!("{:.2}% in {}", count.ratios()[kind], count.year));
            match (known.next(), known.next_back()) {
                (Some(first), Some(last)) => {
                    answer.push(format!("The {name} went from {first} to {last}."))
                }
                (Some(only), None) => answer.push(format!("The {name} was {only}.")),
                _ => {}
            }
        }
        answer.extend(self.fits.iter().map(|fit| fit.sentence(of_kills)));
        if let Some(steady) = &self.steady {
            let growth = format!("growth of {:.2}%", steady.growth);
            answer.push(format!(
                "With {}, {} kills a year, beyond natural deaths, would hold {} animals steady.",
                with_caveat(&growth, if steady.is_fitted { of_kills } else { "" }),
                thousands(steady.offtake),
                thousands(steady.population),
            ));
        }
        if answer.is_empty() {
            answer.push("These surveys give no trend and no carcass ratio.".into());
        }
        answer
    }

    fn trend_section(&self) -> Section {
        let (used, others): (Vec<&Count>, Vec<&Count>) =
            self.surveys.iter().partition(|s| s.is_used);
        let years = used.first().zip(used.last()).into_iter().flat_map(|(a, b)| a.year..=b.year);
        let line = years.filter_map(|year| Some((year.into(), self.trend?.at(year.into()))));
        let mut series = survey_series(&used);
        series.push(Series::new(
            "Not used",
            Mark::Crosses,
            5,
            others.iter().map(|s| (s.year.into(), s.live)),
        ));
        series.push(Series::new("Trend", Mark::Line, 0, line));
        let row = |(name, trend): (&str, LogLinearTrend)| {
            let [lower, upper] = trend.limits.map(|limit| decimals(limit, 4));
            vec![
                name.to_owned(),
                trend.points.to_string(),
                decimals(trend.slope, 4),
                decimals(trend.standard_error, 4),
                format!("{lower} to {upper}"),
                decimals(trend.t, 2),
                significant(trend.p, 2),
                decimals(trend.growth_percent(), 2),
            ]
        };
        let headings = ["Series", "Surveys", "r", "SE", "95% interval", "t", "P", "% a year"];
        let trends = listing(
            &with_caveat("Log-linear trends", &self.caveats[0]),
            &headings,
            self.trends().map(row),
        );
        Section {
            title: "The trend".into(),
            plots: vec![by_year("Surveys and their trend", "Animals", &self.caveats[0], series)],
            tables: Vec::from_iter((!trends.rows.is_empty()).then_some(trends)),
            ..Default::default()
        }
    }

    fn carcass_section(&self) -> Section {
        let ratios =
            |kind: usize| self.carcasses.iter().map(move |c| (f64::from(c.year), c.ratios()[kind]));
        let series = vec![
            Series::new("All carcasses", Mark::Dots, 0, ratios(0)),
            Series::new("Fresh and recent", Mark::Crosses, 1, ratios(1)),
        ];
        let row = |count: &Count| {
            let ([all, fresh], [of_all, of_fresh]) =
                (count.dead.map(thousands), count.ratios().map(|r| decimals(r, 2)));
            vec![count.year.to_string(), thousands(count.live), all, of_all, fresh, of_fresh]
        };
        let headings =
            ["Year", "Live", "All carcasses", "Ratio, %", "Fresh and recent", "Ratio, %"];
        Section {
            title: "Carcass ratios".into(),
            plots: vec![by_year("Carcass ratios", "Percent", &self.caveats[0], series)],
            tables: vec![listing(
                &with_caveat("By survey", &self.caveats[0]),
                &headings,
                self.carcasses.iter().map(row),
            )],
            ..Default::default()
        }
    }

    fn fit_section(&self, fit: &Fit) -> Section {
        let (path, caveat, name) = (fit.path(), &self.caveats[1], fit.name());
        let is_fitted =
            |count: &&Count| count.is_used && fit.surveys.iter().any(|s| s.year == count.year);
        let mut alive = survey_series(&self.surveys.iter().filter(is_fitted).collect::<Vec<_>>());
        alive.push(Series::new("Model", Mark::Line, 0, path.iter().map(|at| (at.0.into(), at.2))));
        let recorded =
            (fit.model.first_year..).map(f64::from).zip(fit.model.recorded.iter().copied());
        let kills = vec![
            Series::new("Model", Mark::Line, 1, path.iter().map(|at| (at.0.into(), at.1))),
            Series::new("Given", Mark::Dots, 4, recorded),
        ];
        let subject = if fit.is_rising() {
            "kills that rise after the records"
        } else {
            "kills missing from the records"
        };
        Section {
            title: with_caveat(&format!("{name}: {subject}"), caveat),
            text: fit.sentence(caveat),
            plots: vec![
                by_year(&format!("{name}: population"), "Animals", caveat, alive),
                by_year(&format!("{name}: kills"), "Killed in the year", caveat, kills),
            ],
            tables: vec![fit.table(caveat)],
        }
    }
}

impl Fit {
    fn sentence(&self, caveat: &str) -> String {
        let [start, growth, other] = self.best.values();
        let kills = match self.is_rising() {
            true => format!(
                "kills that changed by {:+.1}% a year after {}",
                percent_a_year(other),
                self.last_recorded()
            ),
            false => format!("{} unrecorded kills a year", thousands(other)),
        };
        format!(
            "{} has {} animals in {}, growth of {growth:.2}% a year before kills, and {kills}.",
            with_caveat(self.name(), caveat),
            thousands(start),
            self.model.first_year - 1,
        )
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let (name, best) = (self.name(), &self.best);
        let at_bound = |flag| {
            let (what, value) = match flag {
                "start" => ("the starting population", best.start.value),
                "growth" => ("growth", best.growth.value),
                "extra" => ("the number of unrecorded kills", best.unrecorded.value),
                _ => ("the rise in kills", best.unrecorded.value),
            };
            format!(
                "{name}: {what} sits at its bound of {}, so --{flag}-bounds sets it and not the surveys.",
                significant(value, 3)
            )
        };
        let bounded = at_bounds(best, self.is_rising()).into_iter().map(at_bound);
        let mut warnings: Vec<_> = bounded.map(|text| Code::OFFTAKE_AT_BOUND.says(text)).collect();
        let mut warn = |text| warnings.push(Code::OFFTAKE_POOR_FIT.says(text));
        if best.p.is_nan() {
            warn(format!("{name} has as many parameters as surveys, so nothing tests it."));
        } else if best.p < 0.05 {
            warn(format!(
                "{name} misses the surveys by more than their variances allow (χ² = {:.1}, P = {}).",
                best.chi_square,
                significant(best.p, 2)
            ));
        }
        warnings
    }

    fn table(&self, caveat: &str) -> Listing {
        let values = |fit: OfftakeFit| {
            let [start, growth, other] = fit.values();
            [
                thousands(start),
                decimals(growth, 2),
                if self.is_rising() {
                    decimals(percent_a_year(other), 1)
                } else {
                    thousands(other)
                },
                decimals(fit.chi_square, 2),
                significant(fit.index(), 3),
                at_bounds(&fit, self.is_rising()).join(", "),
            ]
        };
        let rows = self.variants().map(|(year, fit)| {
            let left_out = year.map_or("none".into(), |year| year.to_string());
            [left_out].into_iter().chain(fit.map_or(["n/a"; 6].map(String::from), values)).collect()
        });
        let start = format!("Animals in {}", self.model.first_year - 1);
        let other = if self.is_rising() { "Rise in kills, %" } else { "Unrecorded kills" };
        let headings = ["Survey left out", &start, "Growth, %", other, "χ²", "Index", "At a bound"];
        listing(&with_caveat("Leaving out each survey", caveat), &headings, rows)
    }
}

/// Estimates with their 95% intervals.
fn survey_series(surveys: &[&Count]) -> Vec<Series> {
    let whiskers = surveys.iter().filter_map(|survey| {
        let margin = 1.96 * survey.variance?.sqrt();
        Some(
            [(survey.live - margin).max(0.0), survey.live + margin]
                .map(|end| (survey.year.into(), end)),
        )
    });
    vec![
        Series::new("Survey", Mark::Dots, 4, surveys.iter().map(|s| (s.year.into(), s.live))),
        Series::new("95% interval", Mark::Whiskers, 4, whiskers.flatten()),
    ]
}

fn by_year(title: &str, axis: &str, caveat: &str, series: Vec<Series>) -> Plot {
    Plot {
        title: title.to_owned(),
        caveat: caveat.to_owned(),
        x: (Axis::Years, "Year".into()),
        y: (Axis::FromZero, axis.to_owned()),
        series,
        ..Default::default()
    }
}
