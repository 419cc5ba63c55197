//! A request resolved into cleaned surveys, a period and a Stan program.

use loxo_assess::{Fit, Question};
use loxo_data::{DecimalMark, Options, Prepared, Site, Surveys};
use loxo_draws::Draws;
use loxo_models::{Catalogue, Family, Problem, Variant};
use loxo_report::format::{counted, percent};

use crate::{Error, FitRequest, Sampling, files, questions};

/// Eight bytes each, and they are all held in memory.
const MOST_VALUES: f64 = 1e9;

/// A fit that is ready to sample.
#[derive(Debug)]
pub struct Plan {
    pub(crate) request: FitRequest,
    pub(crate) prepared: Prepared,
    pub(crate) variant: Variant,
    /// One for each group.
    pub(crate) questions: Vec<Question>,
    pub(crate) problem: Problem,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
}

impl Plan {
    /// Reads and cleans the data and renders the model, or says what the user has to mend.
    pub fn new(mut request: FitRequest) -> Result<Self, Error> {
        let catalogue = Catalogue::open(request.templates.as_deref())?;
        let variant = catalogue.model(&request.model)?.variant(&request.set)?;
        let family = variant.model().family;
        request.data.whole_counts = family == Family::Negbin;
        let mut prepared = loxo_data::prepare(&request.data)?;

        let groups = prepared.surveys().groups();
        if let Some(name) = questions::unknown_groups(&request, &groups).first() {
            return Err(Error::Usage(format!(
                "--generation-length names the group {name:?}, but the groups are {}; --by says \
                 which column holds them",
                groups.join(", ")
            )));
        }
        let mut warnings = leave_out_unfittable_groups(&variant, &mut prepared)?;
        warnings.extend(leave_out_unusable_sites(&variant, &mut prepared));
        let span = prepared.surveys().overall_statistics();
        let (period, questions) =
            questions::resolve(&request, variant.model(), prepared.surveys())?;
        let problem = variant.bind(prepared.surveys(), (period.from, period.to))?;
        warnings.extend(problem.warnings.iter().cloned());

        let mut notes = problem.notes.clone();
        let zeros = span.surveys - problem.design.observations.len();
        if zeros > 0 {
            prepared.note_zero_counts("a zero has no log: it only lowers its site's weight");
            notes.push(format!(
                "A log-normal model cannot fit zeros: the {} of 0 only lower the weight of their \
                 sites, which can hide a local extinction or arrival.",
                counted(zeros, "count")
            ));
        }
        let plan = Self { request, prepared, variant, questions, problem, warnings, notes };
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

    /// The same model and questions for other surveys, which are clean already, up to the year `to`.
    pub(crate) fn refit(&self, surveys: &Surveys, to: Option<i32>) -> Result<Self, Error> {
        let folder = tempfile::tempdir().map_err(Error::at(&std::env::temp_dir()))?;
        let file = folder.path().join("surveys.csv");
        files::write(&file, surveys.to_csv())?;
        let mut request = self.request.clone();
        request.data = Options::new(vec![file]);
        request.data.decimal = Some(DecimalMark::Point);
        request.data.by = (surveys.groups() != ["all"]).then(|| "group".to_owned());
        request.data.to = to.or(self.request.data.to);

        // A group may have nothing left, and its generation length is then no mistake.
        let is_kept = |year: i32| to.is_none_or(|to| year <= to);
        let is_left = |site: &&Site| site.surveys.iter().any(|s| s.count > 0.0 && is_kept(s.year));
        let left: Vec<&str> = surveys.sites().iter().filter(is_left).map(|s| &*s.group).collect();
        let gone = questions::unknown_groups(&self.request, &left);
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
        let of_site = if design.family == Family::StateSpace { years + 1 } else { 6 };
        let columns = of_site * design.sites.len() + design.groups.len() * years;
        columns as f64 * f64::from(draws) * f64::from(self.request.sampling.chains) <= MOST_VALUES
    }
}

/// Returns a warning if any site is left out.
fn leave_out_unusable_sites(variant: &Variant, prepared: &mut Prepared) -> Option<String> {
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
        format!(
            "Left out: {}, with {} of the animals counted, since {reason}. audit.csv names them.",
            counted(sites.len(), "site"),
            percent(size(&sites) / all)
        )
    })
}

/// Returns a warning for each group that is left out.
fn leave_out_unfittable_groups(
    variant: &Variant,
    prepared: &mut Prepared,
) -> Result<Vec<String>, Error> {
    if prepared.surveys().sites().is_empty() {
        let fates = prepared.outcomes().into_iter().filter(|(_, rows)| *rows > 0);
        let fates: Vec<String> =
            fates.map(|(fate, rows)| format!("{rows} {}", fate.name())).collect();
        return Err(Error::Usage(format!(
            "no survey is left to fit ({}); `loxo prepare` shows what became of each row",
            fates.join(", ")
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
        format!("The group {group} is left out: {reason}.")
    };
    Ok(unfittable.into_iter().map(leave_out).collect())
}
