//! A diff in words and tables.

use loxo_report::format::{counted, decimals, signed_change, significant};
use loxo_report::{Sheet, SheetTable};
use serde_json::Value;

use super::Diff;
use super::figures::{CategoryChange, EstimateShift, STANDARD_ERRORS, Shift};
use super::listings::ListingChange;
use super::surveys::{Survey, SurveyChanges};

impl Diff {
    /// For the terminal or a page. Of a longer list of surveys, the first `most_surveys` are shown.
    pub fn sheet(&self, most_surveys: usize) -> Sheet {
        let mut tables = self.figure_tables();
        for mut table in self.surveys.iter().flat_map(survey_tables) {
            if table.rows.len() > most_surveys {
                let all = table.rows.len();
                table.description =
                    format!("The first {most_surveys} of {all}; --json and --out list them all.");
                table.rows.truncate(most_surveys);
            }
            tables.push(table);
        }
        Sheet {
            title: "What changed".to_owned(),
            answer: self.answer(),
            warnings: self.warnings.clone(),
            tables,
            command: String::new(),
        }
    }

    fn answer(&self) -> Vec<String> {
        let mut answer = vec![format!("From {} to {}.", self.old, self.new)];
        answer.extend(self.surveys.iter().map(|surveys| {
            let back = surveys.added.iter().filter(|one| one.left_out_as.is_some()).count();
            let back = (back > 0).then(|| format!(" ({back} of them there before, but left out)"));
            format!(
                "Surveys: {} added{}, {} removed, {} changed and {} the same.",
                surveys.added.len(),
                back.unwrap_or_default(),
                surveys.removed.len(),
                surveys.changed.len(),
                surveys.unchanged
            )
        }));
        let is_index = |group: &str| {
            self.red_list.iter().any(|row| row.group == group && row.basis == "expected_trend")
        };
        let sentence = |change: &CategoryChange| category_sentence(change, is_index(&change.group));
        let changes: Vec<String> = match &self.listing_changes {
            Some(listings) => listings.iter().map(listing_sentence).collect(),
            None => self.category_changes.iter().map(sentence).collect(),
        };
        if changes.is_empty() && !self.red_list.is_empty() {
            answer.push("No category changed.".to_owned());
        }
        answer.extend(changes);
        let shifts = self.estimates.iter().map(|one| &one.shift);
        let shifts = shifts.chain(self.red_list.iter().map(|one| &one.shift));
        let judged: Vec<bool> = shifts.filter_map(|shift| shift.exceeds_mc_error).collect();
        answer.push(format!(
            "{} of {} moved by more than Monte Carlo error.",
            judged.iter().filter(|exceeds| **exceeds).count(),
            counted(judged.len(), "comparable figure")
        ));
        answer
    }

    fn figure_tables(&self) -> Vec<SheetTable> {
        let rule =
            format!("A shift is beyond Monte Carlo error if it is over {STANDARD_ERRORS} MCSE.");
        let headings = |first| [first, "Group", "Old", "New", "Shift", "MCSE", "Beyond error"];
        // A list has thousands of figures, so only what a listing reads is shown, where it moved.
        let is_list = self.listing_changes.is_some()
            && self.red_list.iter().any(|one| one.group != self.red_list[0].group);
        let is_shown = |one: &&EstimateShift| {
            !is_list
                || (["reduction", "mature_individuals"].contains(&&*one.quantity)
                    && one.shift.shift != Some(0.0))
        };
        let estimates = self.estimates.iter().filter(is_shown).map(|one| {
            shift_row([one.quantity.clone(), one.group.clone()], &one.shift, |v| significant(v, 3))
        });
        let probabilities = self.red_list.iter().filter(|_| !is_list).map(|one| {
            let basis = one.criterion.as_ref().unwrap_or(&one.basis);
            let name = format!("{} ({basis})", one.category).replace('_', " ");
            shift_row([name, one.group.clone()], &one.shift, |value| decimals(value, 3))
        });
        let sites = self.sites.iter().map(|site| {
            let name = site_name(site.group.as_ref(), &site.site, site.country.as_ref());
            let [old, new] = [site.old, site.new].map(|ratio| signed_change(1.0 - ratio));
            [name, old, new, site.surveys_changed.to_string()]
        });
        let shown = |value: &Value| match value {
            Value::Null => "none".to_owned(),
            // The rest of a hash tells a reader nothing more.
            Value::String(text) if text.len() == 64 && text.is_ascii() => text[..12].to_owned(),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        let settings =
            self.settings.iter().map(|s| [s.setting.clone(), shown(&s.old), shown(&s.new)]);
        vec![
            SheetTable::new("Medians", &rule, headings("Quantity"), estimates),
            SheetTable::new("Red List probabilities", "", headings("Category"), probabilities),
            SheetTable::new(
                "Sites that moved most",
                "The median change in numbers over the period.",
                ["Site", "Old", "New", "Surveys that differ"],
                sites,
            ),
            SheetTable::new("Settings that differ", "", ["Setting", "Old", "New"], settings),
        ]
    }
}

fn doubt(exceeds_mc_error: Option<bool>) -> &'static str {
    match exceeds_mc_error {
        Some(false) => ", but by no more than Monte Carlo error: it lies on the boundary",
        _ => "",
    }
}

