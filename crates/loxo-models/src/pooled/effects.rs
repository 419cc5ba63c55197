//! Effort, methods and covariates: what moves a count besides the animals.

use std::collections::{BTreeMap, BTreeSet};

use cmdstan_rs::Data;
use loxo_data::{ExtraColumn, Role, Survey, Surveys};
use loxo_schema::{Code, Diagnostic};

use super::{mean, median};
use crate::effect::{Effect, Kind};
use crate::stan_values::{from_one, reals, run_starts};
use crate::{Design, ModelError};

/// The prior SD of the log effect of a level, or of one SD of a number.
const ON_COUNTS: f64 = 0.5;
/// The same for an effect on the yearly rate.
const ON_RATES: f64 = 0.03;
/// The prior SD of the power of area, about 1.
const ON_AREA: f64 = 0.3;
const MOST_LEVELS: usize = 30;
const MOST_METHODS: usize = 500;
/// What one site, counted both ways in one year, says of a method is a little more than this.
const LEAST_CONTRAST: f64 = 1.6;

/// One group's surveys, with their places in the design.
struct Group<'a> {
    design: &'a Design,
    surveys: &'a Surveys,
    index: usize,
}

impl<'a> Group<'a> {
    fn by_site(&self) -> impl Iterator<Item = (usize, Vec<(usize, &'a Survey)>)> {
        let Self { design, surveys, index } = *self;
        let survey = move |at: usize| (at, design.survey(surveys, &design.observations[at]));
        design
            .sites_in(index)
            .map(move |(at, site)| (at, site.observations.clone().map(survey).collect()))
    }

    fn all(&self) -> impl Iterator<Item = (usize, &'a Survey)> {
        self.by_site().flat_map(|(_, surveys)| surveys)
    }

    /// `None` if `value` is the same wherever an effect of this kind could show.
    fn effect(
        &self,
        name: String,
        kind: Kind,
        sd: f64,
        value: impl Fn(usize, &Survey) -> f64,
    ) -> Option<Effect> {
        let (mut values, mut usual) = (Vec::new(), Vec::new());
        for (site, surveys) in self.by_site() {
            let own: Vec<_> = surveys.iter().map(|&(at, survey)| (at, value(at, survey))).collect();
            let centre = mean(own.iter().map(|one| one.1));
            if kind == Kind::Trait {
                // An empty cell among a site's names takes nothing from its others.
                values.push((site, own.iter().map(|one| one.1).fold(f64::MIN, f64::max)));
            } else if own.iter().any(|one| one.1 != own[0].1) {
                values.extend(own.iter().map(|&(at, value)| (at, value - centre)));
            }
            usual.extend((kind == Kind::Method && centre > 0.0).then_some((site, centre)));
        }
        let varies = values.iter().any(|one| one.1 != values[0].1);
        if kind == Kind::Trait {
            let centre = mean(values.iter().map(|one| one.1));
            values.iter_mut().for_each(|one| one.1 -= centre);
        }
        varies.then_some(Effect { group: self.index, name, kind, sd, values, usual })
    }

    /// The names in a column, with the commonest first. With `within_sites`, only those that
    /// share a site with another.
    fn levels(&self, heading: &str, within_sites: bool) -> Vec<&'a str> {
        let (mut uses, mut compared) = (BTreeMap::<&str, usize>::new(), BTreeSet::new());
        for (_, surveys) in self.by_site() {
            let names = || surveys.iter().filter_map(|(_, survey)| survey.labels.get(heading));
            names().for_each(|name| *uses.entry(name).or_default() += 1);
            if !within_sites || names().any(|name| Some(name) != names().next()) {
                compared.extend(names().map(String::as_str));
            }
        }
        let mut levels = Vec::from_iter(compared);
        levels.sort_by_key(|name| std::cmp::Reverse(uses[name]));
        levels
    }

    /// An effect for each name in a column, against the commonest.
    fn contrasts(&self, heading: &str, kind: Kind, sd: f64) -> Result<Vec<Effect>, ModelError> {
        let mut levels = self.levels(heading, kind != Kind::Trait);
        levels.retain(|name| kind != Kind::Trait || *name != ExtraColumn::NOT_STATED);
        let (most, remedy) = match kind {
            Kind::Method => (MOST_METHODS, "join the rare ones under one name"),
            _ => (MOST_LEVELS, "join some, or for observers give --column method=HEADING"),
        };
        if levels.len() > most {
            let names = levels.len();
            return Err(ModelError::Refused(format!(
                "the column {heading:?} has {names} different names, and the limit is {most}; {remedy}"
            )));
        }
        let rate = if kind == Kind::Trait { "rate by " } else { "" };
        let effect = |level: &&str| {
            let name = format!("{rate}{heading}: {level} against {}", levels[0]);
            self.effect(name, kind, sd, |_, survey| f64::from(survey.labels[heading] == *level))
        };
        Ok(levels.iter().skip(1).filter_map(effect).collect())
    }

