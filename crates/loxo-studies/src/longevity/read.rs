//! Siler parameters, life tables, moments and fecundity, each by species, sex and population.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;

use loxo_data::{Column, Holds, NamedRow, NamedTable, Needs, Outcome};
use loxo_demography::{DemographyError, Fecundity, LifeTable, Normal2, Siler};

use super::{Group, LongevityRequest};
use crate::inputs::{Inputs, Unique, refusal, value};
use crate::text::some_of;
use loxo_core::Error;
use loxo_schema::Code;

const SPECIES: Column = Column::new(&["species"], Holds::Text, Needs::Nothing);
const SEX: Column = Column::new(&["sex"], Holds::Text, Needs::Nothing);
const POPULATION: Column = Column::new(&["population", "pop"], Holds::Text, Needs::Nothing);
const LABELS: [Column; 3] = [SPECIES, SEX, POPULATION];
const MEAN: Column = Column::new(&["mean", "value", "estimate"], Holds::Number, Needs::EveryCell);
const AGE: Column = Column::new(&["age", "ages"], Holds::Age, Needs::EveryCell);

const PARAMETERS: &[Column] =
    &[SPECIES, SEX, POPULATION, Column::new(&["parameter"], Holds::Text, Needs::EveryCell), MEAN];
const LIFE_TABLES: &[Column] = &[
    SPECIES,
    SEX,
    POPULATION,
    AGE,
    Column::new(&["lx", "survivorship"], Holds::Amount, Needs::EveryCell),
    Column::new(&["Lx", "years lived"], Holds::Amount, Needs::Nothing),
    Column::new(&["ex"], Holds::Amount, Needs::Nothing),
];
const MOMENTS: &[Column] = &[
    SPECIES,
    SEX,
    POPULATION,
    Column::new(&["variable"], Holds::Text, Needs::EveryCell),
    MEAN,
    Column::new(&["cov1"], Holds::Number, Needs::EveryCell),
    Column::new(&["cov2"], Holds::Number, Needs::EveryCell),
];
const FECUNDITY: &[Column] = &[
    SPECIES,
    SEX,
    POPULATION,
    AGE,
    Column::new(&["fecundity", "mx"], Holds::Amount, Needs::EveryCell),
];
pub(super) const TABLES: [&[Column]; 4] = [PARAMETERS, LIFE_TABLES, MOMENTS, FECUNDITY];

/// The one table in which a blank label has a meaning: all.
const SCHEDULES: &str = "fecundities";
const MALES: [&str; 8] = ["m", "male", "males", "mâle", "macho", "bull", "bulls", "♂"];
/// Printed tables are rounded, by up to this factor.
const ROUNDING: f64 = 1.05;
/// Pairs grow as the square of this.
const MOST_GROUPS: usize = 200;

/// A species, a sex and a population, any of which may be empty.
#[derive(Clone, Default)]
pub(crate) struct Label(pub [String; 3]);

type Key = [String; 3];

impl Label {
    fn of(row: &NamedRow) -> Self {
        Self(LABELS.map(|column| row.text(column.name()).to_owned()))
    }

    /// Only case is ignored: `ZIMS 1990` and `ZIMS_1990` are different populations.
    pub fn key(&self) -> Key {
        self.0.each_ref().map(|part| part.to_lowercase())
    }

    /// The filled ones of some of its parts.
    pub fn join(parts: &[String]) -> String {
        let filled: Vec<&str> =
            parts.iter().map(String::as_str).filter(|p| !p.is_empty()).collect();
        if filled.is_empty() { "all".to_owned() } else { filled.join(", ") }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Self::join(&self.0))
    }
}

/// One group's rows of one table.
struct Block<'a> {
    table: &'a NamedTable,
    rows: Vec<&'a NamedRow>,
}

type Faults = Vec<String>;

pub(super) struct Reader<'a> {
    request: &'a LongevityRequest,
    inputs: &'a mut Inputs,
    groups: BTreeMap<Key, Group>,
    /// Every label in the files, for a user who asks for another.
    seen: [BTreeSet<String>; 3],
}

