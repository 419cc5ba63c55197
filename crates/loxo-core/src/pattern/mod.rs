//! An assessment from a few estimates, by the Guidelines' arithmetic and with no model.

mod page;
mod regions;
mod result;
mod warnings;

use loxo_assess::{Arithmetic, BeforeData, Criterion, Known, Question, Stated, Worked};
use loxo_data::{Input, Prepared, Site};
use loxo_schema::{Code, Counted, Diagnostic, Pattern, Period, Request};

pub(crate) use self::regions::Regions;
use crate::statements::{self, some_of};
use crate::{Error, calendar, questions, title};

/// Each has 4,000 draws, and they are all held in memory.
const MOST_ESTIMATES: usize = 1000;
/// With more years than this at a site, a model can tell its trend from its noise.
const MANY_YEARS: usize = 5;

/// The estimates of one taxon, however they were read.
#[derive(Debug)]
pub(crate) struct Estimates {
    /// Those of a table of regions have no surveys.
    sites: Vec<Site>,
    known: Vec<Known>,
    inputs: Vec<Input>,
    diagnostics: Vec<Diagnostic>,
    audit_csv: String,
    /// The year of the present sizes, where a table of regions gives it.
    year: Option<i32>,
}

/// The arithmetic for one taxon, done.
#[derive(Debug)]
pub struct Calculation {
    request: Request,
    pattern: Pattern,
    estimates: Estimates,
    question: Question,
    title: String,
    worked: Worked,
    has_ranges: bool,
    /// What other readings of the same estimates give, each with its name.
    others: Vec<(String, Worked)>,
}

/// Fails if the request has what only a model can use.
pub(crate) fn check(request: &Request) -> Result<(), Error> {
    let is_named = |role| request.data.columns.iter().any(|(of, to)| *of == role && !to.is_empty());
    let unused = [
        (!request.covariates.is_empty() || !request.factors.is_empty(), "a covariate"),
        (
            is_named(loxo_data::Role::Effort) || is_named(loxo_data::Role::Method),
            "effort or a method",
        ),
        (request.ceiling.is_some(), "--ceiling"),
    ];
    match unused.iter().find(|(is_given, _)| *is_given) {
        Some((_, what)) => Err(Error::Usage(format!(
            "--pattern takes the estimates as they are, and has no use for {what}; leave one of \
             them out"
        ))),
        None => Ok(()),
    }
}

impl Estimates {
    pub fn of_surveys(prepared: &Prepared) -> Result<Self, Error> {
        let (surveys, mut diagnostics) = (prepared.surveys(), prepared.diagnostics().to_vec());
        if surveys.groups().len() > 1 {
            return Err(Error::Usage(
                "--pattern adds all the sites of a species; leave out --by, or choose a group \
                 with --where"
                    .into(),
            ));
        }
        let known = |site: &Site| {
            let mean = |same: &[loxo_data::Survey]| {
                let (count, total) =
                    (same.len() as f64, same.iter().map(|one| one.count).sum::<f64>());
                let errors = same.iter().map(|one| (one.cv.unwrap_or(0.0) * one.count).powi(2));
                let cv = if total > 0.0 { errors.sum::<f64>().sqrt() / total } else { 0.0 };
                (same[0].year, site.weight * total / count, cv)
            };
            Vec::from_iter(site.surveys.chunk_by(|a, b| a.year == b.year).map(mean))
        };
        let each = Vec::from_iter(surveys.sites().iter().map(known));
        let named = |is: &dyn Fn(&Site, usize) -> bool| {
            let sites =
                surveys.sites().iter().zip(&each).filter(|(site, years)| is(site, years.len()));
            Some(some_of(sites.map(|(site, _)| site.name.as_str())))
                .filter(|names| !names.is_empty())
        };
        if let Some(names) = named(&|_, years| years < 2) {
            return Err(Error::Usage(format!(
                "a pattern needs estimates from two years, and there is only one for {names}; add \
                 another, even if it is the same number"
            )));
        }
        let has_areas =
            |site: &Site, _| site.surveys.iter().any(|one| one.area != site.surveys[0].area);
        let found = [
            named(&|site, years| site.surveys.len() > years).map(|names| {
                Code::AS_CLEANED.says(format!("took the mean of a year's estimates at {names}"))
            }),
            named(&has_areas).map(|names| {
                Code::ZONES.says(format!(
                    "the estimates at {names} are of different areas, and were taken as they \
                     are; give each for the same area"
                ))
            }),
            named(&|_, years| years > MANY_YEARS).map(|_| {
                Code::PATTERN_MANY.says(
                    "The result hangs on the few estimates at the ends of the window, with all \
                     their noise; without --pattern, a model uses them all.",
                )
            }),
        ];
        diagnostics.extend(found.into_iter().flatten());
        Ok(Self {
            sites: surveys.sites().to_vec(),
            known: each.into_iter().map(Known::Estimates).collect(),
            inputs: prepared.inputs().to_vec(),
            diagnostics,
            audit_csv: prepared.audit_csv(),
            year: None,
        })
    }

    /// Records that a table of statements was read too.
    pub fn add_input(&mut self, input: &Input, diagnostics: Vec<Diagnostic>) {
        self.inputs.push(input.clone());
        self.diagnostics.extend(diagnostics);
    }

