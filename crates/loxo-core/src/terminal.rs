//! Events as lines and progress bars on standard error.
//!
//! This is the one file here that knows of a terminal. [`Runner::new`](crate::Runner::new) has
//! always shown its progress there; a [`Session`](crate::Session) does so only if it is given this.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use loxo_report::printable;
use loxo_schema::{Event, Observer, Phase, Progress, Severity};

const BAR: &str = "{prefix} {bar:28} {pos:>5}/{len} {msg:8} {elapsed}";

/// Shows messages, what was found in the data, and a bar for each running chain. The answer and its
/// warnings are left for the caller to print. No bar is drawn off a terminal.
#[derive(Debug, Default)]
pub struct Terminal {
    display: MultiProgress,
    bars: Mutex<BTreeMap<(String, u32), ProgressBar>>,
}

impl Terminal {
    fn say(&self, text: &str) {
        let lines: Vec<_> = text.lines().map(printable).collect();
        // A closed stderr is no reason to stop a fit.
        let _ = self.display.suspend(|| writeln!(io::stderr(), "{}", lines.join("\n")));
    }

    fn show(&self, Progress { fit, chain, phase, iteration, total, .. }: &Progress) {
        let mut bars = self.bars.lock().unwrap_or_else(PoisonError::into_inner);
        let (key, doing) = (
            (fit.clone(), *chain),
            match phase {
                Phase::Starting => "starting",
                Phase::Warmup => "warm-up",
                Phase::Sampling => "sampling",
                _ => "",
            },
        );
        if doing.is_empty() {
            let ended = bars.remove(&key).inspect(ProgressBar::finish_and_clear);
            return ended.iter().for_each(|bar| self.display.remove(bar));
        }
        let bar = bars.entry(key).or_insert_with(|| {
            let style = ProgressStyle::with_template(BAR).unwrap_or(ProgressStyle::default_bar());
            let bar = self.display.add(ProgressBar::new((*total).into()));
            bar.with_style(style).with_prefix(format!("{} chain {chain}", printable(fit)))
        });
        bar.set_position((*iteration).into());
        bar.set_message(doing);
    }
}

impl Observer for Terminal {
    fn observe(&self, event: &Event) {
        match event {
            Event::Message { text } => self.say(text),
            Event::Progress(progress) => self.show(progress),
            Event::Diagnostic(found)
                if found.code.starts_with("data.") && found.group.is_none() =>
            {
                let start = if found.severity == Severity::Info { "" } else { "Warning: " };
                self.say(&format!("{start}{}", found.message));
            }
            _ => {}
        }
    }
}
