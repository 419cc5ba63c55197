//! A table of regions, each with two of its past size, its present size and its reduction.

use std::collections::{BTreeMap, BTreeSet};

use loxo_assess::Known;
use loxo_data::{
    Cell, Column, CsvWriter, DataError, ExtraColumn, Holds, NamedRow, NamedTable, Outcome, Reading,
    Role, Site, Sources, name_key,
};
use loxo_schema::{Bounds, Code, Diagnostic, Input, Request, filled};

use super::{Estimates, MOST_ESTIMATES};
use crate::Error;
use crate::statements::{optional, size, some_of};

const COLUMNS: [Column; 7] = [
    optional(&["site", "region", "subpopulation", "country", "name"], Holds::Text),
    optional(&ExtraColumn::SPECIES_HEADINGS, Holds::Text),
    optional(&["subpopulation"], Holds::Text),
    optional(&["year"], Holds::Year),
    optional(&["past", "past size", "past population"], Holds::Size),
    optional(
        &[
            "present",
            "present size",
            "present population",
            "current",
            "current size",
            "size",
            "count",
            "estimate",
            "population",
        ],
        Holds::Size,
    ),
    optional(&["reduction", "reduction percent", "percent reduction", "decline"], Holds::Percent),
];

#[derive(Debug)]
pub(crate) struct Regions {
    table: NamedTable,
    /// What a reduction with no percent sign is a part of: 1 or 100.
    whole: f64,
}

impl Regions {
    /// `None` if the request's table is not one of regions, and so is to be read as surveys.
    pub fn read(sources: Sources, request: &Request) -> Result<Option<Self>, Error> {
        let (data, [path]) = (&request.data, &request.data.files[..]) else { return Ok(None) };
        let name = |role: Role| if role == Role::Count { "present" } else { role.name() };
        let reading = filled!(Reading {
            columns: data
                .columns
                .iter()
                .map(|(role, to)| (name(*role).into(), to.clone()))
                .collect(),
            sheet: data.sheet.clone(),
            encoding: data.encoding.clone(),
            decimal: data.decimal,
        });
        // Standard input can be read only once.
        if path.as_os_str() == "-" {
            return Ok(None);
        }
        let read = |columns| NamedTable::read_from(sources, path, columns, &reading);
        let is_telling = |heading: &String| {
            ["reduction", "present"].iter().any(|word| heading.to_lowercase().contains(word))
        };
        let table = match read(&COLUMNS) {
            Ok(table) => table,
            Err(fault)
                if read(&COLUMNS[..1]).is_ok_and(|names| names.unread.iter().any(is_telling)) =>
            {
                return Err(fault.into());
            }
            // What is wrong with surveys is for their own reader to say.
            Err(_) => return Ok(None),
        };
        let file = &table.input.name;
        match ["past", "present", "reduction"].map(|column| table.has(column)) {
            [false, _, false] => return Ok(None),
            [true, false, false] | [false, false, true] => {
                return Err(Error::Usage(format!(
                    "{file}: regions are weighted by their sizes, so give two of the columns \
                     past, present and reduction"
                )));
            }
            _ => {}
        }
        if !data.filters.is_empty() || data.by.is_some() || request.weights.is_some() {
            return Err(Error::Usage(format!(
                "{file} is a table of regions, which are all added as they are; leave out \
                 --where, --by and --weights"
            )));
        }
        let bare =
            table.rows.iter().map(|row| row.plain("reduction")).filter(|text| !text.contains('%'));
        let bare = Vec::from_iter(
            bare.filter_map(|text| Bounds::of_number(&text).ok()).flat_map(Bounds::limits),
        );
        // A spreadsheet stores 50% as 0.5.
        let may_be_fractions =
            bare.iter().all(|n| *n <= 1.0) && bare.iter().any(|n| *n != 0.0 && n.abs() <= 1.0);
        let has_percents = table.rows.iter().any(|row| row.text("reduction").contains('%'));
        if may_be_fractions && (has_percents || bare.iter().any(|number| *number < -1.0)) {
            return Err(Error::Usage(format!(
                "{file}: the reductions may be fractions or percentages; write each as text with \
                 its percent sign, such as '50%"
            )));
        }
        Ok(Some(Self { table, whole: if may_be_fractions { 1.0 } else { 100.0 } }))
    }

