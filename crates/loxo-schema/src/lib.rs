//! The types that cross loxo's boundaries: a [`Request`] goes in, [`Event`]s come out, and the last
//! is a [`Summary`]. Each has a JSON form and a JSON Schema. Nothing here reads or writes.

mod bounds;
mod codes;
mod data;
mod diagnostic;
mod event;
mod generation;
mod listing;
mod period;
mod query;
mod record;
mod red_list;
mod request;
mod role;
mod statements;
mod summary;
mod table;
mod trend;
mod verdict;

pub use bounds::Bounds;
pub use data::{Absent, AreaRule, Combine, DateOrder, DecimalMark, Input, Options, Rules};
pub use diagnostic::{Code, Diagnostic, Row, Severity, messages, ranked};
pub use event::{Event, Observer, Phase, Progress};
pub use generation::GenerationLength;
pub use listing::{
    Case, Chances, CriterionResult, Failure, Figure, Listing, Measure, RedListCategory,
    RedListCriterion,
};
pub use period::{
    AssessError, BeforeData, DataSupport, FURTHEST_AHEAD, FURTHEST_BACK, Period, Stretch,
};
pub use query::{Amendment, Answer, ColumnReading, DataQuestion, Query, TableReading};
pub use record::{Indices, Record, Sampled};
pub use red_list::{Basis, Category, Criterion};
pub use request::{Request, Sampling};
pub use role::Role;
pub use statements::{Counted, Letters, Statements, Subpopulations};
pub use summary::{
    CategoryProbability, Checks, Convergence, DataSize, EngineVersion, Estimate, Loo, Summary,
};
pub use table::{Table, Value};
pub use trend::{Pattern, Projection, TrendClass};
pub use verdict::{
    Alternative, AnnualChange, AssessmentYear, Change, Influence, Interval, Peel, Point,
    Probabilities, Retrospective, Verdict,
};

/// One JSON Schema for a [`Request`] and an [`Event`], which are in its `$defs` by those names.
pub fn json_schema() -> serde_json::Value {
    let settings = schemars::generate::SchemaSettings::draft2020_12();
    let mut reader = settings.clone().for_deserialize().into_generator();
    let mut writer = settings.clone().for_serialize().into_generator();
    let either = [reader.subschema_for::<Request>(), writer.subschema_for::<Event>()];
    let mut definitions = writer.take_definitions(true);
    definitions.extend(reader.take_definitions(true));
    serde_json::json!({"$schema": settings.meta_schema, "anyOf": either, "$defs": definitions})
}

/// A struct expression for these types, which `#[non_exhaustive]` denies to other crates. Fields
/// that are not named take their defaults.
#[doc(hidden)]
#[macro_export]
macro_rules! filled {
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
    ($type:path { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        let mut filled = <$type>::default();
        $(filled.$field = $crate::filled!(@value $field $($value)?);)*
        filled
    }};
}
