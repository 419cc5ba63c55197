//! The table that puts zones and other spellings under their site.

use std::collections::HashMap;

use super::roles;
use crate::DataError;
use crate::Role;
use crate::log::quoted;
use crate::names::{Key, Name, Names};
use crate::table::{Heading, Table};

/// The columns of the name to replace, and of its site.
fn columns(headings: &[Heading]) -> Option<(usize, usize)> {
    let position = |wanted: Role| {
        let is_wanted =
            |heading| roles::suggested_by(heading).is_some_and(|(role, _)| role == wanted);
        headings.iter().position(is_wanted)
    };
    let alias = position(Role::Zone).or_else(|| Heading::find(headings, "alias"));
    alias.zip(position(Role::Site))
}

pub(super) fn header_score(headings: &[Heading]) -> usize {
    columns(headings).map_or(0, |_| 1)
}

/// Each name's site, with chains such as a → b → c followed to their end.
pub(super) fn read(table: &Table, names: &mut Names) -> Result<HashMap<Key, Name>, DataError> {
    let Some((from, to)) = columns(&table.headings) else {
        return Err(table.error("a table of aliases needs the headings input_zone and site"));
    };
    let mut pairs = Vec::new();
    let mut direct: HashMap<Key, (Name, u32)> = HashMap::new();
    for row in table.rows() {
        let (alias, site) = (row.text(from), row.text(to));
        if table.separator.is_some()
            && row.fields().skip(table.headings.len()).any(|f| !f.text.is_empty())
        {
            return Err(table.error(format!(
                "row {} has more cells than there are headings; put quotes around a name that \
                 holds a comma",
                row.number
            )));
        } else if alias.is_empty() || site.is_empty() {
            continue;
        }
        let (alias, site) = (names.add(alias), names.add(site));
        let (earlier, earlier_row) = *direct.entry(names.key(alias)).or_insert((site, row.number));
        if names.key(earlier) != names.key(site) {
            let [alias, earlier, site] =
                [alias, earlier, site].map(|name| quoted(names.text(name)));
            return Err(table.error(format!(
                "{alias} is put under {earlier} in row {earlier_row}, and under {site} in row {}; \
                 keep one of them",
                row.number
            )));
        }
        pairs.push((names.key(alias), site, row.number));
    }

    let mut sites = HashMap::new();
    for (alias, mut site, row) in pairs {
        let next = |site: Name| {
            let key = names.key(site);
            direct.get(&key).map(|&(next, _)| next).filter(|&next| names.key(next) != key)
        };
        for _ in 0..LONGEST_CHAIN {
            let Some(further) = next(site) else { break };
            site = further;
        }
        if next(site).is_some() {
            return Err(table.error(format!(
                "the aliases that start in row {row} never end at a site; remove the one that \
                 points back"
            )));
        }
        sites.entry(alias).or_insert(site);
    }
    Ok(sites)
}

const LONGEST_CHAIN: usize = 100;
