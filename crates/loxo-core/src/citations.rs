//! The works that reports cite.

pub const GUIDELINES: &str = "IUCN Standards and Petitions Committee (2019). Guidelines for Using the \
                          IUCN Red List Categories and Criteria, version 14.";
pub const DIAGNOSTICS: &str = "Vehtari A, Gelman A, Simpson D, Carpenter B, Bürkner P-C (2021). \
                           Rank-normalization, folding, and localization: an improved R-hat for \
                           assessing convergence of MCMC. Bayesian Analysis 16, 667–718.";
pub const JARA: &str = "Winker H, Pacoureau N, Sherley RB. JARA: Just Another Red List Assessment. \
                    https://github.com/Henning-Winker/JARA";
pub const LOO: &str = "Vehtari A, Gelman A, Gabry J (2017). Practical Bayesian model evaluation using \
                   leave-one-out cross-validation and WAIC. Statistics and Computing 27, 1413–1432.";
pub const PNAS_2024: &str = "Edwards CTT, Gobush KS, Maisels F, Balfour D, Taylor R, Wittemyer G \
                             (2024). Survey-based inference of continental African elephant \
                             decline. PNAS 121, e2403816121.";
pub const IUCN_2021: &str = "IUCN (2021). Africa's Elephants (Loxodonta africana and Loxodonta \
                             cyclotis): supplementary material to the Red List assessments.";
