//! The flags with which an assessor states what counts cannot show.

use std::path::PathBuf;

use loxo_core::Request;
use loxo_core::steps::{one_number, yes_or_no};
use loxo_schema::{Bounds, Letters, Statements, Subpopulations, filled};

#[derive(clap::Args)]
#[command(next_help_heading = "Statements")]
pub struct StatementArgs {
    /// How many each 1 in the counts stands for, such as 1000 for counts in thousands
    #[arg(long, value_name = "N", value_parser = one_number)]
    multiplier: Option<f64>,
    /// The share of the counted animals that are mature, such as 0.6 or 0.5-0.7
    #[arg(long, value_name = "SHARE", value_parser = Bounds::of_share)]
    mature_share: Option<Bounds>,
    /// The mature individuals of the whole population, where the sites are a sample
    #[arg(long, value_name = "N|LOW-HIGH", value_parser = Bounds::of_animals)]
    mature_individuals: Option<Bounds>,
    /// one, if all the animals are in one; sites, if each site is one [default: as a column headed
    /// subpopulation has them]
    #[arg(long, value_name = "WHICH")]
    subpopulations: Option<Subpopulations>,
    /// What the reduction is based on: a observation, b an index of abundance, c range or habitat,
    /// d exploitation, e introduced taxa, disease or pollution [default: b]
    #[arg(long, value_name = "LETTERS")]
    basis: Option<Letters>,
    /// The causes of the reduction are understood, are reversible and have ceased, so A1 applies
    #[arg(long)]
    causes_ceased: bool,
    /// Numbers fluctuate widely, quickly and often, by about tenfold (C2b)
    #[arg(long)]
    extreme_fluctuations: bool,
    /// Whether there is a continuing decline, for C1 and C2 [default: the counts decide]
    #[arg(long, value_name = "yes|no", value_parser = yes_or_no)]
    continuing_decline: Option<bool>,
    /// The mature individuals at which the population is as good as extinct, for E
    #[arg(long, value_name = "N", value_parser = one_number)]
    quasi_extinction: Option<f64>,
    /// The taxon's internal_taxon_id in sis-connect.zip [default: its name]
    #[arg(long, value_name = "ID")]
    taxon_id: Option<String>,
    /// A table with a row for each species: its generation_length, counts, projection and any of
    /// the statements above
    #[arg(long, value_name = "FILE")]
    statements: Option<PathBuf>,
}

impl StatementArgs {
    pub fn apply(&self, request: &mut Request) {
        request.statements_table.clone_from(&self.statements);
        request.statements = filled!(Statements {
            multiplier: self.multiplier,
            mature_share: self.mature_share,
            mature_individuals: self.mature_individuals,
            subpopulations: self.subpopulations,
            basis: self.basis,
            causes_ceased: self.causes_ceased,
            extreme_fluctuations: self.extreme_fluctuations,
            continuing_decline: self.continuing_decline,
            quasi_extinction: self.quasi_extinction,
            taxon_id: self.taxon_id.clone(),
        });
    }
}
