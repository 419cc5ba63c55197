//! The figures. Each function returns `None` when it has nothing to draw.

mod analysis;
mod checks;
mod curves;
mod decline;
mod site_curves;
mod site_trends;
mod window;

pub use analysis::analysis_figures;
pub(crate) use analysis::draw as draw_plot;
pub(crate) use decline::verdicts;
pub(crate) use site_curves::{site_curve, site_panel, site_sparkline};

use crate::{Brief, FitReport, Group, Report, Site};

const BLUE: &str = "#1f5f8b";
const PALE_BLUE: &str = "#cfe0ec";
const PURPLE: &str = "#a02c7d";
const GREY: &str = "#c3cace";

/// With more groups than this, surveys and sites are drawn only all together.
const MOST_PANELS: usize = 8;

/// A figure that stands alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Figure {
    /// A name of lower-case ASCII letters, digits and hyphens that ends in `.svg`. No two figures
    /// of a fit share one.
    pub file_name: String,
    /// The whole SVG document.
    pub svg: String,
}

/// The figures of [`fit_page`](crate::fit_page), apart from those of single sites.
pub fn fit_figures(report: &FitReport) -> Vec<Figure> {
    FitFigures::of(report, &[]).into_list()
}

impl Report {
    /// The figures of its [page](Self::page), apart from those of single sites.
    pub fn figures(&self) -> Vec<Figure> {
        FitFigures::of(&self.fit, &self.briefs).into_list()
    }
}

pub(crate) struct FitFigures {
    pub(crate) verdicts: Vec<Figure>,
    /// One for each group.
    pub(crate) trajectories: Vec<Option<Figure>>,
    /// Each group's decline, category by year, and window.
    pub(crate) groups: Vec<[Option<Figure>; 3]>,
    /// One for each group.
    pub(crate) retrospectives: Vec<Option<Figure>>,
    pub(crate) predictions: Vec<Figure>,
    pub(crate) pit: Option<Figure>,
    pub(crate) site_trends: Vec<Figure>,
    pub(crate) traces: Vec<Figure>,
}

/// The sites of one panel: all of them, or one group's.
struct Panel<'a> {
    /// What follows the figure's title, such as ": forest".
    title_ending: String,
    file_ending: String,
    caveat: &'a str,
    sites: Vec<&'a Site>,
}

impl FitFigures {
    fn into_list(self) -> Vec<Figure> {
        let of_groups = self.groups.into_iter().flatten().chain(self.trajectories);
        let optional = of_groups.chain(self.retrospectives).chain([self.pit]).flatten().collect();
        let lists = [self.verdicts, optional, self.predictions, self.site_trends, self.traces];
        lists.into_iter().flatten().collect()
    }

    pub(crate) fn of(report: &FitReport, briefs: &[Brief]) -> Self {
        let several = report.groups.len() > 1;
        // A figure may be used without its page, so it carries the warning itself.
        let caveat =
            if report.converged { "" } else { "The fit did not converge: do not rely on this." };
        let groups = || (1_usize..).zip(&report.groups);
        let of_group = |(at, group): (usize, &Group), kind, draw: &dyn Fn(&Group, &str) -> _| {
            let ending = if several { file_ending(at, &group.name) } else { String::new() };
            named(kind, &ending, draw(group, caveat))
        };
        let panels = panels(report, caveat);
        let by_panel = |kind: &str, draw: fn(&Panel, &[Site]) -> Option<String>| {
            let figure =
                |panel: &Panel| named(kind, &panel.file_ending, draw(panel, &report.sites));
            panels.iter().filter_map(figure).collect()
        };
        let rows: Vec<_> = report.groups.iter().map(|group| (group.name.clone(), group)).collect();
        let overview =
            if several { verdicts("Change by group", caveat, &rows) } else { Vec::new() };

        Self {
            verdicts: (1..)
                .zip(overview)
                .filter_map(|(at, svg)| named("groups", &file_ending(at, ""), Some(svg)))
                .collect(),
            trajectories: groups()
                .map(|group| {
                    let counts = briefs.get(group.0 - 1).map_or(&[][..], |brief| &brief.counts);
                    of_group(group, "trajectory", &|at, caveat| {
                        curves::trajectory(at, counts, caveat)
                    })
                })
                .collect(),
            groups: groups()
                .map(|group| {
                    [
                        of_group(group, "decline", &decline::posterior),
                        of_group(group, "by-year", &window::by_year),
                        of_group(group, "window", &window::stretches),
                    ]
                })
                .collect(),
            retrospectives: groups()
                .map(|group| of_group(group, "retrospective", &window::retrospective))
                .collect(),
            predictions: by_panel("predicted", checks::predicted),
            pit: named("pit", "", checks::pit(&report.sites)),
            site_trends: by_panel("site-trends", site_trends::ranked),
            traces: (1..)
                .zip(&report.traces)
                .filter_map(|(at, trace)| {
                    named("trace", &file_ending(at, &trace.name), checks::trace(trace))
                })
                .collect(),
        }
    }
}

fn panels<'a>(report: &'a FitReport, caveat: &'a str) -> Vec<Panel<'a>> {
    let all = Panel {
        title_ending: String::new(),
        file_ending: String::new(),
        caveat,
        sites: report.sites.iter().collect(),
    };
    let split = (2..=MOST_PANELS).contains(&report.groups.len());
    let groups = (1..).zip(&report.groups).filter(|_| split).map(|(number, group)| Panel {
        title_ending: title_ending(group),
        file_ending: file_ending(number, &group.name),
        caveat,
        sites: report.sites.iter().filter(|site| site.group == group.name).collect(),
    });
    [all].into_iter().chain(groups).collect()
}

pub(crate) fn title_ending(group: &Group) -> String {
    if matches!(&*group.name, "" | "all") { String::new() } else { format!(": {}", group.name) }
}

/// The number keeps names apart; the words, of ASCII letters and digits only, are just a hint.
fn file_ending(number: usize, name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let hint: String = words.flat_map(|word| "-".chars().chain(word.chars())).take(32).collect();
    format!("-{number}{}", hint.trim_end_matches('-').to_ascii_lowercase())
}

fn named(kind: &str, ending: &str, svg: Option<String>) -> Option<Figure> {
    Some(Figure { file_name: format!("{kind}{ending}.svg"), svg: svg? })
}