    /// A column that varies within sites moves their counts. One that does not moves their rates.
    fn covariate(&self, heading: &str) -> Result<Vec<Effect>, ModelError> {
        if self.all().all(|(_, survey)| survey.labels.contains_key(heading)) {
            let varies = self.by_site().any(|(_, surveys)| {
                let names = surveys.iter().map(|(_, survey)| survey.labels[heading].as_str());
                BTreeSet::from_iter(names.filter(|name| *name != ExtraColumn::NOT_STATED)).len() > 1
            });
            return match varies {
                true => self.contrasts(heading, Kind::Condition, ON_COUNTS),
                false => self.contrasts(heading, Kind::Trait, ON_RATES),
            };
        }
        let value = |_, survey: &Survey| survey.extra.get(heading).copied().unwrap_or_default();
        let within = self.effect(heading.to_owned(), Kind::Condition, ON_COUNTS, value);
        let effect = within
            .or_else(|| self.effect(format!("rate by {heading}"), Kind::Trait, ON_RATES, value));
        let per_unit = |effect: Effect| {
            let spread = mean(effect.values.iter().map(|one| one.1 * one.1)).sqrt();
            Effect { sd: effect.sd / spread, ..effect }
        };
        Ok(effect.map(per_unit).into_iter().collect())
    }

    /// Those of its methods and covariates, with a word on each column.
    fn effects(&self, said: &mut Vec<Diagnostic>) -> Result<Vec<Effect>, ModelError> {
        let (place, method) = (self.design.in_group(self.index), Role::Method.name());
        let mut effects = self.contrasts(method, Kind::Method, 0.0)?;
        if let Some(commonest) = self.levels(method, true).first() {
            said.push(Code::AS_FITTED.says(format!(
                "The trend{place} leaves out the effects of methods, and numbers are as \
                 {commonest:?} would count them."
            )));
        } else if self.levels(method, false).len() > 1 {
            let text =
                format!("No site{place} changed its method, so counts are as they were made.");
            said.push(Code::AS_FITTED.says(text));
        }
        for heading in &self.design.spec.covariates {
            let of_column = self.covariate(heading)?;
            said.push(match of_column.first().map(|effect| effect.kind) {
                None => Code::OPTION_UNUSED
                    .says(format!("{heading:?} never varies{place}, so it has no effect.")),
                Some(Kind::Trait) => Code::AS_FITTED.says(format!(
                    "No site's {heading:?}{place} changes, so it is fitted as an effect on the \
                     sites' rates, which the trend keeps."
                )),
                Some(_) => Code::AS_FITTED
                    .says(format!("The trend{place} leaves out the effect of {heading:?}.")),
            });
            effects.extend(of_column);
        }
        let confounded =
            effects.iter().filter(|one| one.kind != Kind::Trait && self.is_confounded(one));
        said.extend(confounded.map(|Effect { name, .. }| {
            Code::CONFOUNDED.says(format!(
                "The effect of {name}{place} cannot be told from a change in numbers: it goes with \
                 time, and no year has surveys that differ in it. The trend rests on how smooth it \
                 is on either side; counts made both ways in one year would settle it."
            ))
        }));
        Ok(effects)
    }

    fn power_of_area(&self) -> Option<Effect> {
        let log_area = |at: usize| {
            let seen = &self.design.observations[at];
            (seen.area / self.design.sites[seen.site].area).ln()
        };
        let name = "power of area, less 1".to_owned();
        let mut effect = self.effect(name, Kind::Condition, ON_AREA, |at, _| log_area(at))?;
        // It is measured from the modal area, at which a site's numbers are given.
        effect.values.iter_mut().for_each(|(at, value)| *value = log_area(*at));
        Some(effect)
    }

