//! Progress as a terminal bar for each chain.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::{ChainEvent, ChainId, Phase, Progress};

const TEMPLATE: &str = "{prefix} {bar:28} {pos:>5}/{len} {msg:8} {elapsed}";

/// One bar on stderr for each running chain of one run. Nothing is drawn off a terminal, and the
/// bars are cleared when this is dropped.
#[derive(Debug)]
pub struct ProgressBars {
    label: String,
    display: MultiProgress,
    bars: Mutex<BTreeMap<ChainId, ProgressBar>>,
}

impl ProgressBars {
    /// Bars that read `<label> chain 1` and so on. The label may be empty.
    pub fn new(label: impl Into<String>) -> Self {
        Self::within(&MultiProgress::new(), label)
    }

    /// Bars that join a display of the caller's, as when several runs share a terminal.
    pub fn within(display: &MultiProgress, label: impl Into<String>) -> Self {
        let label = label.into().replace(char::is_control, " ");
        Self { label, display: display.clone(), bars: Mutex::default() }
    }

    fn add(&self, chain: ChainId, total: u32) -> ProgressBar {
        let bar = self.display.add(ProgressBar::new(total.into()));
        if let Ok(style) = ProgressStyle::with_template(TEMPLATE) {
            bar.set_style(style);
        }
        bar.set_prefix(format!("{} chain {chain}", self.label).trim_start().to_owned());
        bar.set_message("starting");
        bar
    }

    fn remove(&self, bar: &ProgressBar) {
        bar.finish_and_clear();
        self.display.remove(bar);
    }
}

impl Progress for ProgressBars {
    fn report(&self, chain: ChainId, event: ChainEvent) {
        let mut bars = self.bars.lock().unwrap_or_else(PoisonError::into_inner);
        match (event, bars.get(&chain)) {
            (ChainEvent::Started { total }, _) => {
                if let Some(earlier) = bars.insert(chain, self.add(chain, total)) {
                    self.remove(&earlier);
                }
            }
            (ChainEvent::Iteration { iteration, total, phase }, Some(bar)) => {
                bar.set_length(total.into());
                bar.set_position(iteration.into());
                bar.set_message(if phase == Phase::Warmup { "warm-up" } else { "sampling" });
            }
            (ChainEvent::Finished, Some(bar)) => bar.finish_with_message("done"),
            (ChainEvent::Stopped, Some(bar)) => bar.abandon_with_message("stopped"),
            (_, None) => {}
        }
    }
}

impl Drop for ProgressBars {
    fn drop(&mut self) {
        let bars = self.bars.lock().unwrap_or_else(PoisonError::into_inner);
        bars.values().for_each(|bar| self.remove(bar));
    }
}

#[cfg(test)]
mod tests {
    use indicatif::ProgressDrawTarget;

    use super::*;

    #[test]
    fn each_chain_moves_its_own_labelled_bar() {
        let display = MultiProgress::with_draw_target(ProgressDrawTarget::hidden());
        let progress = ProgressBars::within(&display, "forest\n");
        let ids: Vec<_> = ChainId::first(2).collect();
        ids.iter().for_each(|&id| progress.report(id, ChainEvent::Started { total: 20 }));
        let phase = Phase::Warmup;
        progress.report(ids[0], ChainEvent::Iteration { iteration: 5, total: 20, phase });
        progress.report(ids[1], ChainEvent::Finished);

        let bars = progress.bars.lock().unwrap();
        let shown = |bar: &ProgressBar| (bar.prefix(), bar.position(), bar.message());
        assert_eq!(shown(&bars[&ids[0]]), ("forest  chain 1".into(), 5, "warm-up".into()));
        assert_eq!(shown(&bars[&ids[1]]), ("forest  chain 2".into(), 20, "done".into()));
        assert!(ProgressStyle::with_template(TEMPLATE).is_ok());
    }
}
