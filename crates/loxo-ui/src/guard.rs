//! Who may talk to the server: the page that was opened with its token, and nothing else.
//!
//! The token keeps out other users of the computer. The Host header keeps out a web site that points
//! its own name at 127.0.0.1, and the Origin header one that posts to it. The token is in the path and
//! not in a cookie, since a browser sends cookies to every port.

use std::sync::{Arc, Mutex, PoisonError};

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use loxo_run::files::hex;

const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self' data:; connect-src 'self'; frame-src 'self'; base-uri 'none'; \
    form-action 'none'; frame-ancestors 'none'";

pub(crate) struct Guard {
    port: u16,
    token: String,
    /// Leads to the token, once.
    ticket: Mutex<Option<String>>,
}

impl Guard {
    pub fn new(port: u16) -> Self {
        Self { port, token: secret(), ticket: Mutex::default() }
    }

    pub fn root(&self) -> String {
        format!("/{}/", self.token)
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}{}", self.port, self.root())
    }

    pub fn address_for_one_use(&self) -> String {
        let mut ticket = self.ticket.lock().unwrap_or_else(PoisonError::into_inner);
        format!("http://127.0.0.1:{}/{}", self.port, ticket.insert(secret()))
    }

    fn takes_ticket(&self, given: &str) -> bool {
        let mut ticket = self.ticket.lock().unwrap_or_else(PoisonError::into_inner);
        ticket.take_if(|ticket| is_same_secret(ticket, given)).is_some()
    }

    fn is_from_this_page(&self, method: &Method, headers: &HeaderMap) -> bool {
        let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let host = text(header::HOST).unwrap_or_default();
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        let is_here = matches!(name, "127.0.0.1" | "localhost") && port == self.port.to_string();
        is_here
            && match text(header::ORIGIN) {
                Some(origin) => origin.strip_prefix("http://") == Some(host),
                // A browser states the origin of every request that could change something.
                None => method.is_safe(),
            }
    }
}

pub(crate) async fn check(
    State(guard): State<Arc<Guard>>,
    request: Request,
    next: Next,
) -> Response {
    let path = request.uri().path().trim_start_matches('/');
    let (first, is_bare) = path.split_once('/').map_or((path, true), |(first, _)| (first, false));
    let has_token = is_same_secret(&guard.token, first);
    let forbid = |why: &'static str| (StatusCode::FORBIDDEN, why).into_response();
    let mut response = if !guard.is_from_this_page(request.method(), request.headers()) {
        forbid("loxo answers only its own page, on this computer.")
    } else if has_token && !is_bare {
        next.run(request).await
    } else if has_token || guard.takes_ticket(first) {
        Redirect::to(&guard.root()).into_response()
    } else {
        forbid("Open the whole address that `loxo ui` printed. It changes at each start.")
    };
    let defaults = [
        (header::CONTENT_SECURITY_POLICY, PAGE_POLICY),
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    for (name, value) in defaults {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

/// 128 bits from a cryptographic generator that the system seeds.
fn secret() -> String {
    hex(&rand::random::<[u8; 16]>())
}

/// Takes as long wherever the two differ.
fn is_same_secret(secret: &str, given: &str) -> bool {
    let differences = secret.bytes().zip(given.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
    secret.len() == given.len() && differences == 0
}
