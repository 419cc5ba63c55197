//! The papers' fits, beside their printed values.

mod iucn;
mod pnas;
mod rows;
mod sources;

use std::path::PathBuf;

use loxo_report::{Link, Reproduction};
use serde::de::DeserializeOwned;

use crate::folder::seal;
use crate::{Error, FitRequest, Fitted, OutputFolder, Plan, Runner, Sampling, shell_line};
use rows::Rows;
pub use sources::PublishedData;

/// A published analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Paper {
    /// Edwards et al. (2024): Tables 1, 2 and 3
    Pnas,
    /// The 2021 Red List assessments of both African elephants
    Iucn,
}

impl Paper {
    pub(crate) fn citation(self) -> &'static str {
        match self {
            Self::Pnas => {
                "Edwards CTT, Gobush KS, Maisels F, Balfour D, Taylor R, Wittemyer G (2024). \
                 Survey-based inference of continental African elephant decline. PNAS 121, \
                 e2403816121."
            }
            Self::Iucn => {
                "IUCN (2021). Africa's Elephants (Loxodonta africana and Loxodonta cyclotis): \
                 supplementary material to the Red List assessments."
            }
        }
    }
}

/// What the fits of one reproduction share, and what they add up to.
struct Bench<'a> {
    runner: &'a Runner,
    out: &'a OutputFolder,
    data: PathBuf,
    sampling: Sampling,
    reports: Vec<Link>,
    warnings: Vec<String>,
    converged: bool,
}

/// Runs a paper's fits, and stages them in `out` with `comparison.csv`. Returns the comparison,
/// and whether all fits converged.
pub async fn reproduce(
    paper: Paper,
    PublishedData { folder: data, warnings }: PublishedData,
    runner: &Runner,
    sampling: Sampling,
    out: &OutputFolder,
) -> Result<(Reproduction, bool), Error> {
    let mut bench =
        Bench { runner, out, data, sampling, reports: Vec::new(), warnings, converged: true };
    let (title, rows) = match paper {
        Paper::Pnas => ("The PNAS 2024 elephant assessment", pnas::run(&mut bench).await?),
        Paper::Iucn => ("The IUCN 2021 elephant assessments", iucn::run(&mut bench).await?),
    };
    out.write("comparison.csv", rows.csv())?;
    let reproduction = Reproduction {
        title: format!("{title}, reproduced"),
        citation: paper.citation().to_owned(),
        answer: vec![rows.tally()],
        warnings: bench.warnings,
        sections: rows.into_sections(),
        reports: bench.reports,
        ..Default::default()
    };
    Ok((reproduction, bench.converged))
}

impl Bench<'_> {
    /// A request on one of the released files, with the command that says the same.
    fn request(&self, file: &str, model: &str, flags: &[&str]) -> FitRequest {
        let (surveys, areas) = (self.data.join(file), self.data.join("survey_area.csv"));
        let [shown_surveys, shown_areas] =
            [&surveys, &areas].map(|path| path.display().to_string());
        let Sampling { chains, warmup, draws, seed, .. } = self.sampling;
        let words = ["loxo", "fit", &shown_surveys, "--areas", &shown_areas, "--model", model];
        let command = format!(
            "{} --chains {chains} --warmup {warmup} --draws {draws} --seed {seed} --out DIR",
            shell_line(words.iter().chain(flags))
        );
        let mut data = loxo_data::Options::new(vec![surveys]);
        data.areas = Some(areas);
        FitRequest { sampling: self.sampling, command, ..FitRequest::new(data, model) }
    }

    /// Runs a fit, and stages its result folder as `fits/NAME`.
    async fn fit(&mut self, name: &str, request: FitRequest) -> Result<Fitted, Error> {
        self.runner.say(&format!("Fitting {name}"));
        let fitted = self.runner.fit(Plan::new(request)?, &self.out.scratch()).await?;
        let folder = self.out.staging().join("fits").join(name);
        fitted.write(&folder)?;
        seal(&folder, "fit")?;
        self.reports
            .push(Link { label: name.to_owned(), path: format!("fits/{name}/report.html") });
        if !fitted.converged() {
            self.converged = false;
            self.warnings.push(format!("The fit {name} did not converge; see its report."));
        }
        Ok(fitted)
    }
}

/// Parses one of the files of `data/` that are built into the program.
fn built_in<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    toml::from_str(text)
        .map_err(|error| Error::Failed(format!("a built-in table is damaged: {error}")))
}
