//! A program's draws, read as the counts that it expects.

use loxo_draws::Draws;
use loxo_models::Design;

use crate::AssessError;
use crate::curves::Curves;
use crate::outputs::Outputs;

pub(crate) struct Posterior<'a> {
    pub design: &'a Design,
    pub outputs: Outputs<'a>,
    curves: Curves<'a>,
}

impl<'a> Posterior<'a> {
    /// Fails if the draws lack the outputs that the model's manifest implies.
    pub fn new(design: &'a Design, draws: &'a Draws) -> Result<Self, AssessError> {
        let outputs = Outputs(draws);
        if !design.spec.gives_numbers() {
            outputs.required_vector("log_expected_trend", design.groups.len())?;
        }
        if design.spec.is_random_walk() {
            outputs.required_vector("site_drift", design.sites.len())?;
            outputs.required_vector("sigma", design.groups.len())?;
        }
        for scale in ["sigma", "sigma_shared", "sigma_year", "clumping"]
            .into_iter()
            .filter(|_| design.spec.is_pooled())
        {
            outputs.required_vector(scale, design.groups.len())?;
        }
        Ok(Self { design, outputs, curves: Curves::new(design, outputs)? })
    }

    /// The draws of the power of area in a site's counts, if the model estimates one.
    pub fn area_power(&self, site: usize) -> Option<&'a [f64]> {
        let (name, groups) = (self.design.area_power()?, self.design.groups.len());
        // A vector of any other length is not by group.
        let is_by_group = self.outputs.element(name, groups - 1).is_some()
            && self.outputs.element(name, groups).is_none();
        let by_group =
            || self.outputs.element(name, self.design.sites[site].group).filter(|_| is_by_group);
        self.outputs.0.get(name).or_else(by_group)
    }

    /// The centre of the likelihood for a survey of `area`: a negative binomial's log mean, or a
    /// log-normal's log median.
    pub fn log_count(&self, site: usize, year: i32, area: f64) -> Vec<f64> {
        let (mut logs, log_area) = (self.curves.at(site, year), area.ln());
        match self.area_power(site) {
            Some(power) => logs.iter_mut().zip(power).for_each(|(log, p)| *log += p * log_area),
            None if self.design.spec.gives_numbers() => {
                logs.iter_mut().for_each(|log| *log += log_area)
            }
            None => {}
        }
        logs
    }
}
