//! A stored result whose surveys are unchanged, though the files that they came from are not.

use std::path::Path;

use loxo_run::files::{read_json, write, write_json};
use loxo_schema::{Record, Severity, Summary, ranked};

use super::report::{cleaning, ranked_warnings};
use crate::{Error, Plan, pages};

/// Brings all that the result in `folder` says of its input up to date with `plan`: the audit, the
/// warnings that name rows, the hashes and the command. No figure changes.
pub(crate) fn reread(plan: &Plan, folder: &Path) -> Result<Summary, Error> {
    let (prepared, command) = (&plan.prepared, &plan.request.command);
    let mut summary: Summary = read_json(&folder.join("summary.json"), 1)?;
    let of_fit = summary.ranked_diagnostics.drain(..).filter(|one| !one.code.starts_with("data."));
    let of_data = prepared.diagnostics().iter().filter(|one| one.severity != Severity::Info);
    summary.ranked_diagnostics = ranked(Vec::from_iter(of_fit.chain(of_data.cloned())));
    summary.data_warnings = prepared.warnings().to_vec();

    let mut record: Record = read_json(&folder.join("record.json"), 1)?;
    (record.inputs, record.cleaning) = (prepared.inputs().to_vec(), plan.request.data.clone());
    record.command.clone_from(command);

    let mut report = pages::read_report(folder)?;
    report.ranked_warnings = ranked_warnings(&summary);
    report.fit.row_warnings.clone_from(&summary.data_warnings);
    report.fit.notes = [&summary.notes, prepared.notes()].concat();
    (report.fit.cleaning, report.fit.command) = (cleaning(prepared), command.clone());

    write(&folder.join("audit.csv"), prepared.audit_csv())?;
    write(&folder.join(pages::REPORT), report.to_json()?)?;
    write(&folder.join("report.html"), report.page()?)?;
    write_json(&folder.join("record.json"), &record)?;
    write_json(&folder.join("summary.json"), &summary)?;
    Ok(summary)
}
