//! The words, figures and tables of `loxo longevity`.

use loxo_demography::{Siler, calibrated};
use loxo_report::format::{decimals, significant};
use loxo_report::{Axis, Listing, Mark, Plot, Section, Series};

use super::read::Label;
use super::{Findings, Group, comparisons};
use crate::Explanation;
use crate::text::{listing, with_caveat};

/// As many as there are colours to tell apart.
const GROUPS_PER_FIGURE: usize = 6;
const POINTS_PER_CURVE: u32 = 240;

const SILER: &str = "The Siler hazard at age x is exp(a0 − a1 x) + c + exp(b0 + b1 x). Life \
    expectancy is the integral of survival, and counts the years that remain. Lifespan equality is \
    minus the log of Keyfitz's entropy: 0 under a constant hazard, and higher as deaths gather at \
    one age. They have no intervals, since those would need the parameters' covariances. The methods \
    follow the tutorial of Sach et al. on elephant longevity.";
const DISCREPANCY: &str = "The Kullback-Leibler discrepancy K is the integral of f₂ ln(f₂ / f₁), in \
    closed form for normal distributions with the given moments. It is not symmetric. Its calibration \
    q is √(1 − exp(−2K)): 0 for identical distributions, and 1 for ones that do not overlap. The \
    moments are used as given, whatever the first age.";
const GENERATION: &str = "Generation length is the mean age at which a cohort of females gives \
    birth, with survival from birth, from the Siler model if there is one. Each fecundity holds until \
    the next age of its table. R0, r and the mean age of mothers in a stable population also need \
    fecundity to be in daughters per female per year. For the Red List, use rates from before any \
    poaching or other disturbance.";

impl Findings {
    pub(super) fn fill_page(&self, explanation: &mut Explanation) {
        let (page, table) = (&mut explanation.page, self.group_table());
        page.answer = self.answer();
        if table.headings.len() > 1 {
            page.sections.push(Section {
                title: "All groups".into(),
                tables: vec![table.clone()],
                ..Default::default()
            });
            explanation.headline = Some(table);
        }
        page.sections.extend(self.panels().map(|panel| self.section(panel)));
        let any = |has: fn(&Group) -> bool| self.groups.iter().any(has);
        let methods = [
            (SILER, any(|group| group.siler.is_some())),
            (
                "A life table's expectancy is Tx / lx. Where Lx is not given, deaths are spread evenly within each class.",
                any(|group| group.observed.is_some()),
            ),
            (DISCREPANCY, any(|group| group.moments.is_some())),
            (GENERATION, any(|group| group.generation.is_some())),
        ];
        page.methods =
            methods.iter().filter(|(_, used)| *used).map(|(text, _)| (*text).to_owned()).collect();
    }

    fn starting(&self) -> String {
        if self.from_age == 0.0 {
            "from birth".into()
        } else {
            format!("from age {}", self.from_age)
        }
    }

    fn answer(&self) -> Vec<String> {
        let expectancy = |group: &Group| Some(group.later?.1.expectancy);
        let known = self.groups.iter().filter_map(|g| {
            Some((expectancy(g).or(g.observed_expectancy(self.from_age))?, &g.label))
        });
        let mut known: Vec<(f64, &Label)> = known.collect();
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        let subject = with_caveat(&format!("Life expectancy {}", self.starting()), &self.caveat);
        let mut answer = match known[..] {
            [] => Vec::new(),
            [(years, _)] => vec![format!("{subject} is {years:.1} years.")],
            [(least, shortest), .., (most, longest)] => {
                vec![format!(
                    "{subject} runs from {least:.1} years ({shortest}) to {most:.1} ({longest})."
                )]
            }
        };
        let pairs: Vec<_> = self.panels().flat_map(comparisons).collect();
        if let Some(pair) = pairs.iter().max_by(|a, b| a.k[2].total_cmp(&b.k[2])) {
            answer.push(format!(
                "The widest gap on both measures together is K = {} (q = {:.3}), where f₁ is \"{}\" \
                 and f₂ is \"{}\". comparisons.csv has every pair in both directions.",
                significant(pair.k[2], 3),
                calibrated(pair.k[2]),
                pair.f1,
                pair.f2,
            ));
        } else if self.groups.iter().any(|group| group.moments.is_some()) {
            answer
                .push("No two populations of one species and sex have moments to compare.".into());
        }
        for (label, generation) in
            self.groups.iter().filter_map(|g| Some((&g.label, g.generation?)))
        {
            let (subject, years) =
                (with_caveat(&label.to_string(), &self.caveat), generation.length);
            answer.push(format!("For {subject}, mothers are {years:.1} years old on average: --generation-length {years:.1}"));
        }
        answer
    }

