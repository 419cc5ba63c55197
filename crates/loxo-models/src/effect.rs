//! A coefficient of a method or a covariate, with what it multiplies.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// It is left out of the trend, and numbers are as the commonest method would count them.
    Method,
    /// It is left out of the trend, and a site's numbers are at its own mean of it.
    Condition,
    /// It is the same in all of a site's surveys, and moves that site's rate.
    Trait,
}

/// One coefficient.
#[derive(Clone, Debug)]
pub(crate) struct Effect {
    pub group: usize,
    pub name: String,
    pub kind: Kind,
    /// Its prior SD. That of a method is fitted.
    pub sd: f64,
    /// What it multiplies: by survey, less its site's mean; or for a trait by site, less the group's.
    pub values: Vec<(usize, f64)>,
    /// For a method, the share of each site's surveys that used it.
    pub usual: Vec<(usize, f64)>,
}
