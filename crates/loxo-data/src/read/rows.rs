//! One record for each row of a long table, or for each filled cell of a wide one.

use std::collections::BTreeMap;

use super::extra::Extras;
use super::furniture::{Furniture, has_the_name_na, is_whole};
use super::header::month_in;
use super::layout::{Format, Layout, Series};
use super::review::Review;
use super::roles;
use super::selection::Selection;
use super::values::Values;
use crate::Role;
use crate::log::Log;
use crate::names::{Name, Names};
use crate::record::{Record, Records, SurveyFile};
use crate::table::{MAX_ROWS, Row, Table, as_name, is_missing};
use crate::{DataError, ExtraColumn, Options, Outcome};

pub(super) fn read(
    table: &Table,
    layout: &Layout,
    options: &Options,
    (wanted, records): (&[ExtraColumn], &mut Records),
    selection: &mut Selection,
    log: &mut Log,
) -> Result<(), DataError> {
    let (file, first) = (records.files.len(), records.all.len());
    let heading = |role| Some((role, layout.label(layout.column(role)?).to_owned()));
    let headings = roles::all().filter_map(heading).collect();
    records.files.push(SurveyFile {
        name: table.name().to_owned(),
        headings,
        other_headings: layout.others.iter().map(|&at| table.headings[at].key.clone()).collect(),
        same_date: layout.same_date,
    });

    let furniture = Furniture::find(table, layout.key_columns());
    let extras = Extras::find(table, layout, options, (wanted, records), log)?;
    let numeric = extras.numeric_columns();
    let mut values = Values::new(table, layout, &furniture, options, &numeric, log)?;
    let labels = Labels::new(table, layout);
    let usual_length = usual_length(table);
    // Beside other columns "All" is their sum, though elsewhere it can be a name.
    let is_total_column =
        |series: &Series| layout.is_wide() && is_whole(layout.label(series.column));
    let has_parts = !layout.series.iter().all(is_total_column);

    let months = Vec::from_iter(layout.series.iter().map(|one| month_in(layout.label(one.column))));

    let mut area_row = 0;
    for row in table.rows() {
        if !layout.column(Role::Area).is_some_and(|column| row.field(column).is_merged()) {
            area_row = row.number;
        }
        let mut shared = Record { area_row, ..Record::new(file, row.number) };
        let not_data = furniture.describe(row);
        if not_data.is_none() {
            values.check_length(row, usual_length);
            values.check_names(row);
        }
        // The cells of a row that has slipped are under the wrong headings.
        let readable = not_data.is_none() && values.faults.is_empty();
        if readable {
            labels.fill(&mut shared, row, &mut records.names);
            shared.year = values.year(row);
            shared.month = values.month(row);
            shared.day = values.day(row, shared.year, shared.month);
            (shared.visit, shared.others) = (hash(row, &layout.visits), hash(row, &layout.others));
            shared.area = layout.column(Role::Area).and_then(|column| values.area(row, column));
            shared.grade = values.grade(row);
            shared.extrapolated = values.is_extrapolated(row);
            extras.fill(&mut shared, (layout, row), &mut values, &mut records.names);
        }
        values.faults.iter().for_each(|fault| shared.reject(fault));
        let mut row_faults = std::mem::take(&mut values.faults);

        for (series, &month) in layout.series.iter().zip(&months) {
            if layout.is_wide() && values.is_missing(row, series.column) {
                continue;
            }
            let mut record = shared.clone();
            if layout.is_wide() {
                record.column = Some(records.names.add(layout.label(series.column)));
                record.year = series.year.or(record.year);
                match layout.across {
                    Some(Role::Site) => (record.site, record.zone) = (record.column, record.column),
                    Some(Role::Species) => {
                        record.species = record.column;
                        record.site = record
                            .site
                            .or(record.column.filter(|_| layout.site_column().is_none()));
                        record.zone = record.zone.or(record.site);
                    }
                    Some(Role::Repeat) => {
                        record.repeat = record.column;
                        record.month = record.month.or(month);
                    }
                    _ => {}
                }
            }
            if let Some(what) = not_data {
                record.settle(Outcome::NotData, what);
            } else if has_parts && is_total_column(series) {
                record.settle(Outcome::NotData, "a total or mean of other columns");
                record.count = values.peek(row, series.column);
            } else if readable {
                // A count merged over several rows was still made only once.
                if !row.field(series.column).is_merged() {
                    record.count = values.count(row, series.column);
                    if let Some((_, mark)) = values.footnoted(row, series.column) {
                        record.remark(&format!(
                            "the {mark} after the count is taken for a footnote's mark"
                        ));
                    }
                } else if let Some(above) = records.all.last().filter(|r| is_next_zone(&record, r))
                {
                    record.counted_in = above.counted_in.or(Some(records.all.len() - 1));
                    record.count = Some(0.0);
                    record.remark("its animals are in the merged count above");
                }
                record.cv = values.cv(row, record.count);
                values.faults.iter().for_each(|fault| record.reject(fault));
                finish(&mut record, layout, options);
            }
            records.invalid.append(&mut row_faults);
            records.invalid.append(&mut values.faults);
            if records.all.len() >= MAX_ROWS {
                let limit = format!("{} million counts in all files", MAX_ROWS / 1_000_000);
                return Err(DataError::too_large(table.name(), limit));
            }
            selection.push(row, &mut records.names);
            records.all.push(record);
        }
    }
    Review { table, layout, options, records: &records.all[first..], names: &records.names }
        .run(log)
}

