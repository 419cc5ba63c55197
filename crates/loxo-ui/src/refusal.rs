//! Why the server did not do what the page asked.

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Serialize;

/// A reason for the page to show.
#[derive(Debug, Serialize)]
pub struct Refusal {
    #[serde(skip)]
    status: StatusCode,
    message: String,
    /// The flag whose value is at fault, without its dashes.
    flag: Option<String>,
}

impl Refusal {
    /// For something that the user can mend, perhaps in the field of one `flag`.
    pub fn of_input(message: impl Into<String>, flag: Option<String>) -> Self {
        Self { flag, ..Self::new(StatusCode::UNPROCESSABLE_ENTITY, message) }
    }

    pub(crate) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), flag: None }
    }

    pub(crate) fn not_found() -> Self {
        Self::new(StatusCode::NOT_FOUND, "there is nothing at this address")
    }

    pub(crate) fn failed(error: impl std::fmt::Display) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, error.to_string())
    }
}

impl From<loxo_core::Error> for Refusal {
    fn from(error: loxo_core::Error) -> Self {
        if error.is_usage() { Self::of_input(error.to_string(), None) } else { Self::failed(error) }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.status, Json(self)).into_response()
    }
}
