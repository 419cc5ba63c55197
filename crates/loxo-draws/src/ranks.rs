//! Rank normalisation: each draw is replaced by the normal quantile of its rank.

use std::cell::RefCell;
use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc_inv;

/// Finite values in rising order, each with its original position.
pub(crate) struct Ranked(Vec<(f64, usize)>);

impl Ranked {
    pub(crate) fn new(values: &[f64]) -> Self {
        let mut sorted: Vec<_> = values.iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Self(sorted)
    }

    /// The distances from the median, ranked.
    pub(crate) fn folded(&self) -> Self {
        let count = self.0.len();
        let median = f64::midpoint(self.0[(count - 1) / 2].0, self.0[count / 2].0);
        let (below, above) = self.0.split_at(count / 2);
        let distance = |&(value, position): &(f64, usize)| ((value - median).abs(), position);
        let mut folded: Vec<_> = below.iter().rev().chain(above).map(distance).collect();
        // These are two rising runs, which the stable sort merges in linear time.
        folded.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(folded)
    }

    /// The normal score of each value, in the original order. Ties share their mean rank.
    pub(crate) fn normal_scores(&self) -> Vec<f64> {
        thread_local! {
            // Every variable of a fit has as many draws, so one table serves them all.
            static TABLE: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
        }
        let count = self.0.len();
        TABLE.with_borrow_mut(|table| {
            if table.len() != 2 * count - 1 {
                *table = scores_by_half_rank(count);
            }
            let mut scores = vec![0.0; count];
            let mut smaller = 0;
            for ties in self.0.chunk_by(|a, b| a.0 == b.0) {
                let score = table[2 * smaller + ties.len() - 1];
                for &(_, position) in ties {
                    scores[position] = score;
                }
                smaller += ties.len();
            }
            scores
        })
    }
}

/// Blom's scores for the ranks 1, 1.5, 2, ... `count`.
fn scores_by_half_rank(count: usize) -> Vec<f64> {
    let score = |rank: f64| -SQRT_2 * erfc_inv(2.0 * (rank - 0.375) / (count as f64 + 0.25));
    (2..=2 * count).map(|twice| score(twice as f64 / 2.0)).collect()
}