impl<'a> Reader<'a> {
    pub fn new(request: &'a LongevityRequest, inputs: &'a mut Inputs) -> Self {
        Self { request, inputs, groups: BTreeMap::new(), seen: Default::default() }
    }

    pub fn read(mut self) -> Result<Vec<Group>, Error> {
        let request = self.request;
        for (label, siler) in
            self.each(request.file.as_deref(), "parameters", PARAMETERS, |block, _| block.siler())?
        {
            self.group(label).siler = Some(siler);
        }
        for (label, table) in self.each(
            request.life_tables.as_deref(),
            "life tables",
            LIFE_TABLES,
            |block, inputs| block.life_table(inputs),
        )? {
            self.group(label).observed = Some(table);
        }
        for (label, moments) in
            self.each(request.moments.as_deref(), "moments", MOMENTS, |block, _| block.moments())?
        {
            self.group(label).moments = Some(moments);
        }
        self.check_choices()?;
        let schedules =
            self.each(request.fecundity.as_deref(), SCHEDULES, FECUNDITY, |block, inputs| {
                block.fecundity(inputs)
            })?;
        for (key, group) in self.groups.iter_mut().filter(|(key, _)| !MALES.contains(&&*key[1])) {
            // A schedule holds for whatever it leaves blank, unless a closer one is given.
            let fits = |(label, _): &&(Label, _)| {
                label.key().iter().zip(key).all(|(a, b)| a.is_empty() || a == b)
            };
            let detail =
                |(label, _): &&(Label, _)| label.0.iter().filter(|part| !part.is_empty()).count();
            group.fecundity =
                schedules.iter().filter(fits).max_by_key(detail).map(|(_, f)| f.clone());
        }
        for (label, schedule) in &schedules {
            if self.groups.values().all(|group| group.fecundity.as_ref() != Some(schedule)) {
                self.inputs.warn(
                    Code::LONGEVITY_UNUSED,
                    format!("The fecundities of {label} are used for no group of females."),
                );
            }
        }
        Ok(self.groups.into_values().collect())
    }

    fn group(&mut self, label: Label) -> &mut Group {
        self.groups.entry(label.key()).or_insert_with(|| Group { label, ..Group::default() })
    }

    fn choices(&self) -> [&'a [String]; 3] {
        [&self.request.species, &self.request.sex, &self.request.population]
    }

    fn check_choices(&self) -> Result<(), Error> {
        for ((choices, seen), column) in self.choices().iter().zip(&self.seen).zip(LABELS) {
            if let Some(name) =
                choices.iter().find(|name| !seen.iter().any(|seen| is_same(seen, name)))
            {
                let (flag, seen) = (column.name(), some_of(seen));
                let advice = if seen.is_empty() {
                    "leave the flag out".into()
                } else {
                    format!("choose from {seen}")
                };
                return Err(Error::Usage(format!("no row has the {flag} {name:?}; {advice}")));
            }
        }
        let nothing = "no row has that species, sex and population together; leave a flag out";
        if self.groups.is_empty() { Err(Error::Usage(nothing.into())) } else { Ok(()) }
    }

    /// What `make` makes of each chosen group of a table.
    fn each<T>(
        &mut self,
        path: Option<&Path>,
        what: &'static str,
        columns: &[Column],
        make: impl Fn(&Block, &mut Inputs) -> Result<T, Faults>,
    ) -> Result<Vec<(Label, T)>, Error> {
        let Some(path) = path else { return Ok(Vec::new()) };
        let table = self.inputs.open(path, what, columns)?;
        if what != SCHEDULES {
            table.refuse(gaps_in_labels(&table))?;
        }
        let mut blocks = BTreeMap::<Key, Block>::new();
        for row in &table.rows {
            let label = Label::of(row);
            let is_chosen = |(choices, part): (&&[String], &String)| {
                choices.is_empty()
                    || part.is_empty()
                    || choices.iter().any(|name| is_same(name, part))
            };
            if self.choices().iter().zip(&label.0).all(is_chosen) {
                let block = blocks.entry(label.key());
                block.or_insert_with(|| Block { table: &table, rows: Vec::new() }).rows.push(row);
            } else {
                self.inputs.leave_out(
                    row,
                    Outcome::Filtered,
                    "not a chosen species, sex or population",
                );
            }
            for (seen, part) in
                self.seen.iter_mut().zip(label.0).filter(|(_, part)| !part.is_empty())
            {
                seen.insert(part);
            }
        }
        if blocks.len() > MOST_GROUPS {
            return Err(refusal(
                &table,
                format!(
                    "the limit is {MOST_GROUPS} groups; choose some with --species or --population"
                ),
            ));
        }
        let (mut made, mut faults) = (Vec::new(), Vec::new());
        for block in blocks.values() {
            match make(block, self.inputs) {
                Ok(value) => made.push((block.label(), value)),
                Err(found) => faults.extend(found),
            }
        }
        table.refuse(faults)?;
        Ok(made)
    }
}

