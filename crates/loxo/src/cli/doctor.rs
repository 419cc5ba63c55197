//! `loxo doctor`

use anyhow::{Result, ensure};
use loxo_core::Finding;

use super::console;

pub fn run() -> Result<()> {
    let findings = loxo_core::doctor(&std::env::current_exe()?);
    let mut text = format!("loxo {}\n", env!("CARGO_PKG_VERSION"));
    for Finding { subject, detail, broken, .. } in &findings {
        text += &format!("{subject}: {}{detail}\n", if *broken { "PROBLEM: " } else { "" });
    }
    // `auto` stops at a broken setting, and does not go on to the next engine. On Windows it
    // passes over CmdStan.
    let mut candidates = findings.iter().skip(usize::from(cfg!(windows)));
    if let Some(first) = candidates.find(|f| f.usable || f.broken).filter(|f| f.usable) {
        text += &format!("--engine auto takes: {}\n", first.subject);
    }
    console::print(text)?;
    ensure!(findings.iter().all(|finding| !finding.broken), "an engine has a problem; see above");
    Ok(())
}