/// The same for rows whose cells in these columns differ at most in case.
fn hash(row: Row, columns: &[usize]) -> u64 {
    // FNV-1a, which is the same on every machine, as the order of a site's visits must be.
    let texts =
        columns.iter().map(|&at| row.text(at)).map(|text| if is_missing(text) { "" } else { text });
    let bytes = texts.flat_map(|text| text.bytes().chain([0xFF]));
    bytes.fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte.to_ascii_lowercase())).wrapping_mul(0x0100_0000_01B3)
    })
}

/// Whether a record is of another zone of the same survey, so that their areas are to be added.
fn is_next_zone(record: &Record, above: &Record) -> bool {
    let survey = |record: &Record| (record.site, record.year, record.month, record.repeat);
    survey(record) == survey(above) && record.zone != above.zone && above.count.is_some()
}

/// Rounds the count if that was asked for, and marks the record if it lacks something.
fn finish(record: &mut Record, layout: &Layout, options: &Options) {
    if !record.is_live() {
        return;
    }
    let lacking = [
        ("no site", record.site.is_none()),
        ("no year", record.year.is_none()),
        ("no count", record.count.is_none()),
        ("no country", record.country.is_none() && layout.column(Role::Country).is_some()),
    ];
    for (detail, lacks) in lacking {
        if lacks {
            record.settle(Outcome::Incomplete, detail);
        }
    }
    if let Some(count) = record.count.filter(|count| options.round_counts && count.fract() != 0.0) {
        record.count = Some(count.round());
        record.remark(&format!("count rounded from {count} to {}", count.round()));
    }
}

/// Reads the cells that name things.
pub(super) struct Labels<'a> {
    layout: &'a Layout,
    /// The columns in which NA is a name.
    with_na: Vec<usize>,
}

impl<'a> Labels<'a> {
    pub fn new(table: &Table, layout: &'a Layout) -> Self {
        let is_code = |text: &str| text.len() == 2 && !is_missing(text) && text != "UK";
        let countries = layout
            .column(Role::Country)
            .filter(|&at| table.rows().any(|row| is_code(row.text(at))));
        let others = [Role::Site, Role::Zone, Role::Region]
            .into_iter()
            .filter_map(|role| layout.column(role));
        Self {
            layout,
            with_na: others.filter(|&at| has_the_name_na(table, at)).chain(countries).collect(),
        }
    }

    pub fn fill(&self, record: &mut Record, row: Row, names: &mut Names) {
        let layout = self.layout;
        let mut name = |column: Option<usize>| -> Option<Name> {
            let (column, text) = column.map(|column| (column, row.text(column)))?;
            let is_latin = layout.format == Some(Format::LivingPlanet)
                && Some(column) == layout.column(Role::Species);
            match text {
                _ if is_missing(text) && !(text == "NA" && self.with_na.contains(&column)) => None,
                _ if is_latin => Some(names.add(&text.replace('_', " "))),
                _ => Some(names.add(as_name(text))),
            }
        };
        let site = name(layout.site_column());
        let zone_column = layout.column(Role::Zone).filter(|&at| Some(at) != layout.site_column());
        let zone = name(zone_column);
        record.country = name(layout.column(Role::Country));
        record.species = name(layout.column(Role::Species));
        record.region = name(layout.column(Role::Region));
        record.repeat = name(layout.column(Role::Repeat));
        record.site = site.or_else(|| layout.only_site.as_deref().map(|site| names.add(site)));
        // A zone called "Total" is the whole of its site.
        record.zone = zone.filter(|&zone| !is_whole(names.text(zone))).or(record.site);
    }
}

/// The commonest number of cells in a row.
pub(super) fn usual_length(table: &Table) -> usize {
    let mut lengths = BTreeMap::new();
    for row in table.rows().take(1000) {
        *lengths.entry(row.len()).or_insert(0_usize) += 1;
    }
    lengths.into_iter().rev().max_by_key(|&(_, rows)| rows).map_or(0, |(length, _)| length)
}
