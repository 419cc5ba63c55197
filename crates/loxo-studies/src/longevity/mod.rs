//! How long animals live, how populations differ in that, and how long a generation is.

mod page;
mod read;
mod survival;
mod tables;

use std::path::{Path, PathBuf};

use loxo_demography::{Fecundity, Generation, LifeTable, Lifespan, Normal2, Siler};
use serde::Serialize;

use crate::Explanation;
use crate::inputs::{Inputs, TableFlags};
#[cfg(feature = "clap")]
use crate::text::number_in;
use loxo_core::Error;
use loxo_schema::{Bounds, Code};
use read::{Label, Reader};

/// What `loxo longevity` is asked.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
pub struct LongevityRequest {
    /// Siler parameters: a table of parameter and mean, by any of species, sex and population
    #[cfg_attr(feature = "clap", arg(required_unless_present_any = ["life_tables", "moments", "first_breeding", "adult_survival"]))]
    file: Option<PathBuf>,
    /// Observed life tables: age and lx, and Lx if known
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    life_tables: Option<PathBuf>,
    /// Means and covariances of life expectancy and lifespan equality, to compare populations
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    moments: Option<PathBuf>,
    /// A table of age and fecundity, to give generation length
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    fecundity: Option<PathBuf>,
    /// The age at first breeding, or a range. With --adult-survival, it gives a generation length
    #[cfg_attr(feature = "clap", arg(long, value_name = "YEARS", requires = "adult_survival", value_parser = Bounds::of_number,
          conflicts_with_all = ["file", "life_tables", "moments", "fecundity"]))]
    #[serde(skip_serializing_if = "Option::is_none")]
    first_breeding: Option<Bounds>,
    /// The share of adults that survive each year, such as 0.85 or 0.8-0.9
    #[cfg_attr(feature = "clap", arg(long, value_name = "SHARE", requires = "first_breeding", value_parser = Bounds::of_share))]
    #[serde(skip_serializing_if = "Option::is_none")]
    adult_survival: Option<Bounds>,
    /// The age from which survival and the years that remain are counted
    #[cfg_attr(feature = "clap", arg(long, value_name = "YEARS", default_value_t = 0.0,
          value_parser = |text: &str| number_in(text, 0.0..=1000.0)))]
    from_age: f64,
    /// Keep only this species; repeat it for others
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    species: Vec<String>,
    /// Keep only this sex
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    sex: Vec<String>,
    /// Keep only this population; repeat it for others
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    population: Vec<String>,
    #[cfg_attr(feature = "clap", command(flatten))]
    reading: TableFlags,
}

/// What is known of one species, sex and population.
#[derive(Default)]
pub(crate) struct Group {
    pub(crate) label: Label,
    pub(crate) siler: Option<Siler>,
    observed: Option<LifeTable>,
    pub(crate) moments: Option<Normal2>,
    fecundity: Option<Fecundity>,
    /// The model of those who reach the first age, and their lifespan.
    later: Option<(Siler, Lifespan)>,
    /// From the Siler model if there is one, and otherwise from the life table.
    generation: Option<Generation>,
}

/// All that `loxo longevity` works out.
pub(crate) struct Findings {
    /// Those of one species and sex are together.
    pub(crate) groups: Vec<Group>,
    from_age: f64,
    caveat: String,
}

/// The Kullback-Leibler discrepancies between two populations.
struct Comparison<'a> {
    f1: &'a Label,
    f2: &'a Label,
    /// For life expectancy, for lifespan equality and for both.
    k: [f64; 3],
}

impl LongevityRequest {
    /// Some populations of the tables of parameters, moments and life tables.
    pub(crate) fn of_populations(tables: [PathBuf; 3], populations: &[&str]) -> Self {
        let [file, moments, life_tables] = tables.map(Some);
        let population = populations.iter().map(|&name| name.to_owned()).collect();
        let (fecundity, from_age, species, sex, reading) = Default::default();
        let (first_breeding, adult_survival) = (None, None);
        Self {
            file,
            life_tables,
            moments,
            fecundity,
            first_breeding,
            adult_survival,
            from_age,
            species,
            sex,
            population,
            reading,
        }
    }

