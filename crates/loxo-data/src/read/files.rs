//! Opens the tables that the options name, as often as it takes to find every question about them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{aliases, darwin_core, header};
use crate::log::{Log, listed, quoted};
use crate::table::{Hints, Source, Table, members};
use crate::{DataError, Input, Options, Role, Sources};

pub(crate) struct Files<'a> {
    sources: Sources<'a>,
    /// What came through pipes, which cannot be read again.
    piped: HashMap<PathBuf, Rc<Source>>,
}

impl<'a> Files<'a> {
    pub fn new(sources: Sources<'a>) -> Self {
        Self { sources, piped: HashMap::new() }
    }

    /// A file of numbers with the role `value`. An archive or a workbook may give several tables.
    pub(super) fn open(
        &mut self,
        path: &Path,
        value: Role,
        options: &Options,
        log: &mut Log,
    ) -> Result<(Input, Vec<Table>), DataError> {
        let options = options_for(options, value);
        let sheet = options.sheet.as_deref().filter(|_| value == Role::Count);
        let hints = Hints { sheet, encoding: options.encoding.as_deref(), takes_all_sheets: false };
        let score = |headings: &[_]| header::score(headings, value, &options.columns);
        if let Some(table) = Table::held(self.sources, path, &score, log).transpose()? {
            return Ok((table.input.clone(), vec![table]));
        }
        let source = self.source(path)?;
        let Some(members) = members(&source)? else {
            let hints = Hints { takes_all_sheets: value == Role::Count, ..hints };
            let tables = Table::all_of_source(&source, hints, &score, log)?;
            let is_whole = tables[0].sheet.is_none();
            return Ok((if is_whole { tables[0].input.clone() } else { source.input() }, tables));
        };
        let tables = match (darwin_core::unpack(&source.name, &members, hints, log)?, &members[..])
        {
            (Some(tables), _) => tables,
            (None, [only]) => vec![Table::of_source(only, hints, &score, log)?],
            (None, _) => {
                let names = listed(members.iter().map(|member| quoted(&member.name)));
                let problem =
                    format!("this zip holds {names}; unpack it, and give the files of counts");
                return Err(DataError::file(&source.name, problem));
            }
        };
        Ok((source.input(), tables))
    }

    pub(super) fn open_aliases(
        &mut self,
        path: &Path,
        options: &Options,
        log: &mut Log,
    ) -> Result<Table, DataError> {
        let hints = Hints { encoding: options.encoding.as_deref(), ..Hints::default() };
        match Table::held(self.sources, path, &aliases::header_score, log) {
            Some(table) => table,
            None => Table::of_source(&*self.source(path)?, hints, &aliases::header_score, log),
        }
    }

    fn source(&mut self, path: &Path) -> Result<Rc<Source>, DataError> {
        if let Some(source) = self.piped.get(path) {
            return Ok(source.clone());
        }
        let source = Rc::new(self.sources.read(path)?);
        let is_file = self.sources.folder.unwrap_or(Path::new("")).join(path).is_file();
        if !is_file || path.as_os_str() == "-" {
            self.piped.insert(path.to_owned(), source.clone());
        }
        Ok(source)
    }
}

/// `--column area=` sets aside the surveys' own areas, not those of --areas.
pub(super) fn options_for(options: &Options, value: Role) -> Options {
    let mut options = options.clone();
    options.columns.retain(|(role, heading)| *role != value || !heading.is_empty());
    options
}
