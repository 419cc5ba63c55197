//! A model as a record of facts. Code asks about a fact, and never about a model's name or family.

use std::collections::{BTreeMap, BTreeSet};

use loxo_data::{ExtraColumn, Site, Survey};
use serde::{Deserialize, Serialize};

use crate::terms::UNITS;
use crate::{Likelihood, Term};

/// What a manifest says of its model, each fact on its own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spec {
    /// How counts scatter.
    pub likelihood: Likelihood,
    /// How each site changes.
    pub process: Process,
    /// What a count of zero means.
    pub zeros: Zeros,
    /// What is set against the Red List's thresholds.
    pub judged: Judged,
    /// The terms that it accepts.
    pub terms: Vec<Term>,
    /// The headings of its covariates.
    pub covariates: Vec<String>,
    /// Those of them that hold names, even if the names are numbers.
    pub factors: Vec<String>,
    /// The parameters that it describes, by name.
    pub parameters: BTreeMap<String, Parameter>,
}

/// How a site's log density changes through time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Process {
    /// A smooth curve, with rates that sites share in part.
    Curve,
    /// A random walk with drift, which starts at its group's first count.
    RandomWalk,
    /// Random walks and rates that sites share in part. Outside the surveys, the total is projected.
    PooledWalk,
}

/// What a count of zero means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Zeros {
    /// A count like any other.
    Counted,
    /// It is not fitted, and lowers its site's weight in the total.
    LeftOut,
    /// A count below a detection limit.
    Censored,
}

/// The quantity whose decline is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Judged {
    /// Numbers summed over sites, as criterion A asks.
    Numbers,
    /// An index that the Stan program works out.
    Index,
}

/// What a manifest says of one parameter.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Parameter {
    /// What it means, in a few words.
    pub label: Option<String>,
    /// What its elements stand for. If unsaid, its declaration in the Stan program decides.
    pub index: Option<Index>,
    /// Whether it is the power of area in counts and numbers.
    pub area_power: Option<bool>,
    /// Whether a user's manifest describes it, and so is held to what it says.
    #[serde(skip)]
    pub is_own: bool,
}

/// What the elements of a parameter stand for. A real is one value that all groups share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Index {
    /// Nothing that loxo knows of, so they go by their numbers.
    None,
    /// The groups.
    Group,
    /// The sites.
    Site,
    /// The covariates.
    Covariate,
}

/// A short way to give a likelihood, a process, a meaning of zeros and what is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
    /// Whole counts, zeros included. Assessed by the trend index E\[Λ\].
    Negbin,
    /// Logs of positive densities. Assessed by the reduction in total numbers.
    Lognormal,
    /// Logs of densities about a random walk, with zeros censored. Assessed like `Lognormal`.
    StateSpace,
}

impl Family {
    /// Whether its models estimate numbers of animals, as criterion A needs.
    pub fn gives_numbers(self) -> bool {
        self.spec().gives_numbers()
    }

    pub(crate) fn spec(self) -> Spec {
        let (likelihood, process, zeros, judged) = match self {
            Self::Negbin => (Likelihood::Negbin, Process::Curve, Zeros::Counted, Judged::Index),
            Self::Lognormal => {
                (Likelihood::Lognormal, Process::Curve, Zeros::LeftOut, Judged::Numbers)
            }
            Self::StateSpace => {
                (Likelihood::Lognormal, Process::RandomWalk, Zeros::Censored, Judged::Numbers)
            }
        };
        let (terms, (covariates, factors, parameters)) = (vec![Term::Area], Default::default());
        Spec { likelihood, process, zeros, judged, terms, covariates, factors, parameters }
    }
}

impl Spec {
    /// Whether it estimates numbers of animals, as criterion A needs.
    pub fn gives_numbers(&self) -> bool {
        self.judged == Judged::Numbers
    }

    /// Whether its process is a random walk.
    pub fn is_random_walk(&self) -> bool {
        self.process == Process::RandomWalk
    }

    /// Whether its process is a pooled walk.
    pub fn is_pooled(&self) -> bool {
        self.process == Process::PooledWalk
    }

    /// Whether it has a state for each year from a group's first survey, and none before.
    pub fn has_states(&self) -> bool {
        self.process != Process::Curve
    }

