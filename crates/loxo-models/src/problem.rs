//! Binds a model variant to surveys.

use cmdstan_rs::Data;
use loxo_data::{ExtraColumn, Survey, Surveys};
use loxo_schema::{Code, Diagnostic, Severity, messages};

use crate::countries::Countries;
use crate::manifest::fault;
use crate::small_data::{self, area_varies, fits_exactly};
use crate::stan_data::stan_data;
use crate::{
    Design, ModelError, ModelOption, Parameter, Term, Variant, declarations, pooled, state_space,
};

/// Past this many sites, the draws of a default fit no longer sit well in a laptop's memory.
const MOST_SITES: usize = 20_000;
/// Options that act through the Stan data, or that the data decide.
const IN_THE_DATA: [&str; 8] = [
    "abundance",
    "area_power",
    "total",
    "zeros",
    "country",
    "detection_limit",
    "obs_error",
    "survey_error",
];

/// All that an engine needs, and what is needed to read its draws.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The Stan program.
    pub program: String,
    /// Its data.
    pub data: Data,
    /// What its indices stand for.
    pub design: Design,
    /// How the model was suited to these data.
    pub notes: Vec<String>,
    /// Where the data say too little.
    pub warnings: Vec<String>,
    /// The warnings and then the notes, with their codes.
    pub diagnostics: Vec<Diagnostic>,
}

impl Variant {
    /// Sets up a fit of `surveys`, to be assessed between the two years of `period`.
    ///
    /// Groups in [`Variant::unfittable_groups`], and sites that it
    /// [cannot use](Variant::cannot_use), must have been left out.
    pub fn bind(&self, surveys: &Surveys, period: (f64, f64)) -> Result<Problem, ModelError> {
        self.refuse_unfittable(surveys)?;
        let mut suited = self.clone();
        let mut found = suited.suit_to_units(surveys)?;
        let mut design = Design::new(surveys, &suited, period);
        if design.spec.is_pooled() {
            found.extend(pooled::complete(&mut design, surveys, self)?);
        }
        self.refuse_exact_fit(&design)?;
        let countries = Countries::new(&design, surveys);

        let mut notes = suited.suit_to_countries(&design, surveys, &countries)?;
        notes.extend(suited.suit_to_areas(&design, surveys));
        notes.extend(self.note_on_errors(&design, surveys)?);
        notes.extend(suited.suit_to_states(&design, surveys));
        let (remarks, mut warnings): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|one| one.severity == Severity::Info);
        notes.extend(messages(&remarks));
        if !design.spec.has_states() {
            warnings = small_data::warnings(&design, &suited, &countries);
            warnings.extend(self.warning_on_priors().map(|text| Code::WIDE_PRIOR.says(text)));
        }
        warnings.extend(state_space::warnings(&design));

