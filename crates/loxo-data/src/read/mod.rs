//! From survey files to records with their sites identified and their areas joined.

mod absences;
mod aliases;
mod darwin_core;
mod derived;
mod events;
mod evidence;
mod extra;
mod files;
mod furniture;
mod header;
mod layout;
mod lookup;
mod named;
mod review;
mod roles;
mod rows;
mod selection;
mod sheets;
mod sites;
mod values;

pub(crate) use files::Files;
pub(crate) use furniture::is_whole;
pub use named::{Column, Holds, NamedRow, NamedTable, Needs, Reading};

use crate::log::{Log, quoted};
use crate::record::Records;
use crate::table::Table;
use crate::{DataError, ExtraColumn, Input, Options, Outcome, Role};
use layout::Layout;
use selection::Selection;

pub(crate) fn records(
    files: &mut Files,
    options: &Options,
    extra_columns: &[ExtraColumn],
    inputs: &mut Vec<Input>,
    log: &mut Log,
) -> Result<Records, DataError> {
    let mut reader = Reader {
        options,
        extra_columns,
        log,
        mapped: vec![false; options.columns.len()],
        records: Records::default(),
        selection: Selection::new(options),
    };
    let (mut any_workbook, mut occurrences, mut events) = (false, Vec::new(), Vec::new());
    let mut pair = Vec::new();
    for path in &options.files {
        let (input, tables) = files.open(path, Role::Count, options, reader.log)?;
        inputs.push(input.clone());
        if tables.iter().any(|table| table.sheet.is_some()) {
            any_workbook = true;
            reader.read_sheets(input, tables)?;
            continue;
        }
        let may_be_joined = options.files.len() + tables.len() > 2;
        for table in tables {
            any_workbook |= table.is_workbook;
            match may_be_joined {
                true if events::has_only_events(&table) => events.push(table),
                true if events::has_occurrences(&table) => occurrences.push(table),
                true if options.files.len() == 2 => pair.push(table),
                _ => reader.read(table, None)?,
            }
        }
    }
    if events.is_empty() || occurrences.is_empty() {
        pair.extend(occurrences.into_iter().chain(events));
        reader.read_linked(pair)?;
    } else {
        reader.read_darwin_core(pair, occurrences, events)?;
    }

    review::check_century(&reader.records)?;
    if options.sheet.is_some() && !any_workbook {
        let problem = "this is not a workbook, so --sheet has nothing to choose; leave it out";
        return Err(DataError::file(&reader.records.files[0].name, problem));
    }

    let aliases =
        options.aliases.as_deref().map(|path| files.open_aliases(path, options, reader.log));
    let aliases = aliases.transpose()?;
    inputs.extend(aliases.iter().map(|table| table.input.clone()));
    sites::unify_names(&mut reader.records, aliases.as_ref(), reader.log)?;
    reader.selection.repeat(&absences::fill(&mut reader.records, options, reader.log)?);
    sites::identify(&mut reader.records, reader.log);
    extra::unify_labels(&mut reader.records);
    for (path, role) in [(&options.areas, Role::Area), (&options.log_se, Role::LogSe)] {
        let Some(path) = path else { continue };
        let (input, tables) = files.open(path, role, options, reader.log)?;
        inputs.push(input);
        for mut table in tables {
            let layout = reader.detect(&mut table, role)?;
            lookup::join(&table, &layout, options, &mut reader.records, reader.log)?;
        }
    }
    reader.check_mappings()?;
    let Reader { mut records, selection, .. } = reader;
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
    options: &'a Options,
    extra_columns: &'a [ExtraColumn],
    log: &'a mut Log,
    /// Which of the user's headings have been seen in some file.
    mapped: Vec<bool>,
    records: Records,
    selection: Selection,
}

impl Reader<'_> {
    /// Reads a table of counts, and any `visits` under the same headings at which nothing was found.
    fn read(&mut self, mut table: Table, visits: Option<Table>) -> Result<(), DataError> {
        let layout = self.detect(&mut table, Role::Count)?;
        let visits = visits.filter(|visits| visits.rows().len() > 0);
        let visits = visits.map(|visits| layout.extend(visits, self.options)).transpose()?;
        [Some(table), visits].iter().flatten().try_for_each(|table| self.read_as(table, &layout))
    }

    /// Reads a workbook's sheets, with the one layout that they have together.
    fn read_sheets(&mut self, workbook: Input, sheets: Vec<Table>) -> Result<(), DataError> {
        let (mut whole, sheets) = sheets::align(&sheets)?;
        whole.input = workbook;
        let layout = self.detect(&mut whole, Role::Count)?;
        drop(whole);
        sheets
            .into_iter()
            .try_for_each(|sheet| self.read_as(&layout.extend(sheet, self.options)?, &layout))
    }

    fn read_as(&mut self, table: &Table, layout: &Layout) -> Result<(), DataError> {
        self.selection.enter_file(table, layout)?;
        let into = (self.extra_columns, &mut self.records);
        rows::read(table, layout, self.options, into, &mut self.selection, self.log)
    }

    /// Reads tables one by one, unless they are two, of which one dates the counts in the other.
    fn read_linked(&mut self, tables: Vec<Table>) -> Result<(), DataError> {
        if let [one, other] = &tables[..] {
            for (found, visits) in [(one, other), (other, one)] {
                if let Some(link) = events::link(found, visits) {
                    let [found, empty] = events::join(found, visits, link, self.log)?;
                    return self.read(found, Some(empty));
                }
            }
        }
        tables.into_iter().try_for_each(|table| self.read(table, None))
    }

    /// Reads any `others`, and then each table of occurrences with its events.
    fn read_darwin_core(
        &mut self,
        others: Vec<Table>,
        occurrences: Vec<Table>,
        events: Vec<Table>,
    ) -> Result<(), DataError> {
        if events.len() != occurrences.len() {
            return Err(events[0]
                .error("give one file of occurrences for each file of events, in the same order"));
        }
        others.into_iter().try_for_each(|table| self.read(table, None))?;
        for (occurrences, events) in occurrences.into_iter().zip(events) {
            let link = events::link_by_terms(&occurrences, &events)?;
            let [found, empty] = events::join(&occurrences, &events, link, self.log)?;
            drop((occurrences, events));
            self.read(found, Some(empty))?;
        }
        Ok(())
    }

    /// The layout of a table whose numbers have the role `value`.
    fn detect(&mut self, table: &mut Table, value: Role) -> Result<Layout, DataError> {
        let options = files::options_for(self.options, value);
        let layout = Layout::detect(table, value, (&options, self.extra_columns), self.log)?;
        for (seen, (_, heading)) in self.mapped.iter_mut().zip(&self.options.columns) {
            *seen |= heading.is_empty()
                || layout.find(table, heading).is_some()
                || (layout.is_wide() && layout::several(table, heading).is_some());
        }
        Ok(layout)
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