    /// The output that holds the scale of its likelihood. A random walk's `sigma` is its steps'.
    pub fn scale(&self) -> &'static str {
        match self.likelihood.scale().0 {
            "sigma" if self.is_random_walk() => "obs_sd",
            name => name,
        }
    }

    /// The name that a power of area has: `gamma`, unless the manifest says otherwise.
    pub(crate) fn area_power(&self) -> Option<&str> {
        let declared = self.parameters.iter().find(|(_, one)| one.area_power == Some(true));
        let unclaimed = (!self.parameters.contains_key("gamma")).then_some("gamma");
        declared
            .map(|(name, _)| name.as_str())
            .or(unclaimed)
            .filter(|_| self.terms.contains(&Term::Area))
    }

    /// The columns that its terms read from the surveys.
    pub fn extra_columns(&self) -> Vec<ExtraColumn> {
        let mut units = ExtraColumn::factor(UNITS);
        units.is_optional = true;
        let factors = self.is_pooled().then_some(&*self.factors);
        let of_terms = self.terms.iter().flat_map(|term| term.columns(&self.covariates, factors));
        of_terms.chain(self.is_pooled().then_some(units)).collect()
    }

    /// Whether it says no more than its family does, but for the built-in models' labels.
    pub fn is_only_its_family(&self) -> bool {
        let unlabelled = Self { parameters: BTreeMap::new(), ..self.clone() };
        unlabelled == self.family().spec() && self.parameters.values().all(|one| !one.is_own)
    }

    /// The family that is most like it.
    pub(crate) fn family(&self) -> Family {
        match (self.judged, self.process) {
            (Judged::Index, _) => Family::Negbin,
            (_, Process::Curve) => Family::Lognormal,
            _ => Family::StateSpace,
        }
    }

    /// Why these facts cannot hold together, if they cannot.
    pub(crate) fn conflict(&self) -> Option<&'static str> {
        let by_covariate = self.parameters.values().any(|one| one.index == Some(Index::Covariate));
        let powers = self.parameters.values().filter(|one| one.area_power == Some(true)).count();
        let keys: BTreeSet<_> =
            self.covariates.iter().map(|name| loxo_data::name_key(name)).collect();
        if powers > 1 {
            Some("two parameters have `area_power = true`; set one, such as gamma's, to false")
        } else if self.parameters.get("gamma").is_some_and(|gamma| gamma.area_power.is_none()) {
            Some("say whether gamma is the power of area, with `area_power = true` or `false`")
        } else if keys.len() < self.covariates.len() || keys.contains("group") {
            Some("list each of the `covariates` once, and give none the heading `group`")
        } else if (self.likelihood != Likelihood::Lognormal) != (self.zeros == Zeros::Counted) {
            Some("`zeros` must be \"counted\" for a likelihood of whole counts, and for no other")
        } else if self.is_pooled() != (self.likelihood == Likelihood::ClumpedNegbin) {
            Some(
                "the process \"pooled-walk\" and the likelihood \"clumped-negbin\" go only together",
            )
        } else if self.has_states() && !self.gives_numbers() {
            Some("a random walk must have `judged = \"numbers\"`")
        } else if self.is_pooled() {
            None
        } else if self.terms.iter().any(|term| matches!(term, Term::Effort | Term::Method)) {
            Some("only the process \"pooled-walk\" takes the terms \"effort\" and \"method\"")
        } else if self.terms.contains(&Term::Covariates) == self.covariates.is_empty() {
            Some(
                "give both \"covariates\" in `terms` and their headings in `covariates`, or neither",
            )
        } else if by_covariate && self.covariates.is_empty() {
            Some("a parameter has `index = \"covariate\"`, so list the `covariates`")
        } else {
            None
        }
    }

    /// The surveys of a site that enter the likelihood, with their places in the site.
    pub(crate) fn fitted<'a>(
        &self,
        site: &'a Site,
    ) -> impl Iterator<Item = (usize, &'a Survey)> + use<'a> {
        let fits_zeros = self.zeros != Zeros::LeftOut;
        site.surveys.iter().enumerate().filter(move |(_, survey)| fits_zeros || survey.count > 0.0)
    }
}