    /// Whether an effect goes with time, and no year has it at some surveys and not at others.
    fn is_confounded(&self, effect: &Effect) -> bool {
        let seen = |at: usize| &self.design.observations[at];
        let given = BTreeMap::from_iter(effect.values.iter().copied());
        let value = |at: usize| given.get(&at).copied().unwrap_or_default();
        let centre = |values: &mut Vec<(usize, f64)>, key: &dyn Fn(usize) -> i64| {
            let mut sums = BTreeMap::<i64, (f64, f64)>::new();
            for &(at, value) in values.iter() {
                let sum = sums.entry(key(at)).or_default();
                *sum = (sum.0 + value, sum.1 + 1.0);
            }
            values
                .iter_mut()
                .for_each(|(at, value)| *value -= sums[&key(*at)].0 / sums[&key(*at)].1);
        };
        let (site, year) = (|at| seen(at).site as i64, |at| seen(at).year.into());
        let mut rest: Vec<_> = self.all().map(|(at, _)| (at, value(at))).collect();
        for _ in 0..50 {
            centre(&mut rest, &year);
            centre(&mut rest, &site);
        }
        let mut time: Vec<_> = given.keys().map(|&at| (at, f64::from(seen(at).year))).collect();
        centre(&mut time, &site);
        let squares = |of: &[(usize, f64)]| of.iter().map(|one| one.1 * one.1).sum::<f64>();
        let along: f64 = time.iter().map(|&(at, t)| t * value(at)).sum();
        let whole = squares(&effect.values);
        let variance = whole / given.len() as f64;
        squares(&rest) < LEAST_CONTRAST * variance && along * along > 0.25 * whole * squares(&time)
    }
}

/// Adds efforts and effects to a design, and says what became of each column.
pub(super) fn add(
    design: &mut Design,
    surveys: &Surveys,
    fits_area: bool,
) -> Result<Vec<Diagnostic>, ModelError> {
    let (mut effects, mut found) = (Vec::new(), Vec::from_iter(add_efforts(design, surveys)));
    for (index, name) in design.groups.iter().enumerate() {
        let (group, mut said) = (Group { design, surveys, index }, Vec::new());
        effects.extend(group.effects(&mut said)?);
        effects.extend(group.power_of_area().filter(|_| fits_area));
        found.extend(said.into_iter().map(|one| one.in_group(name)));
    }
    design.covariates = effects.iter().map(|effect| effect.name.clone()).collect();
    design.effects = effects;
    Ok(found)
}

/// Measures each effort against its own site's, so that effort gives no site more weight.
fn add_efforts(design: &mut Design, surveys: &Surveys) -> Option<Diagnostic> {
    let effort = |seen| design.survey(surveys, seen).extra.get(Role::Effort.name()).copied();
    let given: Vec<f64> = design.observations.iter().map(effort).collect::<Option<_>>()?;
    for site in &design.sites {
        let usual = median(given[site.observations.clone()].iter().copied());
        site.observations.clone().for_each(|at| design.observations[at].effort = given[at] / usual);
    }
    Some(Code::AS_FITTED.says(
        "Counts are taken to be in proportion to effort, and each site's numbers are for its own \
         median effort.",
    ))
}

pub(super) fn add_data(design: &Design, data: &mut Data) {
    let (effects, sites) = (&design.effects, design.sites.len());
    let mut matrix = |name, size, rows: usize, cells: fn(&Effect) -> &[(usize, f64)]| {
        let mut matrix = vec![Vec::new(); rows];
        for (column, effect) in effects.iter().enumerate() {
            cells(effect).iter().for_each(|&(row, value)| matrix[row].push((column, value)));
        }
        insert_sparse(data, name, size, &matrix);
    };
    matrix("term", "NT", design.observations.len(), |one| {
        if one.kind == Kind::Trait { &[] } else { &one.values }
    });
    matrix("trait", "NR", sites, |one| if one.kind == Kind::Trait { &one.values } else { &[] });
    matrix("usual", "NM", sites, |one| &one.usual);
    // Roughly what the data say of each, so that the sampler starts on the right scale.
    let information = |effect: &Effect| {
        let noise = if effect.kind == Kind::Trait { ON_RATES } else { ON_COUNTS };
        effect.values.iter().map(|one| (one.1 / noise).powi(2)).sum::<f64>()
    };
    let methods_of =
        |group| reals(effects.iter().map(|one| one.kind == Kind::Method && one.group == group));
    data.insert("E", effects.len() as i32)
        .insert("effect_sd", reals(effects.iter().map(|effect| effect.sd)))
        .insert("effect_information", reals(effects.iter().map(information)))
        .insert("methods_of", Vec::from_iter((0..design.groups.len()).map(methods_of)));
}

/// Adds `NAME_w`, `NAME_v` and `NAME_u` for rows of columns and values, and their number as `size`.
fn insert_sparse(data: &mut Data, name: &str, size: &str, rows: &[Vec<(usize, f64)>]) {
    let cells = || rows.iter().flatten();
    data.insert(size, cells().count() as i32)
        .insert(&format!("{name}_w"), reals(cells().map(|cell| cell.1)))
        .insert(&format!("{name}_v"), from_one(cells().map(|cell| cell.0)))
        .insert(&format!("{name}_u"), run_starts(rows));
}