    pub fn input(&self) -> &Input {
        &self.table.input
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let file = &self.input().name;
        let fractions = (self.whole == 1.0).then(|| {
            Code::AS_READ
                .says(format!("{file}: took the reductions as fractions, so that 0.5 is 50%"))
        });
        let furniture = self.table.furniture.iter();
        let furniture = furniture.map(|(row, what)| {
            Code::AS_CLEANED.says(format!("{file}: left out row {row}, which is {what}"))
        });
        let unread = (!self.table.unread.is_empty()).then(|| {
            let headings = some_of(self.table.unread.iter().map(String::as_str));
            Code::DOUBTFUL_COLUMN.says(format!(
                "{file}: nothing was taken from {headings}; head a column of species as such, \
                 and write a range within its cell"
            ))
        });
        let stated = self
            .table
            .rows
            .iter()
            .filter_map(|row| Bounds::of_number(&row.plain("reduction")).ok());
        let are_rises = stated.map(|of| of.limits()[1] < 0.0).min() == Some(true);
        let rises = are_rises.then(|| {
            Code::DOUBTFUL_UNIT.says(format!(
                "{file}: every reduction is negative, and so was taken as an increase; write a \
                 decline with no minus sign"
            ))
        });
        let found = fractions.into_iter().chain(furniture).chain(unread).chain(rises);
        self.table.diagnostics.iter().cloned().chain(found).collect()
    }

    /// Its species, each under its first spelling.
    pub fn species(&self) -> Result<Vec<String>, Error> {
        let mut species = BTreeMap::new();
        for name in self.table.rows.iter().map(|row| row.text("species")) {
            species.entry(name_key(name)).or_insert(name.to_owned());
        }
        let unnamed = self
            .table
            .rows
            .iter()
            .filter(|row| species.len() > 1 && row.text("species").is_empty());
        self.table.refuse(
            unnamed.map(|row| self.table.fault(row, "species", "is empty; fill it in")).collect(),
        )?;
        Ok(species.into_values().filter(|name| !name.is_empty()).collect())
    }

    fn rows_of(&self, species: Option<&str>) -> impl Iterator<Item = &NamedRow> {
        let key = species.map(name_key);
        self.table
            .rows
            .iter()
            .filter(move |row| key.as_ref().is_none_or(|key| name_key(row.text("species")) == *key))
    }

    /// A line for each row, or for those of one species. `failed` says why a species has no result.
    pub fn audit_csv(
        &self,
        species: Option<&str>,
        failed: &dyn Fn(&str) -> Option<String>,
    ) -> String {
        let data = self.rows_of(species).map(|row| {
            let failure = failed(row.text("species"));
            let outcome = if failure.is_some() { Outcome::NoTrend } else { Outcome::Kept };
            (row.number, (outcome, row.text("site"), failure.unwrap_or_default()))
        });
        let furniture = self
            .table
            .furniture
            .iter()
            .map(|&(row, what)| (row, (Outcome::NotData, "", what.into())));
        let mut csv =
            CsvWriter::new(["file", "row", "column", "outcome", "site", "year", "detail"]);
        for (row, (outcome, site, detail)) in BTreeMap::from_iter(data.chain(furniture)) {
            let (file, row) = ((&self.input().name).into(), Cell::Number(row.into()));
            csv.row([
                file,
                row,
                Cell::Empty,
                outcome.name().into(),
                site.into(),
                Cell::Empty,
                (&detail).into(),
            ]);
        }
        csv.finish()
    }

