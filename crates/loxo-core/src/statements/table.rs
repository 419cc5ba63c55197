//! A table of statements, with a row for each species.

use std::path::Path;

use loxo_data::{
    Column, ExtraColumn, Holds, NamedRow, NamedTable, Needs, Reading, Role, Sources, name_key,
};
use loxo_schema::{
    Bounds, Code, Counted, Diagnostic, GenerationLength, Projection, Request, filled,
};

use super::some_of;
use crate::Error;

pub(crate) const fn optional(headings: &'static [&'static str], holds: Holds) -> Column {
    Column::new(headings, holds, Needs::Nothing)
}

/// Each is read as text, so that a bad cell fails its own species and no other.
const COLUMNS: [Column; 17] = [
    Column::new(&ExtraColumn::SPECIES_HEADINGS, Holds::Text, Needs::EveryCell),
    optional(&["generation_length", "generation", "generation time", "gl"], Holds::Years),
    optional(&["first_breeding", "age at first breeding"], Holds::Years),
    optional(&["adult_survival"], Holds::Percent),
    optional(&["counts", "counted"], Holds::Text),
    optional(&["multiplier"], Holds::Size),
    optional(&["mature_share", "mature"], Holds::Percent),
    optional(&["mature_individuals"], Holds::Size),
    optional(&["subpopulations"], Holds::Text),
    optional(&["basis"], Holds::Text),
    optional(&["causes_ceased"], Holds::Text),
    optional(&["extreme_fluctuations"], Holds::Text),
    optional(&["continuing_decline"], Holds::Text),
    optional(&["projection"], Holds::Percent),
    optional(&["quasi_extinction"], Holds::Size),
    optional(&["assessment_year", "to"], Holds::Text),
    optional(&["taxon_id", "internal_taxon_id"], Holds::Text),
];

/// A table with a row for each species.
#[derive(Debug)]
pub(crate) struct StatementTable(pub NamedTable);

impl StatementTable {
    pub fn read(sources: Sources, path: &Path, request: &Request) -> Result<Self, Error> {
        let of_species = request
            .data
            .columns
            .iter()
            .filter(|(role, to)| *role == Role::Species && !to.is_empty());
        let reading = filled!(Reading {
            columns: of_species.map(|(role, to)| (role.name().to_owned(), to.clone())).collect(),
            encoding: request.data.encoding.clone(),
            decimal: request.data.decimal,
        });
        Ok(Self(NamedTable::read_from(sources, path, &COLUMNS, &reading)?))
    }

    fn rows_of<'a>(&'a self, species: &str) -> impl Iterator<Item = &'a NamedRow> {
        let key = name_key(species);
        self.0.rows.iter().filter(move |row| name_key(row.text("species")) == key)
    }

    /// The species of a table that has one row.
    pub fn only_species(&self) -> Option<&str> {
        matches!(self.0.rows[..], [_]).then(|| self.0.rows[0].text("species"))
    }

    pub fn lists(&self, species: &str) -> bool {
        self.rows_of(species).next().is_some()
    }

    /// How it was read, and what in it has no part in the assessment of these species.
    pub fn diagnostics(&self, species: &[String]) -> Vec<Diagnostic> {
        let (table, file) = (&self.0, &self.0.input.name);
        let unread = (!table.unread.is_empty()).then(|| {
            format!(
                "{file}: nothing was taken from {}; the statements are {}",
                some_of(table.unread.iter().map(String::as_str)),
                Vec::from_iter(COLUMNS[1..].iter().map(Column::name)).join(", ")
            )
        });
        let keys = Vec::from_iter(species.iter().map(|name| name_key(name)));
        let names = table.rows.iter().map(|row| row.text("species"));
        let spare = Vec::from_iter(names.filter(|name| !keys.contains(&name_key(name))));
        let unlisted = Vec::from_iter(species.iter().filter(|name| !self.lists(name)));
        // A table may serve many files, so its spare rows matter only as other spellings.
        let unlisted = (!unlisted.is_empty()).then(|| {
            let spare = Some(some_of(spare)).filter(|names| !names.is_empty());
            let spare =
                spare.map(|names| format!("; it has rows for {names}, which have no counts"));
            let names = some_of(unlisted.iter().map(|name| name.as_str()));
            format!("{file} has no row for {names}{}", spare.unwrap_or_default())
        });
        let unused = [unread, unlisted].into_iter().flatten();
        let unused = unused.map(|text| Code::STATEMENT_UNUSED.says(text));
        table.diagnostics.iter().cloned().chain(unused).collect()
    }

    /// Puts a species' row in place of what the request says of all.
    pub(super) fn apply(&self, species: &str, request: &mut Request) -> Result<(), Error> {
        let (table, mut rows) = (&self.0, self.rows_of(species));
        let Some(row) = rows.next() else { return Ok(()) };
        let again = format!("is in row {} too; keep one of them", row.number);
        let mut faults: Vec<_> = rows.map(|twin| table.fault(twin, "species", &again)).collect();
        let id = row.plain("taxon_id");
        let is_twin =
            |other: &&NamedRow| other.number != row.number && other.plain("taxon_id") == id;
        let twin = table.rows.iter().find(is_twin).filter(|_| !id.is_empty());
        let shared =
            |twin: &NamedRow| format!("is in row {} too; give each species its own", twin.number);
        faults.extend(twin.map(|twin| table.fault(row, "taxon_id", &shared(twin))));
        let mut cells = Cells { table, row, faults };

        let age = cells.get("first_breeding", Bounds::of_number);
        let survival = cells.get("adult_survival", Bounds::of_share);
        let length = cells.get("generation_length", |text| {
            let form = "give years, such as 9.9, or a range, written 8 to 12 lest a spreadsheet \
                make it a date";
            let [shortest, longest] = Bounds::of_number(text).or(Err(form))?.limits();
            GenerationLength::new(shortest, longest)
        });
        let derived = || {
            let both = age.zip(survival).ok_or("give first_breeding and adult_survival together");
            both.map_err(String::from)
                .and_then(|(age, of)| GenerationLength::from_survival(age, of))
        };
        let blamed = if survival.is_some() { "adult_survival" } else { "first_breeding" };
        let length = length.or_else(|| cells.get(blamed, |_| derived()));
        request.generation_lengths = Vec::from_iter(
            length.map(|length| (None, length)).or(request.generation_lengths.pop()),
        );

        let (stated, counts) =
            (&mut request.statements, cells.get("counts", str::parse::<Counted>));
        let share = cells.get("mature_share", Bounds::of_share);
        let whole = cells.get("mature_individuals", |_| size(row, "mature_individuals"));
        // A row's way of giving the size replaces any other that was given for all.
        if share.is_some() || whole.is_some() || counts.is_some_and(|of| of != Counted::Individuals)
        {
            (stated.mature_share, stated.mature_individuals) = (share, whole);
        }
        request.counts = counts.or(share.map(|_| Counted::Individuals)).or(request.counts);
        stated.subpopulations = cells.get("subpopulations", str::parse).or(stated.subpopulations);
        stated.basis = cells.get("basis", str::parse).or(stated.basis);
        stated.causes_ceased =
            cells.get("causes_ceased", yes_or_no).unwrap_or(stated.causes_ceased);
        stated.extreme_fluctuations =
            cells.get("extreme_fluctuations", yes_or_no).unwrap_or(stated.extreme_fluctuations);
        stated.continuing_decline =
            cells.get("continuing_decline", yes_or_no).or(stated.continuing_decline);
        stated.quasi_extinction = cells.number("quasi_extinction").or(stated.quasi_extinction);
        stated.multiplier = cells.number("multiplier").or(stated.multiplier);
        stated.taxon_id = cells.get("taxon_id", str::parse).or(stated.taxon_id.take());
        request.projection = cells.get("projection", projection).unwrap_or(request.projection);
        let year = |text: &str| text.parse().or(Err("give a year, such as 2025"));
        request.data.to = cells.get("assessment_year", year).or(request.data.to);

        if let Err(problem) = request.statements.check(request.counts) {
            let problem = problem.replace("--mature-", "mature_").replace("--quasi-", "quasi_");
            cells.faults.push(format!("row {}: {}", row.number, problem.replace("--", "")));
        }
        Ok(table.refuse(cells.faults)?)
    }
}

