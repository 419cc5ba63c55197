//! Helpers that several test modules share.

use std::num::NonZeroUsize;
use std::sync::Mutex;

use cmdstan_rs::{ChainEvent, ChainId, Progress, SampleSettings, Supervisor};

pub type Change = fn(&mut SampleSettings);

pub fn supervisor(jobs: usize) -> Supervisor {
    Supervisor::new(NonZeroUsize::new(jobs).unwrap())
}

pub fn id(number: u32) -> ChainId {
    ChainId::new(number).unwrap()
}

pub fn settings(chains: u32, warmup: u32, draws: u32) -> SampleSettings {
    let mut settings = SampleSettings::default();
    (settings.chains, settings.warmup, settings.draws) = (chains, warmup, draws);
    settings
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Asserts that `result` failed with a message that has every phrase, and returns the message.
#[track_caller]
pub fn fails_with<T>(result: Result<T, cmdstan_rs::Error>, phrases: &[&str]) -> String {
    let message = result.err().expect("it should have failed").to_string();
    for phrase in phrases {
        assert!(message.contains(phrase), "no {phrase:?} in:\n{message}");
    }
    message
}

#[derive(Default)]
pub struct Recorder(pub Mutex<Vec<(ChainId, ChainEvent)>>);

impl Recorder {
    pub fn of(&self, chain: u32) -> Vec<ChainEvent> {
        let events = self.0.lock().unwrap();
        events.iter().filter(|(id, _)| id.get() == chain).map(|(_, event)| *event).collect()
    }
}

impl Progress for Recorder {
    fn report(&self, chain: ChainId, event: ChainEvent) {
        self.0.lock().unwrap().push((chain, event));
    }
}
