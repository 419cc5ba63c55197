//! A request resolved into cleaned surveys, a period and a Stan program.

use cmdstan_rs::SampleSettings;
use loxo_assess::{Convergence, Estimate, Fit, Question, Stated};
use loxo_data::{DecimalMark, Options, Prepared, Site, Surveys};
use loxo_draws::Draws;
use loxo_models::{Problem, Variant};
use loxo_report::format::{counted, percent};
use loxo_run::files;
use loxo_schema::{Code, Counted, Diagnostic, Request, Sampling, messages};

use crate::inputs::{self, Inputs};
use crate::{Error, questions, statements};

/// Eight bytes each, and they are all held in memory.
const MOST_VALUES: f64 = 1e9;
/// Past this a pooled walk's draws fill gigabytes. They mix better too, so fewer are taken.
const MANY_SITE_YEARS: usize = 20_000;
const DRAWS_OF_MANY: u32 = 400;

/// A fit that is ready to sample.
#[derive(Debug)]
pub struct Plan {
    pub(crate) request: Request,
    pub(crate) prepared: Prepared,
    pub(crate) variant: Variant,
    /// One for each group.
    pub(crate) questions: Vec<Question>,
    /// For an assessment, likewise.
    pub(crate) stated: Vec<Stated>,
    /// Until it has this many chains, a try that falls short gains one.
    pub(crate) most_chains: u32,
    pub(crate) problem: Problem,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) notes: Vec<Diagnostic>,
}

/// The draws that a plan ends with, and how they came about.
#[allow(missing_docs)]
pub struct Sampled {
    pub draws: Draws,
    pub settings: SampleSettings,
    pub estimates: Vec<Estimate>,
    pub convergence: Convergence,
    /// A sentence on each earlier try.
    pub retries: Vec<String>,
}

impl Plan {
    /// Reads and cleans the data and renders the model, or says what the user has to mend.
    pub fn new(mut request: Request) -> Result<Self, Error> {
        if request.pattern.is_some() {
            return Err(Error::Usage(
                "a pattern takes the place of a fit; use `Session::assess`".into(),
            ));
        }
        let variant = inputs::variant(&request)?;
        let tables = inputs::take_tables(&mut request)?;
        let (request, prepared) = Inputs::read(request, tables, &variant)?.clean()?;
        Self::of(request, prepared)
    }

    /// The same, from surveys that are clean already.
    pub(crate) fn of(mut request: Request, mut prepared: Prepared) -> Result<Self, Error> {
        let variant = inputs::variant(&request)?;
        statements::check_unit(&request, prepared.diagnostics())?;
        statements::check_groups(&request, &prepared.surveys().groups())?;
        let mut warnings = leave_out_unfittable_groups(&variant, &mut prepared)?;
        warnings.extend(leave_out_unusable_sites(&variant, &mut prepared));
        let span = prepared.surveys().overall_statistics();
        let (period, questions) =
            questions::resolve(&request, variant.model(), prepared.surveys())?;
        let problem = variant.bind(prepared.surveys(), (period.from, period.to))?;
        let mut notes = problem.diagnostics.clone();
        warnings.extend(notes.drain(..problem.warnings.len()));

        let zeros = span.surveys - problem.design.observations.len();
        if zeros > 0 {
            prepared.note_zero_counts("a zero has no log: it only lowers its site's weight");
            notes.push(Code::ZEROS_LEFT_OUT.says(format!(
                "A log-normal model cannot fit zeros: the {} of 0 only lower the weight of their \
                 sites, which can hide a local extinction or arrival.",
                counted(zeros, "count")
            )));
        }
        if variant.replaces_zeros() {
            prepared.note_zero_counts("fitted as a tenth of its site's mean, as in JARA");
        }
        let (design, sampling) = (&problem.design, &mut request.sampling);
        let is_large = design.sites.len() * design.years.clone().count() > MANY_SITE_YEARS;
        if design.spec.is_pooled()
            && is_large
            && sampling.retry
            && sampling.draws == Sampling::default().draws
        {
            sampling.draws = DRAWS_OF_MANY;
        }
        let of_group = |group: usize| {
            let sites = design
                .sites_in(group)
                .map(|(at, site)| (at, &prepared.surveys().sites()[site.source]));
            statements::of_sites(&request, &Vec::from_iter(sites))
        };
        let groups = (0..design.groups.len()).filter(|_| request.is_assessment());
        let (stated, most_chains) =
            (groups.map(of_group).collect::<Result<_, _>>()?, request.sampling.chains);
        let plan = Self {
            request,
            prepared,
            variant,
            questions,
            stated,
            most_chains,
            problem,
            warnings,
            notes,
        };
        let Sampling { chains, draws, .. } = plan.request.sampling;
        if !plan.fits_in_memory(draws) {
            return Err(Error::Usage(format!(
                "{chains} chains of {draws} draws at {} sites would need over 8 GB of memory; \
                 lower --draws or --chains",
                plan.problem.design.sites.len()
            )));
        }
        Ok(plan)
    }

    /// The cleaned surveys, with the audit.
    pub fn prepared(&self) -> &Prepared {
        &self.prepared
    }

    /// The model, with its options.
    pub fn variant(&self) -> &Variant {
        &self.variant
    }

    /// The Stan program, its data, and what its indices stand for.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// What is asked of each group.
    pub fn questions(&self) -> &[Question] {
        &self.questions
    }