/// The cells of one row, with the faults found in them.
struct Cells<'a> {
    table: &'a NamedTable,
    row: &'a NamedRow,
    faults: Vec<String>,
}

impl Cells<'_> {
    fn number(&mut self, column: &str) -> Option<f64> {
        let value = self.row.value(column);
        self.get(column, |text| value.map_or_else(|| one_number(text), Ok))
    }

    fn get<T, E: ToString>(
        &mut self,
        column: &str,
        read: impl Fn(&str) -> Result<T, E>,
    ) -> Option<T> {
        let text = Some(self.row.plain(column)).filter(|text| !text.is_empty())?;
        let fault = |why: E| {
            self.table.fault(self.row, column, &format!("cannot be used: {}", why.to_string()))
        };
        read(&text).map_err(fault).map_err(|fault| self.faults.push(fault)).ok()
    }
}

/// A cell's number of animals, read with its table's decimal mark, or else its range.
pub(crate) fn size(row: &NamedRow, column: &str) -> Result<Bounds, String> {
    row.value(column).map_or_else(|| Bounds::of_animals(&row.plain(column)), |n| Bounds::new(n, n))
}

/// Reads a statement that is true or false.
pub fn yes_or_no(text: &str) -> Result<bool, &'static str> {
    match text.trim().to_lowercase().as_str() {
        "yes" | "y" | "true" | "t" | "1" => Ok(true),
        "no" | "n" | "false" | "f" | "0" => Ok(false),
        _ => Err("write yes or no"),
    }
}

/// Reads a number of animals that is no range.
pub fn one_number(text: &str) -> Result<f64, String> {
    let number = Bounds::of_animals(text).ok().filter(|number| !number.is_range());
    number.map(|number| number.limits()[0]).ok_or_else(|| "give one number, such as 50".into())
}

fn projection(text: &str) -> Result<Option<Projection>, &'static str> {
    let words = text.trim_end_matches(['%', ' ']).to_lowercase();
    match (words.as_str(), text.trim_end_matches("a year").replace(',', ".").parse()) {
        ("no" | "none", _) => Ok(None),
        ("yes" | "recent", _) => Ok(Some(Projection::Recent)),
        ("long-term" | "long term", _) => Ok(Some(Projection::LongTerm)),
        // A spreadsheet stores -2.5% as -0.025.
        (_, Ok(Projection::Percent(rate)))
            if rate != 0.0 && rate.abs() < 1.0 && !text.contains('%') =>
        {
            Err("it may be a fraction or a percentage; write it as text, such as -2.5% a year")
        }
        (_, rate) => rate.map(Some),
    }
}
