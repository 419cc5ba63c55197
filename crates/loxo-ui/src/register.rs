//! Things that the page refers to by number.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Refusal;

/// Numbers start at 1, and none is used twice.
pub(crate) struct Register<T>(Mutex<Vec<Arc<T>>>);

impl<T> Register<T> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    /// `make` is given the number.
    pub fn add(&self, make: impl FnOnce(usize) -> T) -> (usize, Arc<T>) {
        let mut all = locked(&self.0);
        let made = Arc::new(make(all.len() + 1));
        all.push(made.clone());
        (all.len(), made)
    }

    pub fn get(&self, number: usize) -> Result<Arc<T>, Refusal> {
        let found = number.checked_sub(1).and_then(|at| locked(&self.0).get(at).cloned());
        found.ok_or_else(Refusal::not_found)
    }

    pub fn all(&self) -> Vec<Arc<T>> {
        locked(&self.0).clone()
    }
}

pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
