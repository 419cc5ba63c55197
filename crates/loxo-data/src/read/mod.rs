//! From survey files to records with their sites identified and their areas joined.

mod aliases;
mod extra;
mod furniture;
mod header;
mod layout;
mod lookup;
mod named;
mod review;
mod roles;
mod rows;
mod selection;
mod sites;
mod values;

pub use named::{Column, Holds, NamedRow, NamedTable, Needs, Reading};

use std::path::Path;

use crate::log::{Log, quoted};
use crate::record::Records;
use crate::table::{Heading, Hints, Table};
use crate::{DataError, ExtraColumn, Input, Options, Outcome, Role, Sources};
use layout::Layout;
use selection::Selection;

pub(crate) fn records(
    sources: Sources,
    options: &Options,
    extra_columns: &[ExtraColumn],
    inputs: &mut Vec<Input>,
    log: &mut Log,
) -> Result<Records, DataError> {
    let seeks_species = extra_columns.iter().any(|column| column.role == Some(Role::Species));
    let mapped = vec![false; options.columns.len()];
    let mut reader = Reader { sources, options, inputs, log, mapped, seeks_species };
    let mut records = Records::default();
    let mut selection = Selection::new(options);
    let mut any_workbook = false;
    for path in &options.files {
        let (table, layout) = reader.open(path, Role::Count)?;
        any_workbook |= table.is_workbook;
        selection.enter_file(&table, &layout)?;
        let into = (extra_columns, &mut records);
        rows::read(&table, &layout, options, into, &mut selection, reader.log)?;
    }

    review::check_century(&records)?;
    if options.sheet.is_some() && !any_workbook {
        let problem = "this is not a workbook, so --sheet has nothing to choose; leave it out";
        return Err(DataError::file(&records.files[0].name, problem));
    }

    let aliases = options.aliases.as_deref().map(|path| reader.open_aliases(path)).transpose()?;
    sites::unify_names(&mut records, aliases.as_ref(), reader.log)?;
    sites::identify(&mut records);
    extra::unify_labels(&mut records);
    for (path, role) in [(&options.areas, Role::Area), (&options.log_se, Role::LogSe)] {
        if let Some(path) = path {
            let (table, layout) = reader.open(path, role)?;
            lookup::join(&table, &layout, options, &mut records, reader.log)?;
        }
    }
    reader.check_mappings()?;
    require_areas(&mut records, options)?;
    sites::share_label(&mut records, Role::Region.name(), |record| &mut record.region);
    if records.all.iter().any(|record| record.subpopulation.is_some()) {
        let heading = Role::Subpopulation.name();
        sites::share_label(&mut records, heading, |record| &mut record.subpopulation);
    }
    selection.apply(&mut records)?;
    Ok(records)
}

struct Reader<'a> {
    sources: Sources<'a>,
    options: &'a Options,
    inputs: &'a mut Vec<Input>,
    log: &'a mut Log,
    /// Which of the user's headings have been seen in some file.
    mapped: Vec<bool>,
    /// Whether a heading such as `taxon` gives the species.
    seeks_species: bool,
}

impl Reader<'_> {
    /// Opens a table whose numbers have the role `value`.
    fn open(&mut self, path: &Path, value: Role) -> Result<(Table, Layout), DataError> {
        let mut options = self.options.clone();
        // `--column area=` sets aside the surveys' own areas, not those of --areas.
        options.columns.retain(|(role, heading)| *role != value || !heading.is_empty());
        let sheet = options.sheet.as_deref().filter(|_| value == Role::Count);
        let hints = Hints { sheet, encoding: options.encoding.as_deref() };
        let score = |headings: &[_]| header::score(headings, value, &options.columns);
        let table = Table::read(self.sources, path, hints, &score, self.log)?;
        let is_known =
            |heading| roles::suggested_by(heading).is_some_and(|(of, _)| of == Role::Species);
        let is_settled = options.columns.iter().any(|(role, _)| *role == Role::Species)
            || table.headings.iter().any(is_known);
        if self.seeks_species && !is_settled {
            let place = |heading: &str| Heading::find(&table.headings, heading);
            let is_free = |heading: &&str| {
                place(heading).is_some()
                    && options.columns.iter().all(|(_, taken)| place(taken) != place(heading))
            };
            let heading = ExtraColumn::SPECIES_HEADINGS.into_iter().find(is_free);
            options.columns.extend(heading.map(|heading| (Role::Species, heading.to_owned())));
        }
        let layout = Layout::detect(&table, value, &options, self.log)?;
        for (seen, (_, heading)) in self.mapped.iter_mut().zip(&self.options.columns) {
            *seen |= heading.is_empty() || layout.find(&table, heading).is_some();
        }
        self.inputs.push(table.input.clone());
        Ok((table, layout))
    }

    fn open_aliases(&mut self, path: &Path) -> Result<Table, DataError> {
        let hints = Hints { sheet: None, encoding: self.options.encoding.as_deref() };
        let table = Table::read(self.sources, path, hints, &aliases::header_score, self.log)?;
        self.inputs.push(table.input.clone());
        Ok(table)
    }

    fn check_mappings(&self) -> Result<(), DataError> {
        let Some(unseen) = self.mapped.iter().position(|seen| !seen) else { return Ok(()) };
        let (role, heading) = &self.options.columns[unseen];
        Err(DataError::Options(format!(
            "--column {}: no file has a column headed {}",
            role.name(),
            quoted(heading)
        )))
    }
}

/// The models need an area for every survey, or for none.
fn require_areas(records: &mut Records, options: &Options) -> Result<(), DataError> {
    if options.areas.is_none() {
        let file = |has: bool| records.files.iter().find(|file| file.has(Role::Area) == has);
        let Some(with) = file(true) else { return Ok(()) };
        if let Some(without) = file(false) {
            let problem = format!(
                "there are no areas here, but {} has them; add the column, give them with \
                 --areas, or do without any by giving --column area=",
                with.name
            );
            return Err(DataError::file(&without.name, problem));
        }
    }
    for record in records.all.iter_mut().filter(|record| record.is_live()) {
        if record.area.is_none() {
            record.settle(Outcome::Incomplete, "no area");
        }
    }
    Ok(())
}
