//! Fits side by side: their verdicts, prediction errors and leave-one-out densities.

use std::path::{Component, Path, PathBuf};

use loxo_draws::sum_with_se;
use loxo_report::format::decimals;
use loxo_report::{ComparedFit, Comparison, FitReport, Group};
use loxo_run::files::read_json;
use loxo_run::paths::resolved;

use crate::Error;
use crate::pages::read_report;
use crate::result::Pointwise;

/// A difference in ELPD counts when it is this large, and this many standard errors from zero.
const LEAST_DIFFERENCE: f64 = 4.0;
const LEAST_ERRORS: f64 = 2.0;

struct Stored {
    name: String,
    report: FitReport,
    pointwise: Pointwise,
}

/// Compares the fits in result `folders`. Links to their reports start from `page_folder`.
pub fn compare(folders: &[PathBuf], page_folder: Option<&Path>) -> Result<Comparison, Error> {
    let read = |folder: &PathBuf| {
        Ok(Stored {
            name: folder.display().to_string(),
            report: read_report(folder)?.fit,
            pointwise: read_json(&folder.join(Pointwise::FILE), Pointwise::FORMAT)?,
        })
    };
    let stored: Vec<Stored> = folders.iter().map(read).collect::<Result<_, Error>>()?;
    let mut fits: Vec<ComparedFit> = (0..stored.len()).map(|fit| compared(fit, &stored)).collect();
    for (fit, folder) in fits.iter_mut().zip(folders) {
        fit.report = page_folder.and_then(|from| link(from, &folder.join("report.html")));
    }
    Ok(Comparison {
        answer: [verdicts_in_words(&fits), fits.iter().filter_map(loo_in_words).collect()].concat(),
        warnings: warnings(&fits),
        fits,
        ..Default::default()
    })
}

impl Pointwise {
    fn values(&self) -> Option<Vec<f64>> {
        self.elpd.iter().copied().collect::<Option<Vec<f64>>>().filter(|values| values.len() > 1)
    }

    /// This fit's ELPD less another's with its standard error, or why they cannot be compared.
    pub fn less(&self, other: &Self) -> Result<(f64, f64), &'static str> {
        if self.likelihood != other.likelihood {
            return Err(
                "its kind of likelihood differs: probabilities of counts and densities of \
                        their logs are on different scales",
            );
        }
        if self.observations != other.observations || self.elpd.len() != other.elpd.len() {
            return Err("it was fitted to different surveys");
        }
        let (own, other) = self.values().zip(other.values()).ok_or(NO_PREDICTIONS)?;
        Ok(sum_with_se(&own.iter().zip(other).map(|(own, other)| own - other).collect::<Vec<_>>()))
    }
}

const NO_PREDICTIONS: &str = "too few of its surveys can be predicted from the others";

/// Whether an ELPD difference is more than noise.
pub fn is_clear((difference, error): (f64, f64)) -> bool {
    difference.abs() >= LEAST_DIFFERENCE && difference.abs() > LEAST_ERRORS * error
}

fn compared(index: usize, all: &[Stored]) -> ComparedFit {
    let Stored { name, report, .. } = &all[index];
    let against_best = against_best(index, all);
    let loo = report.checks.loo;
    ComparedFit {
        name: name.clone(),
        model: report.model.clone(),
        converged: report.converged,
        groups: report.groups.clone(),
        mpe: report.checks.mpe,
        elpd: loo.and_then(|loo| loo.elpd),
        elpd_difference: against_best.ok().map(|(difference, _)| difference),
        elpd_difference_se: against_best.ok().map(|(_, error)| error),
        high_pareto_k: loo.map(|loo| loo.k_bad + loo.k_very_bad),
        loo_declined: against_best.err().map(str::to_owned),
        ..Default::default()
    }
}

