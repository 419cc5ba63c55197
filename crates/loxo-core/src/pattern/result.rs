//! A calculation's summary, answer and result folder, in the forms that a fit's have.

use std::path::Path;

use loxo_assess::Worked;
use loxo_data::{Cell, CsvWriter, Site, Survey, Surveys};
use loxo_report::format::{counted, period};
use loxo_report::printable;
use loxo_run::VERSION;
use loxo_run::files::{write, write_json};
use loxo_schema::{
    Change, Convergence, DataSize, DataSupport, Estimate, Interval, Pattern, Point, Record,
    Severity, Summary, Verdict, filled, messages, ranked,
};

use super::Calculation;
use crate::cells::rounded;
use crate::listing::words::{change, in_short};
use crate::listing::{self, Listed};
use crate::result::red_list;
use crate::{Error, pages};

impl Calculation {
    pub(super) fn listed(&self) -> Listed<'_> {
        Listed::from(&self.worked.proposal)
    }

    /// Such as `4 estimates at 2 sites`.
    pub(super) fn source(&self) -> String {
        let sites = &self.estimates.sites;
        match sites.iter().map(|site| site.surveys.len()).sum() {
            0 => format!(
                "the reductions of {}, weighted by past size",
                counted(sites.len(), "region")
            ),
            all => format!("{} at {}", counted(all, "estimate"), counted(sites.len(), "site")),
        }
    }

    /// Whether the window's years mean anything. A region's reduction needs no generation length.
    pub(super) fn is_dated(&self) -> bool {
        self.estimates.span().is_some() || self.question.generation_length.is_some()
    }

    pub(super) fn years(&self) -> String {
        let years = self.worked.period;
        if self.is_dated() { period(years.from, years.to) } else { "three generations".into() }
    }

    pub(super) fn draft_rationale(&mut self) {
        let each_year = if self.pattern == Pattern::Linear { "number" } else { "proportion" };
        let when = self
            .estimates
            .span()
            .map(|(first, last)| format!(" over {}", period(first.into(), last.into())));
        let mut evidence = vec![format!(
            "The assessment rests on {}{}, and takes numbers to change by the same {each_year} \
             each year.",
            self.source(),
            when.unwrap_or_default()
        )];
        evidence.extend(self.unseen_years().map(|(_, text)| text));
        let group = self.group().to_owned();
        listing::complete(&mut self.worked.proposal, [&group, &self.title], &evidence);
    }

    /// What each other reading gives, unless it is the same.
    pub(super) fn comparisons(&self) -> impl Iterator<Item = (String, &Worked)> {
        let listing = self.listed().listing;
        let own = (change(listing, self.worked.decline), listing.median_category);
        self.others.iter().filter_map(move |(name, other)| {
            let (changed, of) = (change(listing, other.decline), &other.proposal.listing);
            let category =
                of.category.map(|_| format!(", and {}", in_short(of))).unwrap_or_default();
            let text = format!("{name} gives {changed}{category}");
            ((changed, of.median_category) != own).then_some((text, other))
        })
    }

    fn verdict(&self) -> Verdict {
        let (question, worked) = (self.question, &self.worked);
        let is_judged = question.generation_length.is_some() || self.estimates.span().is_none();
        let categories = is_judged.then(|| {
            (
                question.criterion.category(worked.declines[0]),
                question.criterion.probabilities(&worked.declines),
            )
        });
        let point = |&(year, value): &(i32, Interval)| filled!(Point { year: year.into(), value });
        filled!(Verdict {
            group: self.group().to_owned(),
            criterion: Some(question.criterion),
            assessment_year: question.year,
            generation_length: question.generation_length,
            before_data: question.before_data,
            change: Change::new(worked.period, worked.decline.band(), categories),
            window: self
                .estimates
                .span()
                .map(|span| worked.period.stretches(span))
                .unwrap_or_default(),
            trajectory: worked.totals.iter().filter(|_| self.is_dated()).map(point).collect(),
        })
    }

    /// It has no engine, no chains and no checks.
    pub fn summary(&self) -> Summary {
        let (verdict, warnings) = (self.verdict(), self.coded_warnings());
        let of_data = self
            .diagnostics()
            .iter()
            .filter(|one| one.severity != Severity::Info && one.code.starts_with("data."));
        let estimate = |quantity: &str, label: &str, value: Interval| {
            let (quantity, label, group) =
                (quantity.to_owned(), label.to_owned(), self.group().to_owned());
            filled!(Estimate {
                quantity,
                label,
                group,
                q025: value.q025,
                median: value.median,
                q975: value.q975,
                mcse_median: Some(0.0)
            })
        };
        let years = verdict.change.period.to - verdict.change.period.from;
        let [lower, middle, upper] =
            verdict.change.decline.band().map(|fall| (1.0 - fall).powf(years.recip()) - 1.0);
        let estimates = [
            Some(estimate(
                "reduction",
                "The fall in total numbers, as a fraction",
                verdict.change.decline,
            )),
            self.is_dated().then(|| {
                estimate(
                    "annual_change",
                    "The yearly change that would give it, as a fraction",
                    [upper, middle, lower].into(),
                )
            }),
            self.listed().mature_individuals().map(|of| {
                estimate(
                    "mature_individuals",
                    "The mature individuals of the whole population",
                    of.value,
                )
            }),
        ];
        let surveys = self.surveys().len();
        filled!(Summary {
            format: 1,
            model: format!("{}-pattern", self.pattern),
            data: filled!(DataSize { surveys, sites: self.estimates.sites.len() }),
            period: Some(verdict.change.period),
            diagnostics: filled!(Convergence { converged: true }),
            estimates: estimates.into_iter().flatten().collect(),
            red_list: red_list(&verdict).into(),
            verdicts: vec![verdict],
            criteria: self.worked.proposal.criteria.clone(),
            listing: vec![self.worked.proposal.listing.clone()],
            ranked_diagnostics: ranked(warnings.iter().chain(of_data.clone()).cloned()),
            warnings: messages(&ranked(warnings.clone())),
            data_warnings: messages(of_data),
        })
    }

    /// The short answer for a terminal.
    pub(crate) fn answer(&self) -> String {
        let (listed, mut rows) = (self.listed(), self.listed().opening_rows());
        rows.push(("Change".into(), change(listed.listing, self.worked.decline)));
        rows.extend(self.comparisons().map(|(text, _)| ("Compare".to_owned(), text)));
        rows.extend(
            self.question
                .generation_length
                .map(|length| ("Generation".into(), format!("{length} years"))),
        );
        rows.extend(
            self.is_dated().then(|| ("Assessed in".into(), self.question.year.to_string())),
        );
        rows.extend(listed.criterion_rows());
        let heading = [
            self.title.clone(),
            format!("From {}, by the {} pattern and with no model", self.source(), self.pattern),
            String::new(),
            format!("All sites, {}", self.years()),
        ];
        let rows = rows.iter().map(|(label, text)| format!("  {label:<12} {text}"));
        heading.into_iter().chain(rows).map(|line| printable(&line) + "\n").collect()
    }

    /// A region has its best sizes at the two ends of the window.
    fn surveys(&self) -> Surveys {
        let years =
            [self.worked.period.from, self.worked.period.to].map(|year| year.round() as i32);
        let with_surveys = |(site, ends): (&Site, &[f64; 2])| {
            let mut site = site.clone();
            if site.surveys.is_empty() {
                site.surveys =
                    Vec::from_iter([0, 1].map(|at| Survey::new(years[at], ends[at].round())));
            }
            site
        };
        Surveys::from_sites(
            self.estimates.sites.iter().zip(&self.worked.sites).map(with_surveys).collect(),
        )
    }

    fn sites_csv(&self) -> String {
        let headings = "site,country,group,trend_median,reduction_median,start_median,end_median";
        let mut csv = CsvWriter::new(headings.split(','));
        for (site, &[start, end]) in self.estimates.sites.iter().zip(&self.worked.sites) {
            let names: [Cell; 3] =
                [(&site.name).into(), site.country.as_ref().into(), (&site.group).into()];
            csv.row(
                names.into_iter().chain([end / start, 1.0 - end / start, start, end].map(rounded)),
            );
        }
        csv.finish()
    }

    fn totals_csv(&self) -> String {
        let mut csv =
            CsvWriter::new("group,year,total_q025,total_median,total_q975,support".split(','));
        let (first, last) =
            self.estimates.span().unwrap_or((self.question.start, self.question.year));
        for (year, total) in self.worked.totals.iter().filter(|_| self.is_dated()) {
            let cells =
                [self.group().into(), (*year).into()].into_iter().chain(total.band().map(rounded));
            csv.row(cells.chain([DataSupport::of_year(*year, (first, last)).name().into()]));
        }
        csv.finish()
    }

    /// Writes the result's files into `folder`.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let (summary, sheet, request) = (self.summary(), self.worksheet(), &self.request);
        let tables = [
            ("surveys.csv", self.surveys().to_csv()),
            ("audit.csv", self.estimates.audit_csv.clone()),
            ("sites.csv", self.sites_csv()),
            ("totals.csv", self.totals_csv()),
        ];
        let tables = tables.into_iter().map(|(name, text)| (name.to_owned(), text));
        for (name, text) in tables.chain(pages::of_worksheet(&sheet)?) {
            write(&folder.join(name), text)?;
        }
        let record = filled!(Record {
            format: 1,
            loxo: VERSION.into(),
            command: request.command.clone(),
            inputs: self.estimates.inputs.clone(),
            cleaning: request.data.clone(),
            model: summary.model.clone(),
            generation_length: self.question.generation_length,
            questions: [(self.group().to_owned(), serde_json::json!(self.question))].into(),
            counts: request.counts,
            statements: Some(request.statements.clone()),
            period: summary.period,
            seed: request.sampling.seed,
        });
        write_json(&folder.join(pages::ANALYSIS), &sheet)?;
        write_json(&folder.join("record.json"), &record)?;
        listing::write_files(&summary, folder, &|_| true)?;
        Ok(write_json(&folder.join("summary.json"), &summary)?)
    }
}
