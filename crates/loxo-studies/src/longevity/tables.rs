//! The CSV files and the summary of `loxo longevity`.

use loxo_data::Cell;
use loxo_demography::{AgeClass, LifeTable, calibrated};
use serde_json::json;

use super::read::Label;
use super::{Comparison, Findings, Group, comparisons};
use crate::Explanation;
use crate::text::{cells, csv};

const LABELS: &str = "species sex population";
const OF_GROUPS: [&str; 7] = [
    "life_expectancy",
    "lifespan_equality",
    "life_table_expectancy",
    "generation_length",
    "net_reproduction",
    "growth_rate",
    "stable_generation_length",
];
const MEASURES: [&str; 3] = ["life_expectancy", "lifespan_equality", "both"];

impl Label {
    /// A row that starts with this label and any other `words`.
    fn row<'a>(
        &'a self,
        words: &[&'a str],
        values: impl IntoIterator<Item = f64>,
    ) -> Vec<Cell<'a>> {
        let labels = self.0.iter().map(Cell::from).chain(words.iter().map(|word| Cell::Text(word)));
        labels.chain(cells(values)).collect()
    }
}

impl Findings {
    /// The values that `OF_GROUPS` names; NaN for those that the files do not give.
    pub(super) fn values(&self, group: &Group) -> [f64; 7] {
        let (lifespan, generation) = (group.later.map(|(_, lifespan)| lifespan), group.generation);
        [
            lifespan.map(|lifespan| lifespan.expectancy),
            lifespan.map(|lifespan| lifespan.equality),
            group.observed_expectancy(self.from_age),
            generation.map(|generation| generation.length),
            generation.map(|generation| generation.net_reproduction),
            generation.map(|generation| generation.growth_rate),
            generation.map(|generation| generation.stable_length),
        ]
        .map(|value| value.unwrap_or(f64::NAN))
    }

    pub(super) fn fill_files(&self, explanation: &mut Explanation) {
        explanation.summary["data"] = json!({"groups": self.groups.len()});
        explanation.summary["from_age"] = self.from_age.into();
        for group in &self.groups {
            for (name, value) in
                OF_GROUPS.iter().zip(self.values(group)).filter(|(_, v)| !v.is_nan())
            {
                explanation.estimate(name, &group.label.to_string(), value);
            }
        }
        let (mut discrepancies, mut listed) = (Vec::new(), Vec::new());
        for Comparison { f1, f2, k } in self.panels().flat_map(comparisons) {
            for (measure, k) in MEASURES.into_iter().zip(k) {
                let q = calibrated(k);
                discrepancies.push(f1.row(&[&f2.0[2], measure], [k, q]));
                let (f1, f2) = (f1.to_string(), f2.to_string());
                listed.push(json!({"f1": f1, "f2": f2, "measure": measure, "k": k, "q": q}));
            }
        }
        explanation.summary["comparisons"] = listed.into();

        let groups = self
            .groups
            .iter()
            .map(|g| g.label.row(&[], [self.from_age].into_iter().chain(self.values(g))));
        for (name, headings, rows) in [
            ("groups.csv", format!("{LABELS} from_age {}", OF_GROUPS.join(" ")), groups.collect()),
            ("ages.csv", format!("{LABELS} age hazard survival density"), self.ages()),
            (
                "life_tables.csv",
                format!("{LABELS} source age lx px qx Lx Tx ex survival"),
                self.life_tables(),
            ),
            ("comparisons.csv", "species sex f1 f2 measure k q".to_owned(), discrepancies),
        ] {
            if !rows.is_empty() {
                explanation.files.push((name, csv(&headings, &self.caveat, rows)));
            }
        }
    }

    fn ages(&self) -> Vec<Vec<Cell<'_>>> {
        let mut rows = Vec::new();
        for (group, (later, _)) in
            self.groups.iter().filter_map(|group| Some((group, group.later?)))
        {
            for years in (0..=later.age_reached_by(1e-4) as u32).map(f64::from) {
                let values = [
                    self.from_age + years,
                    later.hazard(years),
                    later.survival(years),
                    later.density(years),
                ];
                rows.push(group.label.row(&[], values));
            }
        }
        rows
    }

    fn life_tables(&self) -> Vec<Vec<Cell<'_>>> {
        let mut rows = Vec::new();
        for group in &self.groups {
            let modelled = group.siler.and_then(|siler| {
                Some((LifeTable::of(siler).ok()?, Some(siler.survival(self.from_age))))
            });
            let observed = group.observed.as_ref().map(|table| {
                (table.clone(), table.class(self.from_age).map(|class| class.survivors))
            });
            for (source, (table, at_first_age)) in [("siler", modelled), ("observed", observed)]
                .into_iter()
                .filter_map(|(s, t)| Some((s, t?)))
            {
                for &AgeClass {
                    age,
                    survivors,
                    surviving,
                    years_lived,
                    years_left,
                    expectancy,
                    ..
                } in table.classes()
                {
                    let survival = at_first_age
                        .filter(|_| age >= self.from_age)
                        .map_or(f64::NAN, |then| survivors / then);
                    let values = [
                        age,
                        survivors,
                        surviving,
                        1.0 - surviving,
                        years_lived,
                        years_left,
                        expectancy,
                        survival,
                    ];
                    rows.push(group.label.row(&[source], values));
                }
            }
        }
        rows
    }
}
