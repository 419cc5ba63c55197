//! The flags that say what to read and how to clean it.

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use loxo_data::{Absent, AreaRule, Combine, DateOrder, DecimalMark, Options, Role, Rules};

use super::pair;

#[derive(clap::Args)]
#[command(next_help_heading = "Data")]
pub struct DataArgs {
    /// Survey tables, long or wide: CSV, TSV, xlsx, xls, ods, Parquet, TRIM or Darwin Core; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Give each value of this column a trend of its own
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,
    /// Keep only the rows with this value; repeat it for other values or columns
    #[arg(long = "where", value_name = "COLUMN=VALUE", value_parser = pair)]
    filters: Vec<(String, String)>,
    /// The last year: later surveys are left out [default: the year of the last survey]
    #[arg(long, value_name = "YEAR")]
    to: Option<i32>,
    /// A table of input_zone,site that puts zones and spellings under one site
    #[arg(long, value_name = "FILE")]
    aliases: Option<PathBuf>,
    /// A table of site,year,area
    #[arg(long, value_name = "FILE")]
    areas: Option<PathBuf>,
    /// A table of log-scale standard errors by site and year, such as JARA's _se files
    #[arg(long, visible_alias = "se", value_name = "FILE")]
    log_se: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    cleaning: CleaningArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
struct ReadingArgs {
    /// Take this column for a role such as site, species, year, count, area, effort or method; ROLE=
    /// takes none, ROLE=A+B joins or adds two, and species=A..Z takes a column of counts for each
    #[arg(long = "column", value_name = "ROLE=HEADING", value_parser = role_and_heading)]
    columns: Vec<(Role, String)>,
    /// The workbook's sheet, by name or number, or `all` for those with the same headings [default: the one with survey headings]
    #[arg(long)]
    sheet: Option<String>,
    /// One more way of writing a missing number, such as 999
    #[arg(long, value_name = "TEXT", allow_negative_numbers = true)]
    missing: Vec<String>,
    /// The code page of files that are not in Unicode, such as windows-1250 [default: a guess]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The decimal mark, if the file does not show it
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalChoice>,
    /// How to read 01/02/2024, if the file does not show it
    #[arg(long, value_name = "ORDER")]
    dates: Option<DateChoice>,
    /// Rows that share a site and a date: keep each as a survey, or take their sum, max or mean
    #[arg(long, value_name = "HOW")]
    same_date: Option<CombineChoice>,
    /// A site's surveys in one year or season: keep each, or take their sum, max or mean [default: keep]
    #[arg(long, value_name = "HOW")]
    same_year: Option<CombineChoice>,
    /// What it means that a visit has no row for one of its site's species [default: unknown]
    #[arg(long, value_name = "MEANING")]
    absent: Option<AbsentChoice>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Cleaning")]
struct CleaningArgs {
    /// Whose cleaning rules to follow; iucn also leaves out surveys of an unusual area
    #[arg(long, default_value = "pnas")]
    rules: RulesChoice,
    /// Leave out rows with bad values, and list them in audit.csv, instead of stopping
    #[arg(long)]
    skip_invalid: bool,
    /// Round counts to whole numbers, as the negative-binomial models need them
    #[arg(long)]
    round_counts: bool,
    /// The largest count to keep with reliability E [default: 50]
    #[arg(long, value_name = "COUNT")]
    max_guess: Option<f64>,
    /// With --rules iucn: how far from the site's modal area a survey may be [default: 0.4]
    #[arg(long, value_name = "FRACTION")]
    area_tolerance: Option<f64>,
    /// With --rules iucn: the site's area that the tolerance is a fraction of [default: mean]
    #[arg(long, value_name = "AREA")]
    area_rule: Option<AreaChoice>,
}

#[derive(Clone, Copy, ValueEnum)]
enum RulesChoice {
    Pnas,
    Iucn,
}

#[derive(Clone, Copy, ValueEnum)]
enum AreaChoice {
    Mean,
    Mode,
}

#[derive(Clone, Copy, ValueEnum)]
enum DecimalChoice {
    Point,
    Comma,
}

#[derive(Clone, Copy, ValueEnum)]
enum DateChoice {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, ValueEnum)]
enum CombineChoice {
    Keep,
    Sum,
    Max,
    Mean,
}

#[derive(Clone, Copy, ValueEnum)]
enum AbsentChoice {
    Unknown,
    Zero,
}

impl DataArgs {
    pub fn options(&self) -> Result<Options> {
        let mut options = Options::new(self.files.clone());
        options.by.clone_from(&self.by);
        options.filters.clone_from(&self.filters);
        options.to = self.to;
        options.aliases.clone_from(&self.aliases);
        options.areas.clone_from(&self.areas);
        options.log_se.clone_from(&self.log_se);
        self.reading.apply(&mut options);
        self.cleaning.apply(&mut options)?;
        Ok(options)
    }
}

impl ReadingArgs {
    fn apply(&self, options: &mut Options) {
        options.columns.clone_from(&self.columns);
        options.sheet.clone_from(&self.sheet);
        options.missing.clone_from(&self.missing);
        options.encoding.clone_from(&self.encoding);
        options.decimal = self.decimal.map(|mark| match mark {
            DecimalChoice::Point => DecimalMark::Point,
            DecimalChoice::Comma => DecimalMark::Comma,
        });
        options.dates = self.dates.map(|order| match order {
            DateChoice::DayFirst => DateOrder::DayFirst,
            DateChoice::MonthFirst => DateOrder::MonthFirst,
        });
        let combine = |how| match how {
            CombineChoice::Keep => Combine::Keep,
            CombineChoice::Sum => Combine::Sum,
            CombineChoice::Max => Combine::Max,
            CombineChoice::Mean => Combine::Mean,
        };
        (options.same_date, options.same_year) =
            (self.same_date.map(combine), self.same_year.map(combine));
        options.absent = self.absent.map(|meaning| match meaning {
            AbsentChoice::Unknown => Absent::Unknown,
            AbsentChoice::Zero => Absent::Zero,
        });
    }
}

impl CleaningArgs {
    fn apply(&self, options: &mut Options) -> Result<(), loxo_core::Error> {
        options.rules = match self.rules {
            RulesChoice::Iucn => Rules::Iucn,
            RulesChoice::Pnas if self.area_tolerance.is_some() || self.area_rule.is_some() => {
                let problem = "--area-tolerance and --area-rule do nothing without --rules iucn";
                return Err(loxo_core::Error::Usage(problem.into()));
            }
            RulesChoice::Pnas => Rules::Pnas,
        };
        options.skip_invalid = self.skip_invalid;
        options.round_counts = self.round_counts;
        options.max_guess = self.max_guess.unwrap_or(options.max_guess);
        options.area_tolerance = self.area_tolerance.unwrap_or(options.area_tolerance);
        options.area_rule = self.area_rule.map_or(options.area_rule, |rule| match rule {
            AreaChoice::Mean => AreaRule::Mean,
            AreaChoice::Mode => AreaRule::Mode,
        });
        Ok(())
    }
}

fn role_and_heading(text: &str) -> Result<(Role, String), String> {
    let (role, heading) = pair(text).map_err(|_| "write it as ROLE=HEADING")?;
    Ok((role.parse()?, heading))
}