    /// What it was made from, less any tables, which have been read.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// The sentences of its warnings, and of its notes.
    #[doc(hidden)]
    pub fn messages(&self) -> [Vec<String>; 2] {
        [messages(&self.warnings), messages(&self.notes)]
    }

    /// The same model and questions for other surveys, which are clean already, up to the year `to`.
    #[doc(hidden)]
    pub fn refit(&self, surveys: &Surveys, to: Option<i32>, seed: u32) -> Result<Self, Error> {
        let folder = tempfile::tempdir().map_err(Error::at(&std::env::temp_dir()))?;
        let file = folder.path().join("surveys.csv");
        files::write(&file, surveys.to_csv())?;
        let mut request = self.request.clone();
        request.sampling.seed = seed;
        request.data = Options::new(vec![file]);
        if self.problem.design.spec.is_pooled() {
            // Other counts must not change whether the series are added.
            let decided =
                if self.problem.design.relative { Counted::Index } else { Counted::Individuals };
            request.counts.get_or_insert(decided);
        }
        if request.weights.is_some() {
            request.weights = surveys
                .sites()
                .iter()
                .any(|site| site.weight != 1.0)
                .then(|| request.data.files[0].clone());
        }
        request.data.decimal = Some(DecimalMark::Point);
        request.data.by = (surveys.groups() != ["all"]).then(|| "group".to_owned());
        request.data.to = to.or(self.request.data.to);

        // A group may have nothing left, and its generation length is then no mistake.
        let is_kept = |year: i32| to.is_none_or(|to| year <= to);
        let is_left = |site: &&Site| site.surveys.iter().any(|s| s.count > 0.0 && is_kept(s.year));
        let left: Vec<&str> = surveys.sites().iter().filter(is_left).map(|s| &*s.group).collect();
        let gone = statements::unknown_groups(&self.request, &left);
        request
            .generation_lengths
            .retain(|(of, _)| !of.as_deref().is_some_and(|g| gone.contains(&g)));
        Self::new(request)
    }

    /// Draws of this plan's program, ready to be diagnosed and assessed.
    pub(crate) fn read<'a>(&'a self, draws: &'a Draws) -> Result<Fit<'a>, Error> {
        Ok(Fit::new(&self.problem.design, draws, &self.questions, self.request.sampling.seed)?)
    }

    /// The surveyed site behind a site of the design.
    pub(crate) fn site(&self, index: usize) -> &Site {
        &self.prepared.surveys().sites()[self.problem.design.sites[index].source]
    }

    pub(crate) fn fits_in_memory(&self, draws: u32) -> bool {
        let design = &self.problem.design;
        let years = design.years.clone().count();
        let of_site = if design.spec.has_states() { years + 1 } else { 6 };
        let of_surveys = if design.spec.is_pooled() { 2 * design.observations.len() } else { 0 };
        let columns = of_site * design.sites.len() + design.groups.len() * years + of_surveys;
        columns as f64 * f64::from(draws) * f64::from(self.request.sampling.chains) <= MOST_VALUES
    }
}

/// Such as `1 duplicate, 36 kept`.
pub(crate) fn row_fates(prepared: &Prepared) -> String {
    let fates =
        prepared.outcomes().into_iter().map(|(fate, rows)| format!("{rows} {}", fate.name()));
    fates.collect::<Vec<_>>().join(", ")
}

/// Returns a warning if any site is left out.
fn leave_out_unusable_sites(variant: &Variant, prepared: &mut Prepared) -> Option<Diagnostic> {
    let size = |sites: &[Site]| -> f64 {
        let mean = |site: &Site| {
            site.surveys.iter().map(|survey| survey.count).sum::<f64>() / site.surveys.len() as f64
        };
        sites.iter().map(mean).sum()
    };
    let (model, all) = (&variant.model().name, size(prepared.surveys().sites()));
    let reason = format!("{model} has no trend for a site that was counted in one year only");
    let sites = prepared.leave_out_sites(|site| variant.cannot_use(site), &reason);
    (!sites.is_empty()).then(|| {
        let text = format!(
            "Left out: {}, with {} of the animals counted, since {reason}. audit.csv names them.",
            counted(sites.len(), "site"),
            percent(size(&sites) / all)
        );
        Code::LEFT_OUT
            .says(text)
            .weighing(size(&sites) / all)
            .at_sites(sites.iter().map(|site| &site.name))
    })
}

/// Returns a warning for each group that is left out.
fn leave_out_unfittable_groups(
    variant: &Variant,
    prepared: &mut Prepared,
) -> Result<Vec<Diagnostic>, Error> {
    if prepared.surveys().sites().is_empty() {
        return Err(Error::Usage(format!(
            "no survey is left to fit ({}); `loxo prepare` shows what became of each row",
            row_fates(prepared)
        )));
    }
    let unfittable = variant.unfittable_groups(prepared.surveys());
    if let Some((_, reason)) = unfittable.first()
        && unfittable.len() == prepared.surveys().groups().len()
    {
        return Err(Error::Usage(format!(
            "these data show no trend: {reason}. Check that a site has one name in all its years"
        )));
    }
    let leave_out = |(group, reason): (String, String)| {
        prepared.leave_out_group(&group, &reason);
        Code::LEFT_OUT.says(format!("The group {group} is left out: {reason}.")).in_group(&group)
    };
    Ok(unfittable.into_iter().map(leave_out).collect())
}
