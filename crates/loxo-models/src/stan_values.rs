//! Rust's numbers as Stan's.

pub(crate) fn from_one(indices: impl Iterator<Item = usize>) -> Vec<i32> {
    indices.map(|index| index as i32 + 1).collect()
}

pub(crate) fn reals(values: impl Iterator<Item = impl Into<f64>>) -> Vec<f64> {
    values.map(Into::into).collect()
}

/// Where each of some runs starts when they are laid end to end, and then where the last ends.
pub(crate) fn run_starts<T>(runs: &[Vec<T>]) -> Vec<i32> {
    let ends = runs.iter().scan(0, |end, run| {
        *end += run.len();
        Some(*end)
    });
    from_one([0].into_iter().chain(ends))
}
