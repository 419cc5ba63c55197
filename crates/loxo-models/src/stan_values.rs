//! Rust's numbers as Stan's.

pub(crate) fn from_one(indices: impl Iterator<Item = usize>) -> Vec<i32> {
    indices.map(|index| index as i32 + 1).collect()
}

pub(crate) fn reals(values: impl Iterator<Item = impl Into<f64>>) -> Vec<f64> {
    values.map(Into::into).collect()
}