        let program = suited.render()?;
        design.sizes = declarations::sizes(&program);
        self.refuse_lost_area_power(&design)?;
        let unused = suited
            .idle_options(&program)
            .into_iter()
            .chain(unused_parts(&design, surveys, &program));
        let notes = notes.into_iter().map(|text| Code::AS_FITTED.says(text));
        let notes: Vec<_> =
            notes.chain(unused.map(|text| Code::OPTION_UNUSED.says(text))).collect();
        Ok(Problem {
            data: stan_data(&design, surveys, &countries),
            warnings: messages(&warnings),
            notes: messages(&notes),
            diagnostics: [warnings, notes].concat(),
            program,
            design,
        })
    }

    /// A note on each option that was set, but has no part in the program that the others make.
    fn idle_options(&self, program: &str) -> Vec<String> {
        let is_set = |(name, option): &(&String, &ModelOption)| {
            self.values.get(*name).is_some_and(|value| *value != option.default)
                && !IN_THE_DATA.contains(&name.as_str())
        };
        let is_idle = |(name, option): &(&String, &ModelOption)| {
            let mut unset = self.clone();
            unset.set(name, &option.default);
            unset.render().is_ok_and(|other| other == program)
        };
        let idle = self.model.options.iter().filter(is_set).filter(is_idle);
        idle.map(|(name, _)| format!("--set {name} has no effect with these options and data."))
            .collect()
    }

    /// A curve that has levelled off before the surveys hides its rates, and wide priors on those
    /// rates then favour a large k. docs/calibration.md measures it.
    fn warning_on_priors(&self) -> Option<String> {
        let is_wide = self.is("prior_alpha", "normal(0, 1000)") || self.is("prior_alpha", "flat");
        (self.values.contains_key("prior_k") && is_wide).then(|| {
            "With a wide prior on alpha, this model tends to overstate k and the early change."
                .to_owned()
        })
    }

    fn refuse_unfittable(&self, surveys: &Surveys) -> Result<(), ModelError> {
        let refuse = |reason: String| Err(ModelError::Refused(reason));
        if !(1..=MOST_SITES).contains(&surveys.sites().len()) {
            let sites = surveys.sites().len();
            return refuse(format!("a fit takes 1 to {MOST_SITES} sites, and there are {sites}"));
        }
        if let Some((group, reason)) = self.unfittable_groups(surveys).first() {
            return refuse(format!("the group {group:?} cannot be fitted: {reason}"));
        }
        let extra_columns = self.model.spec.extra_columns();
        for site in surveys.sites() {
            if site.surveys.iter().all(|survey| survey.count <= 0.0) {
                return refuse(format!("the site {:?} has no positive count", site.name));
            }
            if self.cannot_use(site) {
                return refuse(format!("the site {:?} was counted in one year only", site.name));
            }
            let lacking = |column: &&ExtraColumn| {
                let has = |survey: &Survey| {
                    survey.extra.contains_key(&column.heading)
                        || survey.labels.contains_key(&column.heading)
                };
                !column.is_optional && !site.surveys.iter().all(has)
            };
            if let Some(column) = extra_columns.iter().find(lacking) {
                return refuse(format!("a survey of {:?} has no {}", site.name, column.heading));
            }
            let unfit = |count: f64| count.fract() != 0.0 || count > f64::from(i32::MAX);
            if self.model.spec.likelihood.is_discrete()
                && let Some(survey) = site.surveys.iter().find(|survey| unfit(survey.count))
            {
                return refuse(format!(
                    "the count at {:?} in {} is {}, but {} takes whole counts up to {}; use \
                     --model log-linear",
                    site.name,
                    survey.year,
                    survey.count,
                    self.model.name,
                    i32::MAX
                ));
            }
        }
        Ok(())
    }

    /// Without the power that its manifest names, a model's numbers would be wrong by a factor.
    fn refuse_lost_area_power(&self, design: &Design) -> Result<(), ModelError> {
        let mut described = design.spec.parameters.iter();
        // The built-in gamma is left out of a program where no area varies.
        let is_named = |(name, one): &(&String, &Parameter)| {
            one.area_power == Some(true)
                && one.is_own
                && (*name != "gamma" || design.sizes.contains_key(*name))
        };
        match described.find(is_named) {
            Some((name, _))
                if !design.sizes.contains_key(name) || design.area_power().is_none() =>
            {
                let cause = format!(
                    "{name} is the power of area, so the model needs \"area\" in `terms`, and its \
                     program a real or a vector[G] of that name"
                );
                Err(fault(&self.model.name, cause))
            }
            _ => Ok(()),
        }
    }

    fn refuse_exact_fit(&self, design: &Design) -> Result<(), ModelError> {
        let quadratic = self.model.quadratic;
        let place = if design.spec.likelihood.is_discrete() || design.spec.has_states() {
            None
        } else if self.is("sigma", "by-group") {
            (0..design.groups.len())
                .find(|&g| fits_exactly(design, design.sites_in(g).map(|(_, s)| s), quadratic))
                .map(|group| design.in_group(group))
        } else {
            fits_exactly(design, design.sites.iter(), quadratic).then(String::new)
        };
        place.map_or(Ok(()), |place| {
            Err(ModelError::Refused(format!(
                "the counts{place} lie exactly on each site's curve, so {} has no survey error to \
                 estimate; check that they are surveys and not figures carried forward, or use \
                 --model negbin-constant",
                self.model.name
            )))
        })
    }

    fn suit_to_countries(
        &mut self,
        design: &Design,
        surveys: &Surveys,
        countries: &Countries,
    ) -> Result<Vec<String>, ModelError> {
        if !self.is("country", "on") && !self.is("country", "auto") {
            return Ok(Vec::new());
        }
        if !surveys.has_countries() && self.is("country", "on") {
            let reason = "country=on needs a country column; add one, or name it with --column";
            return Err(ModelError::Refused(reason.to_owned()));
        }
        self.set("country", if countries.vary().contains(&true) { "on" } else { "off" });
        if !surveys.has_countries() {
            return Ok(vec!["The data name no countries, so there are no country effects.".into()]);
        }
        let alone = (0..design.groups.len()).filter(|&group| countries.informative[group] < 2);
        let note = |group: usize| {
            let place = design.in_group(group);
            format!("Only one country{place} shows a trend, so it has no country effect.")
        };
        Ok(alone.map(note).collect())
    }

    fn suit_to_areas(&mut self, design: &Design, surveys: &Surveys) -> Vec<String> {
        let has_gamma = self.is("gamma", "shared") || self.is("gamma", "by-group");
        if has_gamma && !design.sites.iter().any(|site| area_varies(design, site)) {
            self.set("gamma", "none");
            return vec!["No site's area varies between surveys, so there is no gamma.".into()];
        }
        if self.is("gamma", "by-group") {
            let fixed =
                |&group: &usize| !design.sites_in(group).any(|(_, s)| area_varies(design, s));
            let note = |group: usize| {
                format!("No area varies{}, so its gamma is its prior.", design.in_group(group))
            };
            return (0..design.groups.len()).filter(fixed).map(note).collect();
        }
        let counts_for_densities =
            design.spec.gives_numbers() && !design.spec.has_states() && !surveys.has_areas();
        let note = "The data have no areas, so each is taken as 1 and counts stand for densities.";
        counts_for_densities.then(|| note.to_owned()).into_iter().collect()
    }

    fn note_on_errors(
        &self,
        design: &Design,
        surveys: &Surveys,
    ) -> Result<Option<String>, ModelError> {
        if self.is("survey_error", "off") && surveys.has_errors() {
            let on = if design.spec.has_states() { "auto" } else { "on" };
            return Ok(Some(format!(
                "The surveys' own errors are not used; --set survey_error={on} adds them."
            )));
        }
        if !self.uses_errors() || self.is("survey_error", "auto") && !surveys.has_errors() {
            return Ok(None);
        }
        if !surveys.has_errors() {
            let reason = "survey_error=on needs a column of standard errors, CVs or 95% limits; \
                          add one, or name it with --column";
            return Err(ModelError::Refused(reason.to_owned()));
        }
        Ok(Some(format!(
            "{} of {} surveys have an error of their own, which is added to the fitted error; the \
             rest have the fitted error alone.",
            design.observations.iter().filter(|seen| seen.cv > 0.0).count(),
            design.observations.len()
        )))
    }
}

/// Notes on what the manifest or the data have, and the program does not.
fn unused_parts(design: &Design, surveys: &Surveys, program: &str) -> Vec<String> {
    let described = design.spec.parameters.iter().filter(|(_, parameter)| parameter.is_own);
    let absent = described.filter(|(name, _)| !design.sizes.contains_key(*name));
    let absent =
        absent.map(|(name, _)| format!("The manifest describes {name}, which the program lacks."));
    let mut notes: Vec<String> = absent.collect();
    if surveys.has_areas() && !design.spec.terms.contains(&Term::Area) {
        notes.push("This model does not use the surveys' areas.".into());
    }
    if !design.spec.covariates.is_empty()
        && !design.spec.is_pooled()
        && !program.contains("covariate")
    {
        notes
            .push("The manifest lists covariates, but the program never reads `covariate`.".into());
    }
    notes
}
