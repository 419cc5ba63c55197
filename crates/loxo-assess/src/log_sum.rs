//! Sums of numbers that are held as logs.

/// A sum of numbers given as logs. The largest is kept apart, so that extrapolated numbers cannot
/// overflow, and the sum without the largest loses no digits.
#[derive(Clone, Copy)]
pub(crate) struct LogSum {
    largest: f64,
    /// The others, as a multiple of the largest.
    others: f64,
}

impl LogSum {
    pub const EMPTY: Self = Self { largest: f64::NEG_INFINITY, others: 0.0 };

    fn add(&mut self, log: f64) {
        if log > self.largest {
            self.others = (self.others + 1.0) * (self.largest - log).exp();
            self.largest = log;
        } else {
            self.others += (log - self.largest).exp();
        }
    }

    fn total(self) -> f64 {
        self.largest + self.others.ln_1p()
    }

    pub fn without(self, log: f64) -> f64 {
        let part = (log - self.largest).exp();
        self.largest + (self.others + (1.0 - part)).ln()
    }
}

pub(crate) fn add(sums: &mut [LogSum], logs: &[f64]) {
    sums.iter_mut().zip(logs).for_each(|(sum, &log)| sum.add(log));
}

pub(crate) fn totals(sums: &[LogSum]) -> Vec<f64> {
    sums.iter().map(|sum| sum.total()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_of_logs_neither_overflow_nor_lose_the_small_terms() {
        let mut sum = LogSum::EMPTY;
        [900.0, 1000.0, 900.0 + 2.0_f64.ln()].into_iter().for_each(|log| sum.add(log));
        assert_eq!(sum.total(), 1000.0);
        assert!((sum.without(1000.0) - (900.0 + 3.0_f64.ln())).abs() < 1e-12);
    }
}