fn listing_sentence(
    ListingChange { group, old, new, was, is, exceeds_mc_error, why }: &ListingChange,
) -> String {
    let doubt = doubt(exceeds_mc_error.filter(|_| old != new));
    let subject = if group == "all" { String::new() } else { format!(" of {group}") };
    format!("The listing{subject} changed from {was} to {is}{doubt}. Why: {}.", why.join("; "))
}

fn category_sentence(change: &CategoryChange, is_index: bool) -> String {
    let [old, new] = [&change.old, &change.new]
        .map(|category| category.as_deref().unwrap_or("none").replace('_', " "));
    let doubt = doubt(change.exceeds_mc_error);
    match is_index {
        true => format!(
            "The index of {} moved from the thresholds of {old} to those of {new}{doubt}. An index \
             gives no Red List category.",
            change.group
        ),
        false => format!("The category of {} changed from {old} to {new}{doubt}.", change.group),
    }
}

fn shift_row(
    [name, group]: [String; 2],
    of: &Shift,
    write: fn(Option<f64>) -> String,
) -> [String; 7] {
    let sign = if of.shift.is_some_and(|shift| shift > 0.0) { "+" } else { "" };
    let exceeds = of.exceeds_mc_error.map_or("n/a", |exceeds| if exceeds { "yes" } else { "no" });
    let (shift, mcse) = (format!("{sign}{}", write(of.shift)), significant(of.mcse, 2));
    [name, group, write(of.old), write(of.new), shift, mcse, exceeds.to_owned()]
}

fn survey_tables(surveys: &SurveyChanges) -> [SheetTable; 3] {
    let number = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    let visit = |survey: &Survey| {
        (
            site_name(survey.group.as_ref(), &survey.site, survey.country.as_ref()),
            number(survey.year.map(f64::from)),
        )
    };
    let list = |title, last, surveys: &[Survey]| {
        let rows = surveys.iter().map(|survey| {
            let ((site, year), fate) = (visit(survey), survey.left_out_as.as_deref());
            let fate = fate.map_or("not in the input".into(), |fate| format!("left out: {fate}"));
            [site, year, number(survey.count), number(survey.area_km2), fate]
        });
        let mut rows: Vec<_> = rows.collect();
        // Those that cleaning let in or out are the surprising ones, so they go first.
        rows.sort_by(|a, b| a[4].cmp(&b[4]));
        SheetTable::new(title, "", ["Site", "Year", "Count", "Area (km²)", last], rows)
    };
    let changed = surveys.changed.iter().flat_map(|changed| {
        changed.changes.iter().map(|change| {
            let (site, year) = visit(&changed.survey);
            [site, year, change.column.clone(), change.old.clone(), change.new.clone()]
        })
    });
    [
        list("Surveys added", "Before", &surveys.added),
        list("Surveys removed", "Now", &surveys.removed),
        SheetTable::new("Surveys changed", "", ["Site", "Year", "Column", "Old", "New"], changed),
    ]
}

fn site_name(group: Option<&String>, site: &str, country: Option<&String>) -> String {
    let site = country.map_or_else(|| site.to_owned(), |country| format!("{site} ({country})"));
    group.map_or_else(|| site.clone(), |group| format!("{group}: {site}"))
}
