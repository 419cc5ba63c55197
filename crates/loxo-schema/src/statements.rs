//! What counts cannot show, and so an assessor has to state.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Bounds;

/// The assessor's statements about one taxon.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Statements {
    /// How many each 1 in the counts stands for, such as 1,000 for counts in thousands.
    pub multiplier: Option<f64>,
    /// The share of the counted animals that are mature, from 0 to 1.
    pub mature_share: Option<Bounds>,
    /// The mature individuals of the whole population in the year of the assessment, where the
    /// sites are a sample.
    pub mature_individuals: Option<Bounds>,
    /// What the subpopulations are, where no column of the counts names them.
    pub subpopulations: Option<Subpopulations>,
    /// The letters of criterion A's basis; by default `b`.
    pub basis: Option<Letters>,
    /// Whether the causes of the reduction are understood, are reversible and have ceased.
    pub causes_ceased: bool,
    /// Whether numbers fluctuate widely, quickly and often, by about tenfold.
    pub extreme_fluctuations: bool,
    /// Whether there is a continuing decline. By default the counts decide.
    pub continuing_decline: Option<bool>,
    /// The number of mature individuals at which the population is as good as extinct.
    pub quasi_extinction: Option<f64>,
    /// The taxon's `internal_taxon_id` in the files for SIS Connect; by default its name.
    pub taxon_id: Option<String>,
}

impl Statements {
    /// Says what is wrong with them, beside what was `counted`.
    pub fn check(&self, counted: Option<Counted>) -> Result<(), String> {
        let outside = |given: Option<Bounds>, most: f64| {
            given.filter(|given| given.limits()[0] <= 0.0 || given.limits()[1] > most)
        };
        let is_of_any_age = counted.is_none_or(|counted| counted == Counted::Individuals);
        Err(if let Some(share) = outside(self.mature_share, 1.0) {
            format!("--mature-share is {share}; give a share above 0, and at most 1")
        } else if let Some(number) = outside(self.mature_individuals, 1e15) {
            format!("--mature-individuals is {number}; give a number above 0")
        } else if let Some(level) = self.quasi_extinction.filter(|n| !(1.0..=1e15).contains(n)) {
            format!("--quasi-extinction is {level}; give a number of mature individuals, 1 or more")
        } else if let Some(times) = self.multiplier.filter(|times| !(1e-9..=1e9).contains(times)) {
            format!("--multiplier is {times}; give a number above 0, such as 1000")
        } else if self.mature_share.is_some() && self.mature_individuals.is_some() {
            "--mature-share and --mature-individuals each give the size of the population; keep \
             one of them"
                .to_owned()
        } else if self.mature_share.is_some() && !is_of_any_age {
            "--mature-share is for counts of animals of any age; give --counts individuals, or \
             leave the share out"
                .to_owned()
        } else {
            return Ok(());
        })
    }
}

/// What the numbers in a table are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Counted {
    /// Mature individuals.
    Mature,
    /// Breeding pairs.
    Pairs,
    /// Animals of any age.
    Individuals,
    /// Indices of one population, each in units of its own.
    Index,
}

impl FromStr for Counted {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let word = serde_json::Value::from(text.trim().to_lowercase());
        Self::deserialize(word).or(Err("the choices are mature, pairs, individuals and index"))
    }
}

/// How the sites fall into subpopulations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Subpopulations {
    /// All the animals are in one.
    One,
    /// Each site is one.
    Sites,
}

impl FromStr for Subpopulations {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim().to_lowercase().as_str() {
            "one" | "1" | "single" => Ok(Self::One),
            "sites" | "site" => Ok(Self::Sites),
            _ => {
                Err("the choices are one and sites; or name each site's in a column of the counts")
            }
        }
    }
}

/// Some of the letters `a` to `e`, which say what a reduction is based on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(with = "String")]
pub struct Letters([bool; 5]);

impl Letters {
    const ALL: [char; 5] = ['a', 'b', 'c', 'd', 'e'];

    /// Each of them, in order.
    pub fn each(self) -> impl Iterator<Item = char> {
        Self::ALL.into_iter().zip(self.0).filter_map(|(letter, has)| has.then_some(letter))
    }

    /// Those for A3. The future cannot be observed, so it has no `a`.
    #[must_use]
    pub fn for_the_future(mut self) -> Self {
        self.0[0] = false;
        if self.0.contains(&true) { self } else { Self::default() }
    }
}

/// Counts are an index of abundance.
impl Default for Letters {
    fn default() -> Self {
        Self(Self::ALL.map(|letter| letter == 'b'))
    }
}

impl FromStr for Letters {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.to_lowercase().replace([',', ';', ' ', '+', '(', ')'], "");
        let is_sound = !text.is_empty() && text.chars().all(|letter| Self::ALL.contains(&letter));
        is_sound.then(|| Self(Self::ALL.map(|letter| text.contains(letter)))).ok_or(
            "give letters from a to e, such as bd: a observation, b an index of abundance, c range \
             or habitat, d exploitation, e introduced taxa, disease or pollution",
        )
    }
}

impl fmt::Display for Letters {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.each().collect::<String>())
    }
}

impl TryFrom<String> for Letters {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Letters> for String {
    fn from(letters: Letters) -> Self {
        letters.to_string()
    }
}
