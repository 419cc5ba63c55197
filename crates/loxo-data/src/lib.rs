//! Read survey tables as people save them, clean them, and account for every row.
//!
//! Data moves one way: `table` turns bytes into a grid of cells and knows nothing of surveys,
//! `read` turns the grid into one record per count, and `clean` gives each record its outcome.
//!
//! ```no_run
//! let mut options = loxo_data::Options::new(vec!["export.csv".into()]);
//! options.by = Some("species".into());
//! let prepared = loxo_data::prepare(&options)?;
//! for site in prepared.surveys().sites() {
//!     println!("{} ({}): {} surveys", site.name, site.group, site.surveys.len());
//! }
//! # Ok::<(), loxo_data::DataError>(())
//! ```

mod ask;
mod audit;
mod clean;
mod csv_writer;
mod error;
mod extra;
mod inquiry;
mod log;
mod message;
mod names;
mod parquet;
mod prepared;
mod read;
mod record;
mod statistics;
mod surveys;
mod table;
mod uncleaned;
mod weights;

pub use audit::Outcome;
pub use csv_writer::{Cell, CsvWriter, unguard_text};
pub use error::{DataError, InvalidValue};
pub use extra::ExtraColumn;
pub use loxo_schema::{
    Absent, AreaRule, Combine, DateOrder, DecimalMark, Input, Options, Role, Rules,
};
pub use message::describe_tables;
pub use names::fold as name_key;
pub use parquet::{read_parquet_numbers, write_parquet};
pub use prepared::Prepared;
pub use read::{Column, Holds, NamedRow, NamedTable, Needs, Reading};
pub use statistics::Statistics;
pub use surveys::{Site, Survey, Surveys};
pub use table::Sources;
pub use uncleaned::{Uncleaned, prepare, prepare_from};