/// A label written only on a group's first row would otherwise split the group in two.
fn gaps_in_labels(table: &NamedTable) -> Faults {
    let gap = |column: &str| {
        table.rows.iter().find(|row| !row.text(column).is_empty())?;
        let row = table.rows.iter().find(|row| row.text(column).is_empty())?;
        Some(table.fault(row, column, "has no value; give every row its label"))
    };
    LABELS.iter().filter_map(|column| gap(column.name())).collect()
}

fn is_same(one: &str, other: &str) -> bool {
    one.trim().to_lowercase() == other.trim().to_lowercase()
}

fn unless<T>(faults: Faults, value: T) -> Result<T, Faults> {
    if faults.is_empty() { Ok(value) } else { Err(faults) }
}

impl<'a> Block<'a> {
    fn label(&self) -> Label {
        Label::of(self.rows[0])
    }

    /// A fault of the group as a whole.
    fn fault(&self, problem: impl fmt::Display) -> Faults {
        let rows = some_of(self.rows.iter().map(|row| row.number));
        vec![format!(
            "row{} {rows} ({}): {problem}",
            if self.rows.len() == 1 { "" } else { "s" },
            self.label()
        )]
    }

    /// The one row that has each of `names` in `column`.
    fn named<const N: usize>(
        &self,
        column: &str,
        names: [&str; N],
    ) -> Result<[&'a NamedRow; N], Faults> {
        let (mut unique, mut faults) = (Unique::new(), Vec::new());
        let within = format!(" for {}", self.label());
        for &row in &self.rows {
            faults.extend(match names.iter().position(|name| is_same(name, row.text(column))) {
                Some(at) => unique.add(at, (self.table, row), column, &within),
                None => Some(self.table.fault(
                    row,
                    column,
                    &format!("is unknown; write one of {}", some_of(names)),
                )),
            });
        }
        let rows: Vec<&NamedRow> = unless(faults, unique.rows.values().copied().collect())?;
        let missing =
            some_of((0..N).filter(|at| !unique.rows.contains_key(at)).map(|at| names[at]));
        rows.try_into().map_err(|_| self.fault(format!("there is no row for {missing}; add it")))
    }

