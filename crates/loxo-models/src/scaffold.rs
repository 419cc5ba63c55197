//! The two files with which a user starts a model of their own.

use crate::manifest::FORMAT;
use crate::sources::TEMPLATE_SUFFIX;
use crate::{Model, ModelError};

const BLOCKS: [(&str, &str); 6] = [
    ("extra_functions", "Stan functions"),
    ("extra_data", "More of the data that docs/models.md lists"),
    ("extra_transformed_data", "Values made from the data"),
    ("extra_parameters", "Parameters, which are reported under their own names"),
    ("extra_priors", "Their priors"),
    ("extra_generated_quantities", "Further quantities to report"),
];

impl Model {
    /// The names and contents of the files of a new model `name`, which starts as this one.
    pub fn scaffold(&self, name: &str) -> Result<[(String, String); 2], ModelError> {
        let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_');
        if !is_plain {
            return Err(ModelError::Refused(format!(
                "{name:?} cannot name a model; use letters, digits, - and _, with a letter first"
            )));
        }
        if self.catalogue.names().any(|known| known.eq_ignore_ascii_case(name)) {
            let reason = format!("there is already a model called {name}; choose another name");
            return Err(ModelError::Refused(reason));
        }
        Ok([
            (format!("{name}{TEMPLATE_SUFFIX}"), self.template()),
            (format!("{name}.toml"), self.manifest()),
        ])
    }

    fn template(&self) -> String {
        let mut text = format!(
            "{{% extends {:?} %}}\n\n\
             {{# A term to add to the log of each survey's expected count: a Stan expression of\n   \
             type vector[N], such as \"dip * recent\". Leave it out to add nothing.\n\
             {{% set survey_effect = \"\" %}}\n#}}\n",
            format!("{}{TEMPLATE_SUFFIX}", self.name)
        );
        for (block, purpose) in BLOCKS {
            text += &format!(
                "\n{{# {purpose}. #}}\n{{% block {block} %}}\n{{{{ super() -}}}}\n{{% endblock %}}\n"
            );
        }
        text
    }

    fn manifest(&self) -> String {
        format!(
            "format = {FORMAT}\nextends = {:?}\ndescription = {:?}\n\n\
             # An option for --set, which the template reads as {{{{ prior_dip }}}}:\n\
             # [options.prior_dip]\n# help = \"Prior on the dip\"\n\
             # default = \"normal(0, 1)\"\n# kind = \"prior\"\n\n\
             # What a parameter means, and what its elements are: group, site, covariate or none.\n\
             # [parameters.dip]\n# label = \"The log of the dip\"\n# index = \"group\"\n",
            self.name,
            format!("a variant of {}", self.name)
        )
    }
}
