//! The columns that say which series a count is of: its species, its site and its zone.

use std::cmp::Reverse;
use std::path::Path;

use loxo_schema::Code;

use super::{Draft, Format, Meaning};
use crate::log::quoted;
use crate::names::fold;
use crate::read::evidence::{Counts, Groups, Sense, is_binomial};
use crate::read::furniture;
use crate::table::{is_missing, parse_date};
use crate::{DataError, Role};

/// Most sites of an inventory are visited once, but the surveys' own numbers never come back.
const SELDOM: usize = 20;

impl<'a> Draft<'a> {
    pub(super) fn find_series(&mut self) -> Result<(), DataError> {
        self.layout.same_date = self.options.same_date;
        if !self.table.has_header {
            self.layout.others = self.unused();
            return Ok(());
        }
        self.find_species();
        let is_settled = matches!(self.layout.format, Some(Format::Elephants | Format::Cleaned));
        if !is_settled || !(self.has(Role::Site) || self.has(Role::Zone)) {
            let counts = self.counts();
            self.find_sites(&counts);
            self.drop_number_of_species(&counts);
            if self.layout.side.is_none() && !is_settled {
                self.explain_sharing(&counts)?;
            }
        }
        if self.layout.site_column().is_none()
            && !matches!(self.layout.across, Some(Role::Site | Role::Species))
        {
            let stem = Path::new(self.table.name()).file_stem().unwrap_or_default();
            self.layout.only_site = Some(stem.to_string_lossy().into_owned());
        }
        self.warn_of_possible_sites();
        Ok(())
    }

    /// The columns that make up a role's names.
    pub(super) fn naming(&self, role: Role) -> Vec<usize> {
        match self.layout.joined.iter().find(|(of, _)| *of == role) {
            Some((_, columns)) => columns.clone(),
            None => Vec::from_iter(self.layout.column(role)),
        }
    }

    /// The columns in which the counts of one series, or of one zone of it, agree.
    pub(super) fn series_columns(&self) -> Vec<usize> {
        [Role::Site, Role::Zone, Role::Species, Role::Country]
            .into_iter()
            .flat_map(|role| self.naming(role))
            .collect()
    }

    fn name_by(&mut self, role: Role, mut columns: Vec<usize>) {
        columns.sort_unstable();
        self.infer(role, columns[0]);
        if columns.len() > 1 {
            self.layout.joined.push((role, columns));
        }
    }

