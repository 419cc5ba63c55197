//! Rows that have been read, and can be cleaned together or one species at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use loxo_schema::Code;

use crate::log::{Log, plural};
use crate::names::{Name, natural_order};
use crate::record::{Record, Records};
use crate::{
    Combine, DataError, ExtraColumn, Input, Options, Outcome, Prepared, Sources, clean, inquiry,
};

/// Reads the files and applies the cleaning rules.
pub fn prepare(options: &Options) -> Result<Prepared, DataError> {
    let is_named =
        |column: &ExtraColumn| options.columns.iter().any(|(of, _)| Some(*of) == column.role);
    let named = [ExtraColumn::effort(), ExtraColumn::method(), ExtraColumn::subpopulation()];
    prepare_from(Sources::default(), options, &Vec::from_iter(named.into_iter().filter(is_named)))
}

/// The same, with tables from `sources`. Each survey also gets its number in each of `columns`.
pub fn prepare_from(
    sources: Sources,
    options: &Options,
    columns: &[ExtraColumn],
) -> Result<Prepared, DataError> {
    Uncleaned::read(sources, options, columns)?.clean(options)
}

/// The rows of some survey files, before the cleaning rules.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Uncleaned {
    records: Records,
    inputs: Vec<Input>,
    log: Log,
}

impl Uncleaned {
    pub fn read(
        sources: Sources,
        options: &Options,
        columns: &[ExtraColumn],
    ) -> Result<Self, DataError> {
        check(options)?;
        let (records, inputs, log) = inquiry::read(sources, options, columns)?;
        Ok(Self { records, inputs, log })
    }

    pub fn clean(self, options: &Options) -> Result<Prepared, DataError> {
        let Self { mut records, inputs, mut log } = self;
        let invalid = records.take_invalid();
        if !invalid.is_empty() {
            if !options.skip_invalid {
                return Err(DataError::Invalid(invalid));
            }
            let values = plural(invalid.len(), "invalid value");
            let text = format!("skipped the rows of {values}; audit.csv lists them");
            let rows = invalid.iter().map(|value| (&*value.file, value.row));
            log.add(Code::INVALID_ROWS.says(text).at_rows(rows));
        }
        let surveys = clean::surveys(&mut records, options, &mut log);
        Prepared::new(surveys, records, inputs, log)
    }

    /// How the files were read.
    pub fn diagnostics(&self) -> &[loxo_schema::Diagnostic] {
        &self.log.diagnostics
    }

    /// The species of the rows that were selected, in order of name.
    pub fn species(&self) -> Vec<String> {
        let is_data = |record: &&Record| record.selected && record.outcome != Outcome::NotData;
        let species: BTreeSet<Name> =
            self.records.all.iter().filter(is_data).filter_map(|record| record.species).collect();
        let mut names = Vec::from_iter(species.iter().map(|&name| self.records.names.text(name)));
        names.sort_by(|a, b| natural_order(a, b));
        names.into_iter().map(str::to_owned).collect()
    }

    /// All the rows, less any with invalid values, for which each species answers by itself. Fails
    /// if a row's species is unknown, since it could then change any of them.
    pub fn clean_all_species(&self, options: &Options) -> Result<Prepared, DataError> {
        let mut unnamed = self.only(|record| record.species.is_none());
        let invalid = unnamed.records.take_invalid();
        if !invalid.is_empty() && !options.skip_invalid {
            return Err(DataError::Invalid(invalid));
        }
        if let Some(record) = unnamed.records.all.iter().find(|one| one.is_live() && one.selected) {
            return Err(DataError::Options(format!(
                "{}: this count has no species, though others have; fill it in, or remove the row",
                unnamed.records.place(record)
            )));
        }
        let mut all = self.clone();
        all.records.invalid = invalid;
        all.clean(options)
    }

    /// The rows of one species, as if the files had no others.
    pub fn of_species(&self, species: &str) -> Self {
        self.only(|record| self.records.names.get(record.species) == Some(species))
    }

    fn only(&self, is_wanted: impl Fn(&Record) -> bool) -> Self {
        let Records { all, names, files, invalid, extra_columns, group_heading } = &self.records;
        let kept = Vec::from_iter((0..all.len()).filter(|&at| is_wanted(&all[at])));
        let mut site_ids = BTreeMap::new();
        let renumbered = |&at: &usize| {
            let (record, unused) = (&all[at], site_ids.len() as u32);
            Record {
                site_id: *site_ids.entry(record.site_id).or_insert(unused),
                counted_in: record.counted_in.and_then(|count| kept.binary_search(&count).ok()),
                ..record.clone()
            }
        };
        let all: Vec<Record> = kept.iter().map(renumbered).collect();
        let rows = BTreeSet::from_iter(all.iter().map(|one| (&files[one.file].name, one.row)));
        let invalid = invalid.iter().filter(|value| rows.contains(&(&value.file, value.row)));
        let records = Records {
            invalid: invalid.cloned().collect(),
            all,
            names: names.clone(),
            files: files.clone(),
            extra_columns: extra_columns.clone(),
            group_heading: group_heading.clone(),
        };
        Self { records, inputs: self.inputs.clone(), log: self.log.clone() }
    }
}

fn check(options: &Options) -> Result<(), DataError> {
    let side_tables = [&options.areas, &options.aliases, &options.log_se].into_iter().flatten();
    let piped = options.files.iter().chain(side_tables).filter(|path| path.as_os_str() == "-");
    let problem = if options.files.is_empty() {
        "no survey file was given".to_owned()
    } else if piped.count() > 1 {
        "standard input (-) can be read only once; save the other table as a file".to_owned()
    } else if let Some(errors) = errors_among(&options.files) {
        format!(
            "by its name, {} holds the standard errors of another of these files; give it with \
             --log-se, or rename it if it holds counts",
            errors.display()
        )
    } else if options.whole_counts
        && !options.round_counts
        && [options.same_date, options.same_year].contains(&Some(Combine::Mean))
    {
        "this model needs whole counts, which means are not; give --round-counts".to_owned()
    } else if !(0.0..).contains(&options.max_guess) {
        format!("--max-guess is {}, but it must be a count of 0 or more", options.max_guess)
    } else if !(f64::MIN_POSITIVE..10.0).contains(&options.area_tolerance) {
        format!(
            "--area-tolerance is {}, but it must be a fraction above 0: write 0.4 for 40%",
            options.area_tolerance
        )
    } else {
        return Ok(());
    };
    Err(DataError::Options(problem))
}

/// JARA's `skate_se.csv` beside its `skate.csv`.
fn errors_among(files: &[PathBuf]) -> Option<&PathBuf> {
    let stem =
        |file: &PathBuf| file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let stems = BTreeSet::from_iter(files.iter().map(stem));
    files.iter().find(|file| stem(file).strip_suffix("_se").is_some_and(|of| stems.contains(of)))
}
