//! The papers' fits, beside their printed values.

mod dunham;
mod iucn;
mod pnas;
mod rows;
mod siler;
mod sources;
mod wittemyer;

use std::path::Path;

use loxo_core::citations::{IUCN_2021, PNAS_2024};
use loxo_core::{Error, Fitted, OutputFolder, Plan, Request, Runner, Sampling, shell_line};
use loxo_report::{Link, Reproduction};
use loxo_run::listing::seal;
use serde::de::DeserializeOwned;

use rows::Rows;
pub use sources::PublishedData;

/// A published analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Paper {
    /// Edwards et al. (2024): Tables 1, 2 and 3
    Pnas,
    /// The 2021 Red List assessments of both African elephants
    Iucn,
    /// Wittemyer et al. (2014) on illegal killing, and the CITES trend in PIKE
    Wittemyer,
    /// Dunham (2008) on carcass ratios and offtake in the Sebungwe
    Dunham,
    /// The tutorial of Sach et al. on elephant longevity
    Siler,
}

impl Paper {
    /// Whether it needs an engine.
    pub fn samples(self) -> bool {
        !matches!(self, Self::Dunham | Self::Siler)
    }

    /// The tables of data/sources.toml that hold its data.
    fn sources(self) -> &'static [&'static str] {
        match self {
            Self::Pnas | Self::Iucn => &["elephants"],
            Self::Wittemyer => &["mike-2019", "mike-2025"],
            Self::Dunham => &[],
            Self::Siler => &["longevity"],
        }
    }

    fn citation(self) -> &'static str {
        match self {
            Self::Pnas => PNAS_2024,
            Self::Iucn => IUCN_2021,
            Self::Wittemyer => "Wittemyer G et al. (2014). PNAS, doi:10.1073/pnas.1403984111.",
            Self::Dunham => "Dunham KM (2008). Oryx 42.",
            Self::Siler => {
                "Sach F, Jenkins H, Conde DA, Staerk J, Tidière M, Fitzpatrick M, Colchero F. \
                 Tutorial: Temporal improvements in elephant longevity challenge the notion of \
                 compromised survival in zoos."
            }
        }
    }
}

/// What the fits of one reproduction share, and what they add up to.
struct Reproducer<'a> {
    runner: Option<&'a Runner>,
    out: &'a OutputFolder,
    data: PublishedData,
    sampling: Sampling,
    reports: Vec<Link>,
    warnings: Vec<String>,
    converged: bool,
}

/// Runs a paper's fits, and stages them in `out` with `comparison.csv`. Returns the comparison,
/// and whether all fits converged. A paper that [`samples`](Paper::samples) needs a runner.
pub async fn reproduce(
    paper: Paper,
    data: PublishedData,
    runner: Option<&Runner>,
    sampling: Sampling,
    out: &OutputFolder,
) -> Result<(Reproduction, bool), Error> {
    let warnings = data.warnings.clone();
    let mut reproducer =
        Reproducer { runner, out, data, sampling, reports: Vec::new(), warnings, converged: true };
    let (title, mut rows) = match paper {
        Paper::Pnas => ("The PNAS 2024 elephant assessment", pnas::run(&mut reproducer).await?),
        Paper::Iucn => ("The IUCN 2021 elephant assessments", iucn::run(&mut reproducer).await?),
        Paper::Wittemyer => {
            ("Illegal killing of elephants", wittemyer::run(&mut reproducer).await?)
        }
        Paper::Dunham => ("Offtake in the Sebungwe", dunham::run(&reproducer)?),
        Paper::Siler => ("Elephant longevity", siler::run(&mut reproducer)?),
    };
    rows.allow_known_differences(built_in(include_str!(
        "../../../../data/known-differences.toml"
    ))?);
    out.write("comparison.csv", rows.csv())?;
    let reproduction = Reproduction {
        title: format!("{title}, reproduced"),
        citation: paper.citation().to_owned(),
        answer: vec![rows.tally()],
        warnings: reproducer.warnings,
        sections: rows.into_sections(),
        reports: reproducer.reports,
        ..Default::default()
    };
    Ok((reproduction, reproducer.converged))
}

impl Reproducer<'_> {
    /// A request on one of the released files, with the command that says the same.
    fn request(&self, file: &str, model: &str, flags: &[&str]) -> Request {
        let (surveys, areas) = (self.data.path(file), self.data.path("survey_area.csv"));
        let [shown_surveys, shown_areas] =
            [&surveys, &areas].map(|path| path.display().to_string());
        let words = ["loxo", "fit", &shown_surveys, "--areas", &shown_areas, "--model", model];
        let command = self.sampled_command(words.iter().chain(flags));
        let mut data = loxo_data::Options::new(vec![surveys]);
        data.areas = Some(areas);
        let mut request = Request::new(data, model);
        (request.sampling, request.command) = (self.sampling, command);
        request
    }

    fn sampled_command(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
        let Sampling { chains, warmup, draws, seed, .. } = self.sampling;
        let words = shell_line(words);
        format!(
            "{words} --chains {chains} --warmup {warmup} --draws {draws} --seed {seed} --out DIR"
        )
    }

    async fn fit(&mut self, name: &str, request: Request) -> Result<Fitted, Error> {
        let runner =
            self.runner.ok_or_else(|| Error::Usage("this paper needs an engine".into()))?;
        runner.sampler.say(&format!("Fitting {name}"));
        let fitted = runner.fit(Plan::new(request)?, &self.out.scratch()).await?;
        self.stage(name, "fit", fitted.converged(), |folder| fitted.write(folder))?;
        Ok(fitted)
    }

    /// Stages a result of the command `kind` as `fits/NAME`.
    fn stage(
        &mut self,
        name: &str,
        kind: &str,
        converged: bool,
        write: impl FnOnce(&Path) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let folder = self.out.staging().join("fits").join(name);
        write(&folder)?;
        seal(&folder, kind)?;
        self.reports
            .push(Link { label: name.to_owned(), path: format!("fits/{name}/report.html") });
        if !converged {
            self.converged = false;
            self.warnings.push(format!("The fit {name} did not converge; see its report."));
        }
        Ok(())
    }
}

/// Parses one of the files of `data/` that are built into the program.
fn built_in<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    toml::from_str(text)
        .map_err(|error| Error::Failed(format!("a built-in table is damaged: {error}")))
}