    /// With only the columns that some group has.
    fn group_table(&self) -> Listing {
        let columns = [
            ("Life expectancy", 2),
            ("Equality", 3),
            ("From life table", 2),
            ("Generation", 1),
            ("R0", 2),
            ("r", 4),
        ];
        let is_known =
            |at: &usize| self.groups.iter().any(|group| !self.values(group)[*at].is_nan());
        let shown: Vec<usize> = (0..columns.len()).filter(is_known).collect();
        let headings: Vec<&str> =
            ["Group"].into_iter().chain(shown.iter().map(|&at| columns[at].0)).collect();
        let rows = self.groups.iter().map(|group| {
            let values = shown.iter().map(|&at| decimals(self.values(group)[at], columns[at].1));
            [group.label.to_string()].into_iter().chain(values).collect()
        });
        listing(
            &with_caveat(&format!("Years of life {}", self.starting()), &self.caveat),
            &headings,
            rows,
        )
    }

    fn section(&self, panel: &[Group]) -> Section {
        let name = Label::join(&panel[0].label.0[..2]);
        let pairs = comparisons(panel);
        let rows = pairs.iter().map(|pair| {
            let values = pair.k.map(|k| format!("{} ({:.3})", significant(k, 3), calibrated(k)));
            [pair.f1, pair.f2].map(|label| label.0[2].clone()).into_iter().chain(values).collect()
        });
        let headings = ["f₁", "f₂", "Life expectancy", "Lifespan equality", "Both"];
        let table = listing(
            &with_caveat("Discrepancies K, with q in brackets", &self.caveat),
            &headings,
            rows,
        );
        Section {
            plots: panel
                .chunks(GROUPS_PER_FIGURE)
                .flat_map(|groups| self.plots(groups, &name))
                .collect(),
            tables: Vec::from_iter((!pairs.is_empty()).then_some(table)),
            title: if name == "all" { "By age".into() } else { name },
            text: String::new(),
        }
    }

    fn plots(&self, groups: &[Group], name: &str) -> Vec<Plot> {
        let plot = |title: &str, x: (Axis, &str), y: (Axis, &str), series| Plot {
            title: title.to_owned(),
            subtitle: if name == "all" { String::new() } else { name.to_owned() },
            caveat: self.caveat.clone(),
            x: (x.0, x.1.to_owned()),
            y: (y.0, y.1.to_owned()),
            series,
        };
        let curves = |of: fn(Siler, f64) -> f64| -> Vec<Series> {
            let curve = |(colour, group): (usize, &Group)| {
                let (later, _) = group.later?;
                let (end, steps) = (later.age_reached_by(0.005), f64::from(POINTS_PER_CURVE));
                let years =
                    (0..=POINTS_PER_CURVE).map(|step| end * (f64::from(step) / steps).powi(2));
                let points = years.map(|years| (self.from_age + years, of(later, years)));
                Some(Series::new(&group.label.0[2], Mark::Line, colour, points))
            };
            groups.iter().enumerate().filter_map(curve).collect()
        };
        let mut survival = curves(Siler::survival);
        survival.extend(
            groups.iter().enumerate().filter_map(|(colour, group)| self.observed(group, colour)),
        );
        let age = || (Axis::FromZero, "Age in years");
        let plots = [
            plot(
                &format!("Survival {}", self.starting()),
                age(),
                (Axis::Unit, "Share alive"),
                survival,
            ),
            plot(
                "Hazard",
                age(),
                (Axis::Log, "Deaths per year lived, log scale"),
                curves(Siler::hazard),
            ),
            plot("Ages at death", age(), (Axis::Log, "Density, log scale"), curves(Siler::density)),
            plot(
                "Given means, with 95% intervals",
                (Axis::Linear, "Life expectancy"),
                (Axis::Linear, "Lifespan equality"),
                moments(groups),
            ),
        ];
        plots.into_iter().filter(|plot| !plot.series.is_empty()).collect()
    }

    fn observed(&self, group: &Group, colour: usize) -> Option<Series> {
        let table = group.observed.as_ref()?;
        let at_first_age = table.class(self.from_age)?.survivors;
        let classes = table.classes().iter().filter(|class| class.age >= self.from_age);
        let label = format!("{} life table", group.label.0[2]);
        let points = classes.map(|class| (class.age, class.survivors / at_first_age));
        Some(Series::new(label.trim_start(), Mark::Dashed, colour, points))
    }
}

fn moments(groups: &[Group]) -> Vec<Series> {
    let cross = |(colour, group): (usize, &Group)| {
        let ([x, y], [across, up]) =
            (group.moments?.means(), group.moments?.deviations().map(|sd| 1.96 * sd));
        let arms = [(x - across, y), (x + across, y), (x, y - up), (x, y + up)];
        Some([
            Series::new("", Mark::Whiskers, colour, arms),
            Series::new(&group.label.0[2], Mark::Dots, colour, [(x, y)]),
        ])
    };
    groups.iter().enumerate().filter_map(cross).flatten().collect()
}
