//! What loxo does besides a trend fit: reproducing the papers, calibration, and the analyses that
//! explain a decline. These are users of `loxo-core`.

mod calibrate;
mod explanation;
mod inputs;
mod jobs;
mod longevity;
mod offtake;
mod pike;
mod reproduce;
mod text;

pub use calibrate::{Calibrated, Calibration};
pub use explanation::Explanation;
pub use longevity::LongevityRequest;
pub use offtake::OfftakeRequest;
pub use pike::{PikePlan, PikeRequest, pike_plain_program, pike_program};
pub use reproduce::{Paper, PublishedData, reproduce};
