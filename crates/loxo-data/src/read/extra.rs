//! Finds and reads the columns that a model's terms ask for.

use super::layout::{Format, Layout, is_numeric};
use super::values::Values;
use crate::extra::Content;
use crate::log::{Log, listed, quoted};
use crate::names::Names;
use crate::record::{Record, Records};
use crate::table::{Row, Table, as_name};
use crate::{DataError, ExtraColumn, Options, Outcome, Role};

/// Where one table has those columns, in the order of `Records::extra_columns`.
#[derive(Default)]
pub(super) struct Extras {
    /// Each with whether it is the effort.
    numbers: Vec<(usize, bool)>,
    names: Vec<usize>,
    /// It belongs to sites, and not to surveys.
    subpopulation: Option<usize>,
}

impl Extras {
    /// The first table decides which optional columns there are, and which hold names.
    pub fn find(
        table: &Table,
        layout: &Layout,
        options: &Options,
        (wanted, records): (&[ExtraColumn], &mut Records),
        log: &mut Log,
    ) -> Result<Self, DataError> {
        let (mut found, mut read) = (Self::default(), Vec::new());
        let is_first = records.files.len() == 1;
        // Series in unlike units must never be added, whatever reads them next.
        let units = ExtraColumn { is_optional: true, ..ExtraColumn::factor(ExtraColumn::UNITS) };
        let is_units = |column: &ExtraColumn| column.heading == ExtraColumn::UNITS;
        let has_units = layout.units.is_some()
            && (is_first && options.files.len() == 1 || records.extra_columns.iter().any(is_units));
        let units = (has_units && !wanted.iter().any(is_units)).then_some(&units);
        for column in wanted.iter().chain(units).filter(|column| column.role != Some(Role::Species))
        {
            if column.role == Some(Role::Subpopulation) {
                let named = options.columns.iter().rfind(|(role, _)| column.role == Some(*role));
                found.subpopulation =
                    layout.find(table, named.map_or(&column.heading, |(_, heading)| heading));
                // Where each site has a column, one of that name holds counts.
                found.subpopulation.take_if(|at| layout.series.iter().any(|one| one.column == *at));
                if let Some(at) = found.subpopulation {
                    log.note(format!(
                        "{}: subpopulation = {}",
                        table.name(),
                        quoted(layout.label(at))
                    ));
                }
                continue;
            }
            let at = place(table, layout, options, column);
            if let Some(at) = at.filter(|_| is_first) {
                let content = match column.content {
                    Content::Either if is_numeric(table, at) => Content::Numbers,
                    Content::Either => Content::Names,
                    stated => stated,
                };
                records.extra_columns.push(ExtraColumn { content, ..column.clone() });
            }
            let settled = records.extra_columns.iter().find(|one| one.heading == column.heading);
            match (at, settled.map(|one| one.content)) {
                (Some(at), Some(Content::Names)) => found.names.push(at),
                (Some(at), Some(_)) => found.numbers.push((at, column.role == Some(Role::Effort))),
                (None, None) if column.is_optional => {}
                _ => return Err(lacking(table, column, &records.files[0].name)),
            }
            read.extend(at.filter(|_| !is_units(column)).map(|at| quoted(layout.label(at))));
        }
        if !read.is_empty() {
            log.note(format!("{}: read {} for the model's terms", table.name(), listed(read)));
        }
        Ok(found)
    }

    pub fn numeric_columns(&self) -> Vec<usize> {
        self.numbers.iter().map(|&(column, _)| column).collect()
    }

    pub fn fill(
        &self,
        record: &mut Record,
        (layout, row): (&Layout, Row),
        values: &mut Values,
        names: &mut Names,
    ) {
        for &(column, is_effort) in &self.numbers {
            // Nobody looked, so a count of 0 there says nothing.
            let is_unsearched = is_effort
                && values.peek(row, column) == Some(0.0)
                && layout.series.iter().all(|one| values.peek(row, one.column) <= Some(0.0));
            if is_unsearched || values.is_missing(row, column) {
                record.settle(Outcome::Incomplete, &format!("no {}", layout.label(column)));
            } else if is_effort {
                record.extra.extend(values.effort(row, column));
            } else {
                record.extra.extend(values.signed(row, column));
            }
        }
        let stated = self.subpopulation.filter(|&column| !values.is_missing(row, column));
        record.subpopulation = stated.map(|column| names.add(as_name(row.text(column))));
        let name = |&column: &usize| match values.is_missing(row, column) {
            true => names.add(ExtraColumn::NOT_STATED),
            false => names.add(as_name(row.text(column))),
        };
        record.labels = self.names.iter().map(name).collect();
    }
}

/// A column that has its role, or else its heading and no other part in the table.
fn place(table: &Table, layout: &Layout, options: &Options, of: &ExtraColumn) -> Option<usize> {
    if let Some(role) = of.role.filter(|role| options.columns.iter().any(|(of, _)| of == role)) {
        return layout.column(role);
    }
    let is_free = |&column: &usize| {
        layout.role_of(column).is_none()
            && layout.series.iter().all(|one| one.column != column)
            && !(of.is_optional && super::layout::is_blank(table, column))
    };
    // The country or region may be a covariate as well.
    let is_place = |&column: &usize| {
        of.content != Content::Numbers
            && matches!(layout.role_of(column), Some(Role::Country | Role::Region | Role::Month))
    };
    let is_unfit = layout.format == Some(Format::LivingPlanet) && of.role == Some(Role::Method);
    let headed =
        layout.find(table, &of.heading).filter(|column| is_free(column) || is_place(column));
    layout.units.filter(|_| of.heading == ExtraColumn::UNITS).or(headed.filter(|_| !is_unfit))
}

fn lacking(table: &Table, column: &ExtraColumn, first_file: &str) -> DataError {
    let heading = quoted(&column.heading);
    table.error(match (column.is_optional, column.content) {
        (true, _) => format!(
            "only one of this file and {first_file} has a column {heading}; give it to both, or to \
             neither"
        ),
        (_, Content::Numbers) => format!(
            "the model needs a column of numbers headed {heading}, with no other role; add it, or \
             change the model's manifest"
        ),
        _ => format!(
            "there is no column {heading}, with no other role, to take as a covariate; the headings \
             are {}",
            listed(table.headings.iter().map(|heading| quoted(&heading.text)))
        ),
    })
}

/// Gives the spellings of one name, such as `Aerial` and `aerial`, the commonest of them.
pub(super) fn unify_labels(Records { all, names, .. }: &mut Records) {
    if all.iter().any(|record| !record.labels.is_empty()) {
        let usual = names.usual_spellings(all.iter().flat_map(|one| one.labels.clone()), &[]);
        let labels = all.iter_mut().flat_map(|record| &mut record.labels);
        labels.for_each(|label| *label = usual[label.index()]);
    }
}
