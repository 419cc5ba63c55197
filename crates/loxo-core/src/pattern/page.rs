//! The page of a calculation, with enough of its working to check it by hand.

use loxo_report::format::thousands;
use loxo_report::{Analysis, Axis, Listing, Mark, Plot, Section, Series, Worksheet};
use loxo_schema::{Interval, Pattern, Severity, filled, messages, ranked};

use super::Calculation;
use crate::citations::GUIDELINES;
use crate::listing::words::{capitalised, change};

const RANGES: &str = "The figure given is that of the best estimates, and of the middle of any \
    range. Its limits hold 95% of 4,000 draws, in which an estimate with an error is log-normal, \
    and every value within a range is equally likely.";

impl Calculation {
    pub(super) fn worksheet(&self) -> Worksheet {
        let (listed, worked) = (self.listed(), &self.worked);
        let answer = format!(
            "The change in numbers over {} is {}.",
            self.years(),
            change(listed.listing, worked.decline)
        );
        let compared = self.comparisons().map(|(text, _)| capitalised(&text) + ".");
        let of_data = self
            .diagnostics()
            .iter()
            .filter(|one| one.severity != Severity::Info && one.code.starts_with("data."));
        let pattern = match self.pattern {
            Pattern::Linear => "the same number of animals each year, and stop at none",
            _ => {
                "the same proportion each year, or by the same number where one of the two is zero"
            }
        };
        let methods = [
            format!(
                "No model was fitted. Each site was drawn through its own estimates, and the \
                 sites were added. Between two estimates, and beyond the nearest two, numbers \
                 change by {pattern}."
            ),
            RANGES.to_owned(),
            GUIDELINES.to_owned(),
        ];
        let analysis = Analysis {
            title: self.title.clone(),
            subject: format!("From {}, by the {} pattern.", self.source(), self.pattern),
            answer: [answer].into_iter().chain(compared).collect(),
            warnings: messages(&ranked(self.coded_warnings().into_iter().chain(of_data.cloned()))),
            sections: vec![Section {
                title: "The working".into(),
                plots: self.is_dated().then(|| self.plot()).into_iter().collect(),
                tables: vec![self.table()],
                ..Default::default()
            }],
            methods: methods.into(),
            command: self.request.command.clone(),
            ..Default::default()
        };
        filled!(Worksheet { analysis, proposal: Some(listed.page()) })
    }

    fn plot(&self) -> Plot {
        let line = |totals: &[(i32, Interval)], at: usize| {
            Vec::from_iter(totals.iter().map(|(year, total)| (f64::from(*year), total.band()[at])))
        };
        let totals = &self.worked.totals;
        let band = line(totals, 0).into_iter().chain(line(totals, 2).into_iter().rev());
        let mut series = vec![
            Series::new("", Mark::Band, 0, band),
            Series::new(&format!("The {} pattern", self.pattern), Mark::Line, 0, line(totals, 1)),
        ];
        // The other readings would only repeat parts of these curves.
        let others =
            (1..).zip(&self.others).filter(|(_, (_, other))| other.period == self.worked.period);
        series.extend(others.map(|(colour, (name, other))| {
            Series::new(&capitalised(name), Mark::Dashed, colour, line(&other.totals, 1))
        }));
        // The total is known in a year when every site has an estimate.
        let has_all = |year: f64| {
            self.estimates
                .sites
                .iter()
                .all(|site| site.surveys.iter().any(|one| f64::from(one.year) == year))
        };
        let known = line(totals, 1).into_iter().filter(|(year, _)| has_all(*year));
        series.push(Series::new("Estimates", Mark::Dots, 0, known));
        Plot {
            title: "Total numbers".into(),
            x: (Axis::Years, "Year".into()),
            y: (Axis::FromZero, "Numbers at all sites".into()),
            series,
            ..Default::default()
        }
    }

    fn table(&self) -> Listing {
        let (listing, ends) = (self.listed().listing, &self.worked.sites);
        let total = [0, 1].map(|at| ends.iter().map(|ends| ends[at]).sum());
        let row = |name: &str, given: String, [start, end]: [f64; 2]| {
            let fall = [1.0 - end / start; 3].into();
            vec![name.to_owned(), given, thousands(start), thousands(end), change(listing, fall)]
        };
        let sites = self.estimates.sites.iter().zip(ends).map(|(site, ends)| {
            let given =
                site.surveys.iter().map(|one| format!("{} in {}", thousands(one.count), one.year));
            row(&site.name, Vec::from_iter(given).join("; "), *ends)
        });
        Listing {
            caption: format!("Each site over {}", self.years()),
            headings: ["Site", "Estimates", "At the start", "At the end", "Change"]
                .map(String::from)
                .into(),
            rows: sites.chain([row("All", String::new(), total)]).collect(),
        }
    }
}