/// The difference from the best of the fits that this one can be compared with.
fn against_best(index: usize, all: &[Stored]) -> Result<(f64, f64), &'static str> {
    let own = &all[index];
    if !own.report.converged {
        return Err("its chains did not converge");
    }
    own.pointwise.values().ok_or(NO_PREDICTIONS)?;
    let others =
        all.iter().enumerate().filter(|(at, other)| *at != index && other.report.converged);
    let differences: Vec<_> =
        others.map(|(_, other)| own.pointwise.less(&other.pointwise)).collect();
    let lowest = differences.iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0));
    match lowest {
        Some(&difference) => Ok(if difference.0 < 0.0 { difference } else { (0.0, 0.0) }),
        None => differences.first().copied().unwrap_or(Err("no other fit converged")),
    }
}

fn verdicts_in_words(fits: &[ComparedFit]) -> Vec<String> {
    let mut names: Vec<&str> =
        fits.iter().flat_map(|f| &f.groups).map(|g| g.name.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    let sentence = |name: &str| {
        let groups = fits.iter().flat_map(|fit| &fit.groups).filter(|group| group.name == name);
        let categories: Vec<_> = groups.filter_map(Group::shown_category).collect();
        let place = if name == "all" { String::new() } else { format!(" for {name}") };
        (categories.len() > 1).then(|| match categories.iter().all(|c| *c == categories[0]) {
            true => format!(
                "The category{place} is the same in all {} fits that give one.",
                categories.len()
            ),
            false => format!("The category{place} differs between the fits."),
        })
    };
    names.into_iter().filter_map(sentence).collect()
}

fn loo_in_words(fit: &ComparedFit) -> Option<String> {
    if let Some(reason) = &fit.loo_declined {
        return Some(format!(
            "{} is not compared at predicting left-out surveys: {reason}.",
            fit.name
        ));
    }
    let difference = fit.elpd_difference.zip(fit.elpd_difference_se).filter(|(d, _)| *d < 0.0)?;
    Some(format!(
        "{} {} the best comparable fit at predicting left-out surveys (ELPD {} ± {}).",
        fit.name,
        if is_clear(difference) { "is worse than" } else { "cannot be told from" },
        decimals(difference.0, 1),
        decimals(difference.1, 1)
    ))
}

fn warnings(fits: &[ComparedFit]) -> Vec<String> {
    let unconverged = fits.iter().filter(|fit| !fit.converged);
    let mut warnings: Vec<String> =
        unconverged.map(|fit| format!("{} did not converge; do not quote it.", fit.name)).collect();
    let groups: Vec<_> = fits.iter().filter_map(|fit| fit.groups.first()).collect();
    let all = || fits.iter().flat_map(|fit| &fit.groups);
    let namesakes =
        all().flat_map(|a| all().filter(move |b| a.name == b.name).map(move |b| (a, b)));
    let mut pairs = namesakes.chain(groups.windows(2).map(|pair| (pair[0], pair[1])));
    if pairs.any(|(a, b)| (a.from, a.to) != (b.from, b.to)) {
        warnings
            .push("The fits have different periods, so their changes differ in meaning.".into());
    }
    if groups.windows(2).any(|pair| pair[0].basis != pair[1].basis) {
        warnings.push("The fits judge different quantities; see the basis of each.".into());
    }
    let compared = fits.iter().filter(|fit| fit.loo_declined.is_none());
    if let Some(most) = compared.filter_map(|fit| fit.high_pareto_k).max().filter(|&most| most > 0)
    {
        warnings.push(format!(
            "Pareto k is too high for up to {most} surveys in a fit, as is usual at sites with few \
             surveys. That flatters flexible models, so take a small ELPD difference lightly."
        ));
    }
    warnings
}

/// The relative path from a folder, which need not exist yet, to a file.
fn link(from: &Path, to: &Path) -> Option<String> {
    let from = resolved(from).ok().or_else(|| {
        let from = std::path::absolute(from).ok()?;
        Some(resolved(from.parent()?).ok()?.join(from.file_name()?))
    })?;
    let to = resolved(to).ok()?;
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    // No relative path leads to another drive.
    if shared == 0 {
        return None;
    }
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let parts = up.chain(to.components().skip(shared)).map(|part| part.as_os_str().to_str());
    Some(parts.collect::<Option<Vec<_>>>()?.join("/"))
}
