//! Signs that a file, though it could be read, does not mean what it seems to.

use std::collections::BTreeMap;

use loxo_schema::{Amendment, Answer, Code, filled};

use super::furniture::is_number;
use super::furniture::is_total;
use super::layout::{Format, Layout};
use crate::Role;
use crate::ask::{ask, take};
use crate::log::{Log, listed, plural, quoted};
use crate::names::Names;
use crate::record::{Record, Records};
use crate::table::{Table, parse_date};
use crate::{DataError, ExtraColumn, Options, Outcome};

/// Years under 100 with a longer gap than this may be the two ends of a century.
const CENTURY_GAP: i32 = 15;

pub(super) struct Review<'a> {
    pub table: &'a Table,
    pub layout: &'a Layout,
    pub options: &'a Options,
    /// The file's own records.
    pub records: &'a [Record],
    pub names: &'a Names,
}

impl Review<'_> {
    pub fn run(&self, log: &mut Log) -> Result<(), DataError> {
        if self.records.is_empty() {
            return Err(self.table.error("every count is empty"));
        }
        self.total_columns()?;
        let in_file = |text: String| format!("{}: {text}", self.table.name());
        let notes = [self.rows_left_out(), self.dates()];
        notes.into_iter().flatten().for_each(|text| log.note(in_file(text)));
        let warnings = [
            (Code::INDEX_OR_NUMBERS, self.unknown_units()),
            (Code::MISSING_CODE, self.missing_code()?),
            (Code::INCOMPLETE_ROWS, self.unnamed_rows()),
            (Code::INCOMPLETE_ROWS, self.empty_counts()),
            (Code::DOUBTFUL_UNIT, self.count_scale()),
            (Code::DOUBTFUL_UNIT, self.cv_scale()),
            (Code::DOUBTFUL_COLUMN, self.unused_area()),
            (Code::DOUBTFUL_COLUMN, self.file_name()),
            (Code::DOUBTFUL_COLUMN, self.own_site()),
        ];
        for (code, text) in warnings {
            text.into_iter().for_each(|text| log.warn(code, in_file(text)));
        }
        Ok(())
    }

    /// A column headed Total or mean is left out, which is right only if the others are its parts.
    fn total_columns(&self) -> Result<(), DataError> {
        let is_total = |record: &&Record| record.outcome == Outcome::NotData;
        let mut verdicts = BTreeMap::<_, (usize, usize)>::new();
        let is_sound =
            |row: &&[Record]| row.iter().all(|record| record.outcome != Outcome::Invalid);
        for row in self.records.chunk_by(|a, b| a.row == b.row).filter(is_sound) {
            let parts = || row.iter().filter(|record| !is_total(record)).filter_map(|r| r.count);
            let (sum, number) = (parts().sum::<f64>(), parts().count() as f64);
            for total in row.iter().filter(is_total).filter(|_| number > 0.0) {
                let Some(given) = total.count else { continue };
                let is_near = |worked_out: f64| (worked_out - given).abs() <= 0.25 * given;
                let (agree, all) = verdicts.entry(total.column).or_default();
                let label = self.names.get(total.column).unwrap_or_default().to_lowercase();
                let may_be_mean =
                    ["mean", "average", "all"].iter().any(|word| label.starts_with(word));
                *agree += usize::from(is_near(sum) || (may_be_mean && is_near(sum / number)));
                *all += 1;
            }
        }
        let Some((&column, _)) = verdicts.iter().find(|(_, (agree, all))| 2 * agree < *all) else {
            return Ok(());
        };
        let label = self.names.get(column).unwrap_or_default();
        let parts = self.layout.series.iter().map(|one| self.layout.label(one.column));
        let parts = Vec::from_iter(parts.filter(|part| *part != label)).join(",");
        let role = self.layout.across.unwrap_or(Role::Site);
        let text = format!(
            "The column {} is not the sum or mean of the others. Which hold the counts?",
            quoted(label)
        );
        let others = take(format!("the others, each of a {}", role.name()), role, &parts);
        Err(ask(self.table.name(), text, vec![take(label, Role::Count, label), others]))
    }

    /// The Living Planet Database mixes counts, densities and indices.
    fn unknown_units(&self) -> Option<String> {
        let has_units = self.table.headings.iter().any(|heading| heading.key == ExtraColumn::UNITS);
        let advice = "no column gives the series' units; unless those of a species all count \
                      animals in the same way, assess them with --counts index";
        (self.layout.format == Some(Format::LivingPlanet) && !has_units).then(|| advice.into())
    }

    /// Last year's file and this year's would be two sites, with no trend between them.
    fn own_site(&self) -> Option<String> {
        let name = self.layout.only_site.as_ref().filter(|_| self.options.files.len() > 1)?;
        Some(format!(
            "no column is headed site, so this file is a site of its own, {}; if it continues \
             another file, give both a site column",
            quoted(name)
        ))
    }

    /// Counts such as 999 that may stand for no count at all.
    fn missing_code(&self) -> Result<Option<String>, DataError> {
        let is_nines =
            |count: &f64| matches!(*count, 99.0 | 999.0 | 9_999.0 | 99_999.0 | 999_999.0);
        let counts = || {
            self.records.iter().filter(|r| r.outcome != Outcome::NotData).filter_map(|r| r.count)
        };
        let mut nines: Vec<_> = counts().filter(is_nines).collect();
        nines.sort_by(f64::total_cmp);
        let Some(run) = nines.chunk_by(|a, b| a == b).max_by_key(|run| run.len()) else {
            return Ok(None);
        };
        let (code, found, all) = (run[0], run.len(), counts().count());
        let hint = format!(
            "{found} of the {all} counts are {code}; if that means \"no count\", give --missing {code}"
        );
        let is_common = found >= 3 && found * 20 >= all;
        // TRIM keeps its missing-value code in a separate command file.
        if !self.table.has_header && self.options.missing.is_empty() && (is_common || code > 99.0) {
            let answer =
                |text, code: String| Answer::new(text, filled!(Amendment { missing: vec![code] }));
            let answers =
                vec![answer("no count", code.to_string()), answer("a real count", "-1".into())];
            let text = format!("{found} of the {all} counts are {code}. What does that mean?");
            return Err(ask(self.table.name(), text, answers));
        }
        Ok(is_common.then_some(hint))
    }

    fn rows_left_out(&self) -> Option<String> {
        let left_out = self.records.iter().filter(|record| record.outcome == Outcome::NotData);
        let mut rows: Vec<_> = left_out.map(|record| record.row.to_string()).collect();
        rows.dedup();
        let mut sites = self.layout.series.iter().filter_map(|series| self.layout.site_of(series));
        if rows.is_empty() {
            None
        } else if let Some(total) = sites.find(|site| is_total(site)) {
            Some(format!("the column {} is not taken as a site", quoted(total)))
        } else {
            let count = plural(rows.len(), "row");
            Some(format!("left out {count} of totals, footnotes or headings: {}", listed(rows)))
        }
    }

    fn dates(&self) -> Option<String> {
        let column = self.layout.column(Role::Year)?;
        let is_date = |text: &&str| parse_date(text).is_some_and(|date| date.is_more_than_year);
        let example = self.table.rows().map(|row| row.text(column)).find(is_date)?;
        let with_months = self.layout.column(Role::Month).is_none_or(|month| month == column)
            && self.records.iter().any(|record| record.month.is_some());
        let taken = if with_months { "the year and month" } else { "the (first) year alone" };
        Some(format!("took {taken} from dates such as {}", quoted(example)))
    }

    /// A name that is typed once for a block of rows is not carried down.
    fn unnamed_rows(&self) -> Option<String> {
        let counted = || self.records.iter().filter(|r| r.count.is_some() && r.year.is_some());
        let unnamed = counted().filter(|record| record.site.is_none()).count();
        (unnamed * 10 > counted().count()).then(|| {
            let counts = plural(unnamed, "count");
            format!("left out {counts} with no site; if a name above applies, fill it down")
        })
    }

    /// Some people leave the cell empty where they looked and found nothing.
    fn empty_counts(&self) -> Option<String> {
        let dated = || self.records.iter().filter(|record| record.year.is_some());
        let empty = dated().filter(|record| record.count.is_none()).count();
        (empty * 10 > dated().count() * 9).then(|| {
            format!(
                "{empty} of {} have no count, and were left out; if none was seen there, write 0, \
                 or a decline may be hidden",
                plural(dated().count(), "row")
            )
        })
    }

    fn count_scale(&self) -> Option<String> {
        self.table.headings[self.layout.column(Role::Count)?].scale_warning()
    }

    /// Percentages without their sign, or fractions that a spreadsheet only shows as percentages.
    fn cv_scale(&self) -> Option<String> {
        let heading = &self.table.headings[self.layout.column(Role::Cv)?];
        let cvs = || self.records.iter().filter_map(|record| record.cv).filter(|&cv| cv > 0.0);
        let most = |test: fn(&f64) -> bool| cvs().filter(test).count() * 2 > cvs().count();
        if heading.is_percentage() {
            let advice = "most CVs are below 1%; if they are fractions, head them \"CV\" alone";
            most(|&cv| cv < 0.01).then(|| advice.into())
        } else {
            let advice = "most CVs are above 1; if they are percentages, head them \"CV (%)\"";
            most(|&cv| cv > 1.0).then(|| advice.into())
        }
    }

    fn unused_area(&self) -> Option<String> {
        let Self { table, layout, options, .. } = self;
        let is_settled = layout.column(Role::Area).is_some()
            || layout.is_wide()
            || options.areas.is_some()
            || options.columns.iter().any(|(role, _)| *role == Role::Area);
        let could_be_area = |&column: &usize| {
            let heading = &table.headings[column];
            (heading.key.contains("area") || ["km2", "ha"].contains(&heading.unit.as_str()))
                && layout.role_of(column).is_none()
                && table.rows().any(|row| is_number(row.text(column)))
        };
        let column = (0..table.headings.len()).filter(|_| !is_settled).find(could_be_area)?;
        let label = quoted(layout.label(column));
        Some(format!("if {label} is the area surveyed, give --column area={label}"))
    }

    /// JARA's files of standard errors look just like its files of counts.
    fn file_name(&self) -> Option<String> {
        let (stem, _) = self.table.name().rsplit_once('.')?;
        let advice = "read as counts; if these are standard errors, give the file with --log-se";
        stem.ends_with("_se").then(|| advice.into())
    }
}

/// 98, 99, 00, 01 would put the last surveys first. Years that are numbered from 1 are fine.
pub(super) fn check_century(records: &Records) -> Result<(), DataError> {
    let dated = || records.all.iter().filter(|record| record.year.is_some());
    if dated().any(|record| record.year >= Some(100)) {
        return Ok(());
    }
    let years: BTreeMap<i32, &Record> = dated().filter_map(|r| Some((r.year?, r))).collect();
    let Some(((first, record), last)) = years.iter().next().zip(years.keys().last()) else {
        return Ok(());
    };
    let mut gaps = years.keys().zip(years.keys().skip(1)).map(|(earlier, later)| later - earlier);
    if gaps.any(|gap| gap > CENTURY_GAP.max(first + 100 - last)) {
        let problem = format!(
            "row {}: the year {first} would come before {last}; write years with four digits",
            record.row
        );
        return Err(DataError::file(&records.files[record.file].name, problem));
    }
    Ok(())
}
