//! The records that are still in play, as a data frame.

use polars::prelude::*;

use crate::names::Name;
use crate::record::{Grade, Record, Records};

pub(super) const SITE: &str = "site";
pub(super) const ZONE: &str = "zone";
pub(super) const DATE: &str = "date";
pub(super) const REPEAT: &str = "repeat";
pub(super) const COUNT: &str = "count";
pub(super) const AREA: &str = "area";
pub(super) const EXTRAPOLATED: &str = "extrapolated";
pub(super) const GRADE_E: &str = "grade_e";
/// The index of the row's record.
const RECORD: &str = "record";

/// No column has nulls: what a record lacks is 0, which no real value is.
pub(super) struct Frame(DataFrame);

impl Frame {
    pub fn of_live(records: &Records) -> Self {
        let live: Vec<_> = (0_u32..).zip(&records.all).filter(|(_, r)| r.is_live()).collect();
        let integers = |name: &str, value: fn(u32, &Record) -> u32| {
            let values = live.iter().map(|&(index, record)| value(index, record)).collect();
            UInt32Chunked::from_vec(name.into(), values).into_column()
        };
        let numbers = |name: &str, value: fn(&Record) -> Option<f64>| {
            let values = live.iter().map(|(_, record)| value(record).unwrap_or(0.0)).collect();
            Float64Chunked::from_vec(name.into(), values).into_column()
        };
        let flags = |name: &str, value: fn(&Record) -> bool| {
            let values = live.iter().map(|(_, record)| value(record));
            BooleanChunked::from_iter_values(name.into(), values).into_column()
        };
        let columns = vec![
            integers(RECORD, |index, _| index),
            integers(SITE, |_, record| record.site_id),
            integers(ZONE, |_, record| code(record.zone)),
            integers(REPEAT, |_, record| code(record.repeat)),
            integers(DATE, |_, record| {
                record.year.unwrap_or(0) as u32 * 100 + u32::from(record.month.unwrap_or(0))
            }),
            numbers(COUNT, |record| record.count),
            numbers(AREA, |record| record.area),
            flags(EXTRAPOLATED, |record| record.extrapolated),
            flags(GRADE_E, |record| record.grade == Grade::E),
        ];
        Self(certain(DataFrame::new(live.len(), columns)))
    }

    pub fn flags(&self, name: &str) -> &BooleanChunked {
        certain(certain(self.0.column(name)).bool())
    }

    pub fn numbers(&self, name: &str) -> &Float64Chunked {
        certain(certain(self.0.column(name)).f64())
    }

    /// The records in each group of rows that agree in the `keys`, in order of their first row.
    pub fn groups(&self, keys: &[&str]) -> Vec<Vec<usize>> {
        if self.0.height() == 0 {
            return Vec::new();
        }
        let records = self.records();
        let groups = certain(self.0.group_by_stable(keys)).into_groups();
        let members = |group| match group {
            GroupsIndicator::Idx((_, rows)) => {
                rows.iter().map(|&row| records[row as usize]).collect()
            }
            GroupsIndicator::Slice([first, length]) => {
                records[first as usize..][..length as usize].to_vec()
            }
        };
        groups.iter().map(members).collect()
    }

    /// Removes the rows of a mask, and gives their records.
    pub fn remove(&mut self, mask: &BooleanChunked) -> Vec<usize> {
        if !mask.any() {
            return Vec::new();
        }
        let removed = Self(certain(certain(self.0.select([RECORD])).filter(mask))).records();
        self.0 = certain(self.0.filter(&!mask));
        removed
    }

    /// Removes the rows whose records have been left out.
    pub fn retain_live(&mut self, records: &Records) {
        let settled = self.records().into_iter().map(|index| !records.all[index].is_live());
        self.remove(&BooleanChunked::from_iter_values(PlSmallStr::EMPTY, settled));
    }

    fn records(&self) -> Vec<usize> {
        let indices = certain(certain(self.0.column(RECORD)).u32()).rechunk();
        certain(indices.cont_slice()).iter().map(|&index| index as usize).collect()
    }
}

fn code(name: Option<Name>) -> u32 {
    name.map_or(0, |name| name.index() as u32 + 1)
}

/// Polars fails only on a wrong name, type or length, and no input can change those.
fn certain<T>(result: PolarsResult<T>) -> T {
    result.expect("the frame's columns are fixed")
}