    /// The first and last years of the estimates, unless they are reductions for regions.
    fn span(&self) -> Option<(i32, i32)> {
        let years = || self.sites.iter().flat_map(|site| &site.surveys).map(|survey| survey.year);
        years().min().zip(years().max())
    }

    fn question(&self, request: &Request) -> Result<Question, Error> {
        let length = statements::generation_length(request, &self.sites[0].group)?;
        let mut question = match self.span() {
            Some((first, last)) => {
                let (start, year) =
                    (request.from.unwrap_or(first), request.data.to.unwrap_or(last));
                Period::new((first, last), Some(start), Some(year), None)?;
                Question::new(start, year)
            }
            None if request.from.is_some() || request.before_data.is_some() => {
                return Err(Error::Usage(
                    "a region's reduction is over three generations; leave out --from and \
                     --before-data"
                        .into(),
                ));
            }
            None => {
                if let Some((asked, own)) = request.data.to.zip(self.year).filter(|(a, b)| a != b) {
                    return Err(Error::Usage(format!(
                        "the regions' present sizes are for {own}, and not {asked}; leave out \
                         --to, or give them as estimates by year"
                    )));
                }
                let year = request.data.to.or(self.year).unwrap_or_else(|| calendar::today().0);
                if !(1000..=3000).contains(&year) {
                    return Err(Error::Usage(format!(
                        "{year} is not a year of assessment; correct --to"
                    )));
                }
                let longest = Criterion::A2.window(length.map_or(0.0, |length| length.limits()[1]));
                Question::new(year - longest.ceil() as i32, year)
            }
        };
        let is_open = length.is_some() && request.from.is_none();
        let usual = if is_open { BeforeData::Extrapolate } else { BeforeData::Unchanged };
        (question.generation_length, question.projection) = (length, request.projection);
        (question.criterion, question.before_data) =
            (questions::criterion(request), request.before_data.unwrap_or(usual));
        question.check()?;
        Ok(question)
    }
}

impl Calculation {
    pub(crate) fn new(request: Request, estimates: Estimates) -> Result<Self, Error> {
        let (sites, pattern) = (&estimates.sites, request.pattern.unwrap_or(Pattern::Exponential));
        statements::check_unit(&request, &estimates.diagnostics)?;
        statements::check_groups(&request, &[&sites[0].group])?;
        if sites.iter().map(|site| site.surveys.len().max(2)).sum::<usize>() > MOST_ESTIMATES {
            return Err(Error::Usage(format!(
                "--pattern takes at most {MOST_ESTIMATES} estimates of a species; leave it out, \
                 and a model will use them all"
            )));
        }
        if request.counts == Some(Counted::Index) && sites.len() > 1 {
            return Err(Error::Usage(
                "--pattern adds the sites, and indices cannot be added; leave it out, or choose \
                 one with --where"
                    .into(),
            ));
        }
        let question = estimates.question(&request)?;
        let stated: Stated =
            statements::of_sites(&request, &Vec::from_iter(sites.iter().enumerate()))?;
        let arithmetic =
            Arithmetic::new(&estimates.known, question, &stated, request.sampling.seed);
        let other = if pattern == Pattern::Linear { Pattern::Exponential } else { Pattern::Linear };
        let regressed = arithmetic.regressed(pattern).map(|line| line.work(pattern, &stated));
        let mut worked = arithmetic.work(pattern, &stated);
        worked.proposal.listing.pattern = Some(pattern);
        let others =
            [(format!("the {other} pattern"), arithmetic.work(other, &stated))].into_iter();
        let is_open = question.before_data == BeforeData::Extrapolate && estimates.span().is_some();
        let variant = |change: &dyn Fn(&mut Question)| {
            let mut question = question;
            change(&mut question);
            let arithmetic =
                || Arithmetic::new(&estimates.known, question, &stated, request.sampling.seed);
            question.check().is_ok().then(|| arithmetic().work(pattern, &stated))
        };
        let unchanged =
            is_open.then(|| variant(&|question| question.before_data = BeforeData::Unchanged));
        let unchanged =
            unchanged.flatten().map(|worked| ("no change before the estimates".to_owned(), worked));
        let earlier =
            estimates.span().map(|(_, last)| last).filter(|last| *last < question.year).and_then(
                |last| {
                    Some((
                        format!("an assessment in {last}"),
                        variant(&|question| question.year = last)?,
                    ))
                },
            );
        let regressed = regressed.map(|line| ("a regression".to_owned(), line));
        let mut calculation = Self {
            title: title::of(&request, sites.iter().map(|site| site.species.as_deref())),
            others: others.chain(regressed).chain(unchanged).chain(earlier).collect(),
            has_ranges: arithmetic.has_ranges(),
            request,
            pattern,
            estimates,
            question,
            worked,
        };
        calculation.draft_rationale();
        Ok(calculation)
    }

    fn group(&self) -> &str {
        &self.estimates.sites[0].group
    }

    /// Every file that was read.
    pub fn inputs(&self) -> &[Input] {
        &self.estimates.inputs
    }

    /// How its files were read, and what to check in them.
    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        &self.estimates.diagnostics
    }

    /// What was asked.
    pub fn request(&self) -> &Request {
        &self.request
    }
}
