//! Generation length without a life table: from the age at first breeding and adult survival.

use std::path::Path;

use loxo_core::Error;
use loxo_schema::{Bounds, GenerationLength};

use super::LongevityRequest;
use crate::Explanation;
use crate::inputs::Inputs;

const METHOD: &str = "Generation length is the age at first breeding plus 1 / adult mortality, \
    as the Red List Guidelines allow where there is no life table. It takes survival and \
    fecundity to be the same at every adult age, and so is too long for animals that age. Use \
    rates from before any poaching or other disturbance.";

impl LongevityRequest {
    pub(super) fn of_survival(&self, age: Bounds, survival: Bounds) -> Result<Explanation, Error> {
        let length = GenerationLength::from_survival(age, survival).map_err(Error::Usage)?;
        let inputs = Inputs::new(Path::new(""), &self.reading, &[])?;
        let mut explanation = Explanation::new("longevity", "Generation length", inputs, self);
        let page = &mut explanation.page;
        page.subject = format!(
            "With first breeding at {age} years, and a yearly adult survival of {survival}"
        );
        let flag = length.to_string().replace(" to ", "-");
        page.answer =
            vec![format!("The generation length is {length} years: --generation-length {flag}")];
        page.methods = vec![METHOD.to_owned()];
        explanation.estimate("generation_length", "all", length.of_draw(0));
        explanation.summary["generation_length"] = serde_json::json!(length);
        Ok(explanation)
    }
}
