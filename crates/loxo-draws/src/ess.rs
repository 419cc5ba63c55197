//! Effective sample size by Geyer's initial monotone sequence, over several chains.

use std::cell::OnceCell;

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection};

use crate::describe::{finite, finite_and_varying, mean, variance};

/// The fewest draws of a chain, or of half a chain, that say anything about its autocorrelation.
pub(crate) const MIN_LENGTH: usize = 4;

/// The length of each chain, if `values` is that many equal chains and none is too short.
pub(crate) fn chain_length(values: &[f64], chains: usize) -> Option<usize> {
    let length = values.len().checked_div(chains)?;
    (length >= MIN_LENGTH && length * chains == values.len()).then_some(length)
}

/// The effective sample size for the mean of `values`, with the chains taken as they are.
pub(crate) fn ess(values: &[f64], chains: usize) -> Option<f64> {
    let length = chain_length(values, chains)?;
    if !finite_and_varying(values) {
        return None;
    }
    let correlation = Autocorrelation::new(values, length)?;

    // Lags go in pairs, an even one and the next, for as long as a pair's sum is positive.
    let mut lag = 0;
    let (mut even, mut odd) = (1.0, correlation.at(1));
    let mut last_pair = [even, odd];
    let mut earlier_pairs = 0.0;
    while lag + 5 < length && even + odd > 0.0 {
        let ceiling = last_pair[0] + last_pair[1];
        earlier_pairs += ceiling;
        lag += 2;
        (even, odd) = (correlation.at(lag), correlation.at(lag + 1));
        last_pair = match even + odd {
            sum if sum < 0.0 => [0.0; 2],
            sum if sum > ceiling => [ceiling / 2.0; 2],
            _ => [even, odd],
        };
    }
    // The last even lag steadies the estimate for antithetic chains.
    let time = -1.0 + 2.0 * (earlier_pairs + last_pair[0]) + even.max(0.0);
    let total = values.len() as f64;
    finite(total / time.max(1.0 / total.log10()))
}

/// Autocorrelations pooled over chains. Chains that mix need only a few lags, which are quickest
/// computed one by one. A Fourier transform gives the rest, so that stuck chains do not take
/// quadratic time.
struct Autocorrelation {
    centred: Vec<f64>,
    length: usize,
    within: f64,
    pooled: f64,
    all_products: OnceCell<Vec<f64>>,
}

impl Autocorrelation {
    const DIRECT_LAGS: usize = 64;

    fn new(values: &[f64], length: usize) -> Option<Self> {
        let means: Vec<f64> = values.chunks(length).map(mean).collect();
        let mut centred = Vec::with_capacity(values.len());
        for (chain, mean) in values.chunks(length).zip(&means) {
            centred.extend(chain.iter().map(|value| value - mean));
        }
        let squares = dot(&centred, &centred);
        let within = squares / (values.len() - means.len()) as f64;
        let between = if means.len() > 1 { variance(&means) } else { 0.0 };
        let pooled = squares / values.len() as f64 + between;
        let all_products = OnceCell::new();
        pooled.is_normal().then_some(Self { centred, length, within, pooled, all_products })
    }

    fn at(&self, lag: usize) -> f64 {
        let products = if lag < Self::DIRECT_LAGS {
            let chains = self.centred.chunks(self.length);
            chains.map(|chain| dot(&chain[..self.length - lag], &chain[lag..])).sum()
        } else {
            self.all_products.get_or_init(|| self.products_at_every_lag())[lag]
        };
        1.0 - (self.within - products / self.centred.len() as f64) / self.pooled
    }

    fn products_at_every_lag(&self) -> Vec<f64> {
        // Padding with zeros keeps the end of a chain from wrapping round to its start.
        let padded = (2 * self.length).next_power_of_two();
        let transform = Radix4::new(padded, FftDirection::Forward);
        let mut power = vec![Complex64::ZERO; padded];
        for chain in self.centred.chunks(self.length) {
            let mut spectrum: Vec<Complex64> = chain.iter().map(Complex64::from).collect();
            spectrum.resize(padded, Complex64::ZERO);
            transform.process(&mut spectrum);
            power.iter_mut().zip(spectrum).for_each(|(sum, term)| *sum += term.norm_sqr());
        }
        // The power is real and symmetric, so its forward and inverse transforms are the same.
        transform.process(&mut power);
        power[..self.length].iter().map(|sum| sum.re / padded as f64).collect()
    }
}

/// The dot product of equally long slices, in four sums so that it can be vectorised.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in left.iter().zip(right) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum();
    sums.iter().sum::<f64>() + rest
}
