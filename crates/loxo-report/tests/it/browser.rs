//! The report in headless Chromium.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use loxo_report::{Interval, SpeciesList, SpeciesRow, fit_page};
use serde_json::{Value, json};

use crate::simulated::{HOSTILE, two_groups};

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
                     --disable-background-networking --disable-component-update \
                     --enable-logging=stderr --dump-dom";

fn chromium() -> Option<PathBuf> {
    let folders = env::var_os("PATH").unwrap_or_default();
    let mut candidates = env::split_paths(&folders).flat_map(|folder| {
        ["chromium", "chromium-browser", "google-chrome"].map(|name| folder.join(name))
    });
    loxo_testkit::required(candidates.find(|program| program.is_file()), "Chromium on the PATH")
}

/// Chromium refuses to start its sandbox as root.
fn made_by_root(file: &Path) -> bool {
    cfg_select! {
        unix => std::os::unix::fs::MetadataExt::uid(&file.metadata().unwrap()) == 0,
        _ => false,
    }
}

/// What `probe` saw on `page`.
fn visit(chromium: &Path, page: &str, probe: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("report.html");
    let probe = format!("<script>{probe}</script><title>");
    fs::write(&file, page.replacen("<title>", &probe, 1)).unwrap();

    let output = Command::new(chromium)
        .args(FLAGS.split(' '))
        .args(made_by_root(&file).then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(&file)
        .output()
        .unwrap();
    let (dump, log) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success() && !log.contains(":CONSOLE"), "{log}");
    let body = dump.split_once("<body>").unwrap().1.split_once("</body>").unwrap().0;
    serde_json::from_str(body).unwrap()
}

#[test]
fn sites_can_be_searched_sorted_and_opened_with_no_error_or_request() {
    let Some(chromium) = chromium() else { return };
    let mut report = two_groups(30);
    report.sites[3].name = HOSTILE.into();
    report.sites[6].trend = Interval::default();
    let seen = visit(&chromium, &fit_page(&report).unwrap(), include_str!("browser.js"));

    let shown = |name: &str| name.replace('\u{1b}', "�");
    let unknown = report.sites.remove(6);
    report.sites.sort_by(|a, b| a.trend.median.partial_cmp(&b.trend.median).unwrap());
    let names = || report.sites.iter().map(|site| shown(&site.name));
    let expected = json!({
        "problems": [],
        "requests": 0,
        "injected": 0,
        "atFirst": 25,
        "rising": names().chain([unknown.name.clone()]).collect::<Vec<_>>(),
        "falling": names().rev().chain([unknown.name.clone()]).collect::<Vec<_>>(),
        "found": ["Site 3", "Site 9", "Site 15", "Site 21", "Site 27"],
        "hostile": [shown(HOSTILE)],
        "surveys": 5,
        "curveIsDrawn": true,
    });
    assert_eq!(seen, expected);
}

#[test]
fn a_list_of_species_sorts_by_category_and_by_doubt() {
    let Some(chromium) = chromium() else { return };
    let mut list = SpeciesList::default();
    for (name, rank, doubt) in [
        ("a", Some(0), Some(0.3)),
        ("b", Some(2), Some(0.5)),
        ("c", Some(5), Some(0.0)),
        ("failed", None, None),
    ] {
        let mut row = SpeciesRow::default();
        (row.name, row.rank, row.doubt) = (name.into(), rank, doubt);
        row.link = rank.map(|_| format!("species/{name}/report.html"));
        list.rows.push(row);
    }
    let probe = r#"addEventListener("load", () => {
      const table = document.getElementById("sites");
      const sorted = (heading) => {
        [...table.tHead.querySelectorAll("button")].find((one) => one.textContent.trim() === heading).click();
        return [...table.tBodies].map((body) => body.rows[0].cells[0].textContent).join(" ");
      };
      document.body.textContent = JSON.stringify(["Category", "Doubt", "Doubt", "Category"].map(sorted));
    });"#;
    let expected = json!(["c b a failed", "c a b failed", "b a c failed", "a b c failed"]);
    assert_eq!(visit(&chromium, &list.page().unwrap(), probe), expected);
}