    /// Reads the files and does the work, which needs no engine.
    pub fn run(&self) -> Result<Explanation, Error> {
        self.run_in(Path::new(""))
    }

    /// The same, with relative paths starting at `folder`.
    pub fn run_in(&self, folder: &Path) -> Result<Explanation, Error> {
        match self.first_breeding.zip(self.adult_survival) {
            Some((age, survival)) => self.of_survival(age, survival),
            None => Ok(self.findings(folder)?.0),
        }
    }

    pub(crate) fn findings(&self, folder: &Path) -> Result<(Explanation, Findings), Error> {
        let mut inputs = Inputs::new(folder, &self.reading, &read::TABLES)?;
        let mut groups = Reader::new(self, &mut inputs).read()?;
        inputs.check_columns()?;
        for group in &mut groups {
            group.work_out(self.from_age, &mut inputs)?;
        }
        if self.fecundity.is_some() && groups.iter().all(|group| group.generation.is_none()) {
            return Err(Error::Usage(
                "--fecundity fits no group: it needs females with Siler parameters or a life table, \
                 under the same species and population"
                    .into(),
            ));
        }
        let findings = Findings { groups, from_age: self.from_age, caveat: inputs.caveat() };
        let mut explanation = Explanation::new("longevity", "Longevity", inputs, self);
        findings.fill_page(&mut explanation);
        findings.fill_files(&mut explanation);
        Ok((explanation, findings))
    }
}

impl Group {
    fn work_out(&mut self, from_age: f64, inputs: &mut Inputs) -> Result<(), Error> {
        let label = &self.label;
        if let Some(siler) = self.siler {
            let later = siler.after(from_age).ok().filter(|_| from_age < siler.last_age());
            let too_old =
                || Error::Usage(format!("{label}: no animal reaches {from_age}; lower --from-age"));
            self.later = Some(later.map(|later| (later, later.lifespan())).ok_or_else(too_old)?);
        }
        if self.observed.as_ref().is_some_and(|table| table.class(from_age).is_none()) {
            inputs.warn(Code::LONGEVITY_UNUSED, format!("The life table of {label} has no row for the age {from_age}, so it gives no life expectancy."));
        }
        let generation = match (&self.fecundity, self.siler, &self.observed) {
            (Some(births), Some(siler), _) => {
                births.generation(|age| siler.survival(age), siler.last_age())
            }
            (Some(births), None, Some(table)) if table.class(0.0).is_some() => {
                births.generation(|age| table.survival(age), table.last_age())
            }
            (Some(_), None, Some(_)) => {
                return Err(Error::Usage(format!(
                    "{label}: generation length needs a life table that starts at age 0"
                )));
            }
            _ => return Ok(()),
        };
        let unusable =
            |error| Error::Usage(format!("{label}: {error}; check the ages of --fecundity"));
        self.generation = Some(generation.map_err(unusable)?);
        Ok(())
    }

    fn observed_expectancy(&self, age: f64) -> Option<f64> {
        Some(self.observed.as_ref()?.class(age)?.expectancy)
    }
}

impl Findings {
    /// The populations of each species and sex.
    fn panels(&self) -> impl Iterator<Item = &[Group]> {
        self.groups.chunk_by(|a, b| a.label.key()[..2] == b.label.key()[..2])
    }
}

/// Each pair of the populations that have moments, in both directions.
fn comparisons(panel: &[Group]) -> Vec<Comparison<'_>> {
    let known: Vec<_> =
        panel.iter().filter_map(|group| Some((&group.label, group.moments?))).collect();
    let pairs = (1..).zip(&known).flat_map(|(next, a)| known[next..].iter().map(move |b| (*a, *b)));
    let compare = |((f1, first), (f2, second)): ((_, Normal2), (_, Normal2))| {
        let alone = |axis: usize| first.margins()[axis].discrepancy(second.margins()[axis]);
        Comparison { f1, f2, k: [alone(0), alone(1), first.discrepancy(second)] }
    };
    pairs.flat_map(|(a, b)| [(a, b), (b, a)]).map(compare).collect()
}