    fn by_age(&self) -> Result<Vec<&'a NamedRow>, Faults> {
        let (mut unique, within) = (Unique::new(), format!(" for {}", self.label()));
        // The bits of numbers that are not negative sort as the numbers do.
        let add = |row: &&'a NamedRow| {
            unique.add(value(row, "age").to_bits(), (self.table, row), "age", &within)
        };
        let faults = self.rows.iter().filter_map(add).collect();
        unless(faults, unique.rows.into_values().collect())
    }

    fn siler(&self) -> Result<Siler, Faults> {
        let rows = self.named("parameter", Siler::PARAMETERS)?;
        Siler::new(rows.map(|row| value(row, "mean"))).map_err(|error| {
            let is_at_fault =
                |&(name, _): &(&'static str, &NamedRow)| error == DemographyError::Negative(name);
            match Siler::PARAMETERS.into_iter().zip(rows).find(is_at_fault) {
                Some((_, row)) => vec![self.table.fault(
                    row,
                    "mean",
                    &format!("is wrong, since {error}; correct it"),
                )],
                None => self.fault(format!("{error}; correct them")),
            }
        })
    }

    fn moments(&self) -> Result<Normal2, Faults> {
        let rows = self.named("variable", ["lifeExp", "lifespEq"])?;
        let [[first, above], [below, second]] =
            rows.map(|row| ["cov1", "cov2"].map(|column| value(row, column)));
        if (above - below).abs() > 1e-6 * (above.abs() + below.abs()) {
            let problem = format!(
                "differs from {above} in row {}; a covariance matrix is symmetric",
                rows[0].number
            );
            return Err(vec![self.table.fault(rows[1], "cov1", &problem)]);
        }
        Normal2::new(rows.map(|row| value(row, "mean")), [first, second], above).map_err(|error| {
            self.fault(format!(
                "{error}: the variances {first} and {second} must be above zero, and their product \
                 above the square of the covariance {above}"
            ))
        })
    }

    fn life_table(&self, inputs: &mut Inputs) -> Result<LifeTable, Faults> {
        let (rows, mut faults) = (self.by_age()?, Vec::new());
        if rows.len() < 2 {
            return Err(self.fault("a life table needs two ages or more; check this row's labels"));
        }
        for pair in rows.windows(2) {
            let [(age, alive), (next_age, next)] =
                [0, 1].map(|at| (value(pair[at], "age"), value(pair[at], "lx")));
            if next > alive {
                let problem = format!(
                    "is more than the {alive} of row {}; survivors cannot increase",
                    pair[0].number
                );
                faults.push(self.table.fault(pair[1], "lx", &problem));
            }
            let Some(lived) = pair[0].value("Lx").map(|years| years / (next_age - age)) else {
                continue;
            };
            // The last few survivors may have one digit only.
            let is_too_small = lived * ROUNDING < next && next > 0.01 * value(rows[0], "lx");
            if lived > ROUNDING * alive || is_too_small {
                let problem = format!(
                    "is {} than lx allows; give the years lived in the whole class, on the scale of \
                     lx, or leave the column out with --column Lx=",
                    if is_too_small { "less" } else { "more" }
                );
                faults.push(self.table.fault(pair[0], "Lx", &problem));
            }
        }
        let classes = rows.iter().map(|row| (value(row, "age"), value(row, "lx"), row.value("Lx")));
        let table = LifeTable::new(&unless(faults, classes.collect::<Vec<_>>())?)
            .map_err(|error| self.fault(error))?;
        let differs = |(row, class): &(&&NamedRow, &loxo_demography::AgeClass)| {
            row.value("ex").is_some_and(|given| (given - class.expectancy).abs() > 0.1)
        };
        if let Some((row, class)) = rows.iter().zip(table.classes()).find(differs) {
            let problem = format!(
                "is not the {:.2} that follows from the table, which is used instead",
                class.expectancy
            );
            inputs.warn(
                Code::LONGEVITY_INCONSISTENT,
                format!("{}: {}", self.table.input.name, self.table.fault(row, "ex", &problem)),
            );
        }
        if let Some(last) = table.classes().last().filter(|last| last.survivors > 0.1) {
            let is_closed = rows.len() > table.classes().len();
            // An open class has more years in it than one as wide as the class before could hold.
            let width = last.age - value(rows[rows.len() - 2], "age");
            if !is_closed && last.expectancy <= ROUNDING * width {
                inputs.warn(Code::LONGEVITY_OPEN_ENDED, format!(
                    "The life table of {} ends with {:.0}% alive. All are taken to die in that last \
                     class, so lives may be longer than shown.",
                    self.label(),
                    100.0 * last.survivors
                ));
            }
        }
        Ok(table)
    }

    fn fecundity(&self, inputs: &mut Inputs) -> Result<Fecundity, Faults> {
        let rows = self.by_age()?.into_iter();
        let schedule: Vec<_> =
            rows.map(|row| (value(row, "age"), value(row, "fecundity"))).collect();
        if let Some((age, rate)) = schedule.last().filter(|(_, rate)| *rate > 0.0) {
            inputs.warn(Code::LONGEVITY_OPEN_ENDED, format!(
                "The fecundity of {rate} at age {age} is taken to hold for life. If births stop, add \
                 a row with 0 at that age."
            ));
        }
        Fecundity::new(schedule).map_err(|error| self.fault(error))
    }
}