    /// The regions of one species of a list, or else all of them.
    pub fn estimates(&self, species: Option<&str>) -> Result<Estimates, Error> {
        let (table, mut faults, mut names) = (&self.table, Vec::new(), BTreeSet::new());
        if self.rows_of(species).count() > MOST_ESTIMATES / 2 {
            let limit = format!("{} regions of a species", MOST_ESTIMATES / 2);
            return Err(DataError::TooLarge { file: table.input.name.clone(), limit }.into());
        }
        let (mut sites, mut known, mut year) = (Vec::new(), Vec::new(), None);
        for row in self.rows_of(species) {
            let text = |column| Some(row.text(column).to_owned()).filter(|text| !text.is_empty());
            let name = text("site").unwrap_or_else(|| format!("row {}", row.number));
            if table.has("site") && text("site").is_none() && self.rows_of(species).count() > 1 {
                faults.push(table.fault(
                    row,
                    "site",
                    "is empty; name the region, or remove the row if it is a total",
                ));
            } else if self.is_sum(row, species) {
                faults.push(table.fault(
                    row,
                    "site",
                    "has the sum of the other regions; remove the row, or call it Total",
                ));
            } else if !names.insert(name_key(&name)) {
                faults.push(table.fault(
                    row,
                    "site",
                    "is in an earlier row too; give each region one row",
                ));
            }
            if row.value("year").is_some_and(|own| *year.get_or_insert(own) != own) {
                faults.push(table.fault(
                    row,
                    "year",
                    "is not that of the rows above; give all sizes for one year",
                ));
            }
            let mut site = Site::new(name, species.unwrap_or("all"), Vec::new());
            site.species = species.map(str::to_owned).or(text("species"));
            site.subpopulation = text("subpopulation");
            sites.push(site);
            known.extend(self.known(row).map_err(|fault| faults.push(fault)));
        }
        table.refuse(faults)?;
        Ok(Estimates {
            sites,
            known,
            inputs: vec![table.input.clone()],
            diagnostics: self.diagnostics(),
            audit_csv: self.audit_csv(species, &|_| None),
            year: year.map(|year| year as i32),
        })
    }

    /// Whether a row's two sizes are the totals of two or more other rows. One could be by chance.
    fn is_sum(&self, row: &NamedRow, species: Option<&str>) -> bool {
        let others = || self.rows_of(species).filter(|other| other.number != row.number);
        let is_total = |column: &str| {
            let total: Option<f64> = others().map(|other| other.value(column)).sum();
            total.zip(row.value(column)).is_some_and(|(total, own)| (total - own).abs() < 0.5)
        };
        others().count() > 1 && is_total("past") && is_total("present")
    }

    fn known(&self, row: &NamedRow) -> Result<Known, String> {
        let fault = |column, problem: &str| self.table.fault(row, column, problem);
        let cell = |column, read: &dyn Fn(&str) -> Result<Bounds, String>| {
            let text = Some(row.plain(column)).filter(|text| !text.is_empty());
            text.as_deref()
                .map(read)
                .transpose()
                .map_err(|why| fault(column, &format!("cannot be used: {why}")))
        };
        let reduction = cell("reduction", &|text| {
            let whole = if text.contains('%') { 100.0 } else { self.whole };
            let form = "give a reduction such as 50%, or a range such as 50 to 80%";
            match Bounds::of_number(text).or(Err(form))?.limits().map(|number| number / whole) {
                [low, high] if high <= 1.0 && low > -1e6 => Bounds::new(low, high),
                _ => Err("a reduction is at most 100%, and negative for an increase".into()),
            }
        })?;
        match (
            cell("past", &|_| size(row, "past"))?,
            cell("present", &|_| size(row, "present"))?,
            reduction,
        ) {
            (Some(past), ..) if past.limits()[1] == 0.0 && reduction.is_some() => {
                Err(fault("past", "cannot have a reduction; give the present size in its place"))
            }
            (Some(past), Some(present), Some(stated)) => {
                let ([low, high], found) = (stated.limits(), 1.0 - present.at(0.5) / past.at(0.5));
                // Within the rounding of a whole percentage.
                match (low - 0.0051..=high + 0.0051).contains(&found) {
                    true => Ok(Known::PastAndPresent(past, present)),
                    false => Err(fault(
                        "reduction",
                        "does not follow from the two sizes; give two of the three",
                    )),
                }
            }
            (Some(past), Some(present), None) => Ok(Known::PastAndPresent(past, present)),
            (Some(past), None, Some(reduction)) => Ok(Known::PastAndReduction(past, reduction)),
            (None, Some(present), Some(reduction)) => {
                match reduction.limits()[1] < 1.0 && present.limits()[0] > 0.0 {
                    true => Ok(Known::PresentAndReduction(present, reduction)),
                    false => Err(fault(
                        "reduction",
                        "leaves no animals, and so says nothing of how many there were; give \
                         them in a column headed past",
                    )),
                }
            }
            _ => Err(format!(
                "row {}: give two of its past size, its present size and its reduction",
                row.number
            )),
        }
    }
}