    /// The counts that the user has selected, each with its year.
    fn counts(&self) -> Counts<'a> {
        let (table, layout) = (self.table, &self.layout);
        let filters = self.options.filters.iter().filter_map(|(heading, value)| {
            // Years are in dates, and sites may have aliases, so their cells are not their values.
            let is_literal = |&at: &usize| {
                !matches!(
                    layout.role_of(at),
                    Some(Role::Site | Role::Zone | Role::Year | Role::Month)
                )
            };
            Some((layout.find(table, heading).filter(is_literal)?, fold(value)))
        });
        let filters = Vec::from_iter(filters);
        let mut counts = Counts { rows: Vec::new(), row_of: Vec::new(), years: Vec::new() };
        for row in furniture::data_rows(table, layout.key_columns()) {
            let has = |(column, value): &(usize, String)| {
                *value
                    == if is_missing(row.text(*column)) {
                        String::new()
                    } else {
                        fold(row.text(*column))
                    }
            };
            if !filters
                .iter()
                .all(|(column, _)| filters.iter().any(|one| one.0 == *column && has(one)))
            {
                continue;
            }
            let year = layout
                .column(Role::Year)
                .map_or(Some(0), |at| Some(parse_date(row.text(at))?.year));
            let is_counted = |text: &str| {
                !is_missing(text) && !self.options.missing.iter().any(|mark| mark == text)
            };
            let filled = layout.series.iter().filter(|one| is_counted(row.text(one.column)));
            let most = if layout.across == Some(Role::Year) { usize::MAX } else { 1 };
            for year in filled.take(most).filter_map(|one| one.year.or(year)) {
                counts.row_of.push(counts.rows.len() as u32);
                counts.years.push(year);
            }
            counts.rows.push(row);
        }
        counts
    }

    fn find_species(&mut self) {
        if self.lacks(Role::Species) {
            let is_sought = self.wanted.iter().any(|column| column.role == Some(Role::Species));
            let mut columns = self.unused_of(&[Meaning::Species]);
            columns
                .retain(|&at| self.evidence[at].cells.varies() || is_sought || !self.is_standard);
            // Of a Latin name, a common name and a code, the fullest and then the most exact.
            let best = columns.into_iter().min_by_key(|&column| {
                let (words, cells) = (&self.evidence[column].words, &self.evidence[column].cells);
                let is_headed = words.has_any(&[Sense::Species, Sense::Vernacular]);
                (
                    !is_headed,
                    Reverse(cells.filled),
                    !cells.mostly_are(is_binomial),
                    cells.is_numeric(),
                    words.has(Sense::Id),
                )
            });
            best.into_iter().for_each(|column| self.infer(Role::Species, column));
        }
        let genus = self
            .unused_of(&[Meaning::Genus])
            .into_iter()
            .find(|&at| self.evidence[at].cells.varies());
        let is_epithet = |&at: &usize| {
            self.evidence[at].cells.mostly_are(|text| text.chars().all(char::is_lowercase))
        };
        if let Some((genus, species)) =
            genus.zip(self.layout.column(Role::Species).filter(is_epithet))
            && self.chosen(Role::Species).is_none()
        {
            self.is_standard = false;
            self.layout.joined.push((Role::Species, vec![genus, species]));
        }
    }

    /// Numbers under "species" that change from year to year, in a site's only row, say how many.
    fn drop_number_of_species(&mut self, counts: &Counts) {
        let is_numeric = |&at: &usize| self.evidence[at].cells.is_numeric();
        let Some(column) = self.layout.column(Role::Species).filter(is_numeric) else { return };
        let sites =
            counts.by([Role::Site, Role::Zone].into_iter().flat_map(|role| self.naming(role)));
        if self.chosen(Role::Species).is_none()
            && 2 * counts.split(sites.clone(), [column]).len > counts.len()
            && 2 * counts.told_apart(&sites, column) > sites.len
            && 2 * counts.told_apart(&counts.split_by_year(&sites), column) < sites.len
        {
            self.set(Role::Species, None);
            self.evidence[column].meaning = Meaning::Measure;
        }
    }

    /// A site recurs from year to year, and tells apart the rows of one year.
    fn find_sites(&mut self, counts: &Counts) {
        if self.chosen(Role::Site).is_some()
            || self.layout.across == Some(Role::Site)
            || self.layout.format == Some(Format::LivingPlanet)
        {
            return;
        }
        let mut places = self.unused_of(&[Meaning::Place]);
        let subpopulation =
            self.options.columns.iter().rfind(|(role, _)| *role == Role::Subpopulation);
        places.extend(subpopulation.and_then(|(_, heading)| self.layout.find(self.table, heading)));
        places.extend(self.layout.column(Role::Region));
        places.retain(|&column| self.evidence[column].cells.unreadable.is_none());
        let named = self.layout.column(Role::Site).or(self.layout.column(Role::Zone));
        let mut site =
            named.map_or_else(|| self.likeliest_site(counts, &mut places), |column| vec![column]);
        let key = [Role::Zone, Role::Species, Role::Country].map(|role| self.naming(role)).concat();
        let mut series = counts.by(key.into_iter().chain(site.clone()));

        // Plots are often numbered afresh in each larger place.
        let (whole, mut years) = (series.clone(), counts.split_by_year(&series));
        places.retain(|&at| !self.evidence[at].words.has(Sense::Former));
        places.extend(self.series_numbers(counts, &series));
        for column in places {
            if counts.told_apart(&years, column) > 0 {
                let finer = counts.split(series.clone(), [column]);
                if counts.recur(&finer)
                    && counts.divides(&series, column)
                    && (self.is_full(column)
                        || (self.share_filled(column) > 1.0 / 3.0
                            && counts.told_apart(&years, column) > 1))
                {
                    years = counts.split_by_year(&finer);
                    series = finer;
                    site.push(column);
                }
            }
        }
        // Parts that are all counted every year can be added with no fear of a change in coverage.
        let are_zones = |zone: usize| {
            let parts = counts.split(whole.clone(), [zone]);
            self.lacks(Role::Zone)
                && self.layout.role_of(zone).is_none()
                && self.meaning(zone) != Meaning::Label
                && parts.len > whole.len
                && counts.are_complete(&whole, &parts)
        };
        // A part is numbered where its whole is named, or else comes after it.
        let place = |column: usize| (self.evidence[column].cells.is_numeric(), column);
        let zone = match site[..] {
            [first, second] if place(first) < place(second) && are_zones(second) => site.pop(),
            [_] => self.unused_of(&[Meaning::Part]).into_iter().find(|&column| are_zones(column)),
            _ => None,
        };
        if let Some(zone) = zone {
            self.infer(Role::Zone, zone);
            self.findings.push(format!(
                "each {} of a site is counted every year, so they are added",
                self.quote(&[zone])
            ));
        } else if site.len() > 1 {
            self.findings.push(format!("it takes {} to tell the sites apart", self.quote(&site)));
        }
        if site.len() > usize::from(named.is_some()) {
            if named == self.layout.column(Role::Zone) {
                self.set(Role::Zone, zone);
            }
            self.name_by(Role::Site, site);
        }
    }

    /// The columns headed "id" whose values each stay with one site, as a population's number does.
    fn series_numbers(&self, counts: &Counts, series: &Groups) -> Vec<usize> {
        let mut columns = self.unused_of(&[Meaning::Label]);
        columns.retain(|&at| {
            self.evidence[at].words.has_only(&[Sense::Id])
                && series.len > 1
                && counts.split(series.clone(), [at]).len == counts.by([at]).len
        });
        columns
    }

    /// Takes the site from `places`, and leaves there those that could still divide it.
    fn likeliest_site(&self, counts: &Counts, places: &mut Vec<usize>) -> Vec<usize> {
        let years = counts.split_by_year(&counts.by(self.series_columns()));
        let (is_wide, is_alone) = (
            self.layout.across == Some(Role::Year),
            self.layout.site_column().is_none() && !self.has(Role::Country),
        );
        let merit = |&column: &usize| {
            let (groups, cells) = (counts.by([column]), &self.evidence[column].cells);
            let is_named =
                groups.len == 1 && !self.is_standard && self.layout.role_of(column).is_none();
            let tells =
                counts.told_apart(&years, column) > 0 || (is_alone && groups.len > 1) || is_named;
            let is_full = self.is_full(column);
            // Quantities, too, recur now and then.
            let is_id = !cells.is_numeric()
                || self.evidence[column].words.has_any(&[Sense::Id, Sense::Number]);
            let recurs =
                || counts.recur(&groups) || (is_id && counts.recur_one_in(SELDOM, &groups));
            (tells && (is_full || groups.len > 1) && (is_wide || recurs())).then(|| {
                (
                    (
                        is_full,
                        !self.evidence[column].words.has(Sense::Former),
                        groups.len,
                        !cells.is_numeric(),
                        !self.evidence[column].words.has(Sense::Id),
                        Reverse(column),
                    ),
                    column,
                )
            })
        };
        if let Some((_, best)) = places.iter().filter_map(merit).max() {
            places.retain(|&column| column != best);
            return vec![best];
        }
        let fixed = [Meaning::Latitude, Meaning::Longitude]
            .map(|meaning| self.unused_of(&[meaning]).first().copied());
        if let [Some(latitude), Some(longitude)] = fixed
            && counts.told_apart(&years, latitude) > 0
            && counts.recur(&counts.by([latitude, longitude]))
        {
            return vec![latitude, longitude];
        }
        // Whatever heads the rows of a table with a column for each year is its series.
        let first = self.layout.series[0].column;
        let labels = Vec::from_iter(self.unused().into_iter().filter(|&column| column < first));
        let is_text = |&&column: &&usize| !self.evidence[column].cells.is_numeric();
        let label = labels.iter().find(is_text).or(labels.last());
        Vec::from_iter(
            label
                .filter(|&&at| {
                    is_wide
                        && self.layout.site_column().is_none()
                        && !self.says_what_was_counted(at)
                })
                .copied(),
        )
    }

    /// Whether nearly every row has a value in a column.
    pub(super) fn is_full(&self, column: usize) -> bool {
        self.share_filled(column) >= 0.9
    }

    /// A column's filled cells, as a share of the counts.
    fn share_filled(&self, column: usize) -> f64 {
        let counted =
            self.layout.series.iter().map(|one| self.evidence[one.column].cells.filled).max();
        // A row of totals has a count, but no names.
        (self.evidence[column].cells.filled + 1) as f64 / counted.unwrap_or(0).max(1) as f64
    }

    /// With one count a year, nothing shows whether a column of names is one of sites.
    fn warn_of_possible_sites(&mut self) {
        if self.has(Role::Site) || self.has(Role::Zone) || !self.lacks(Role::Site) {
            return;
        }
        let is_possible = |&at: &usize| {
            let (words, cells) = (&self.evidence[at].words, &self.evidence[at].cells);
            let could_name = self.meaning(at) == Meaning::Place
                || (self.is_full(at) && !words.has(Sense::Covariate));
            cells.varies() && !cells.is_flag() && could_name
        };
        if let Some(column) =
            self.unused_of(&[Meaning::Place, Meaning::Label]).into_iter().find(is_possible)
        {
            let (file, label) = (self.table.name(), quoted(self.label(column)));
            self.log.warn(Code::DOUBTFUL_COLUMN, format!(
                "{file}: no column is headed site; if {label} names the sites, give --column site={label}"
            ));
        }
    }
}
