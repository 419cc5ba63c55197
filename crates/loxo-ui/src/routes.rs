//! What is at each address under the token. Only the page uses these, so they may change.

use std::sync::Arc;

use axum::body::{Body, HttpBody, to_bytes};
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post, put};
use axum::{Json, Router, middleware};
use include_dir::{Dir, include_dir};
use loxo_core::{CancellationToken, Request, Session};
use serde_json::{Value, json};

use crate::Refusal;
use crate::case::{Case, Cases, MOST_MEGABYTES};
use crate::command::{CommandLine, Form};
use crate::downloads;
use crate::guard::{self, Guard};
use crate::preview::Preview;
use crate::run::{Stage, Status};

static PAGE: Dir = include_dir!("$CARGO_MANIFEST_DIR/page");
const EXAMPLE: &str = include_str!("../../../data/example.csv");

pub(crate) struct App {
    pub session: Session,
    pub command_line: Box<dyn CommandLine>,
    pub cases: Cases,
    pub stop: CancellationToken,
}

type Shared = State<Arc<App>>;
type Reply<T> = Result<T, Refusal>;

pub(crate) fn all(app: Arc<App>, guard: Arc<Guard>) -> Router {
    let routes = Router::new()
        .route("/", get(async || asset("index.html")))
        .route("/page/{name}", get(async |Path(name): Path<String>| asset(&name)))
        .route("/simulated-example.csv", get(([(header::CONTENT_TYPE, "text/csv")], EXAMPLE)))
        .route("/settings", get(settings))
        .route("/cases", post(async |State(app): Shared| app.cases.add().map(Json)))
        .route("/cases/{case}/files/{name}", put(upload))
        .route("/cases/{case}/preview", post(preview))
        .route("/cases/{case}/command", post(command))
        .route("/cases/{case}/run", get(status).post(start).delete(cancel))
        .route("/cases/{case}/result.zip", get(archive))
        .route("/cases/{case}/result/{*name}", get(result_file));
    Router::new()
        .nest(&guard.root(), routes.with_state(app))
        .fallback(async || Refusal::not_found())
        .layer(middleware::from_fn_with_state(guard, guard::check))
}

fn asset(name: &str) -> Reply<Response> {
    let file = PAGE.get_file(name).ok_or_else(Refusal::not_found)?;
    Ok(([(header::CONTENT_TYPE, downloads::media_type(name))], file.contents()).into_response())
}

async fn settings(State(app): Shared) -> Json<Value> {
    Json(json!({ "flags": app.command_line.flags(), "most_megabytes": MOST_MEGABYTES }))
}

async fn upload(
    State(app): Shared,
    Path((case, name)): Path<(usize, String)>,
    body: Body,
) -> Reply<Json<()>> {
    let (case, limit) = (app.cases.get(case)?, MOST_MEGABYTES * 1_000_000);
    let too_large = || {
        let message = format!("{name} did not arrive whole; a file may have {MOST_MEGABYTES} MB");
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    };
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    let bytes = to_bytes(body, limit).await.map_err(|_| too_large())?;
    let _reservation = case.reserve().await?;
    apart(move || case.store(&name, &bytes)).await.map(Json)
}

impl App {
    fn request(&self, case: &Case, form: Form) -> Reply<Request> {
        case.confine(self.command_line.request(&form.words())?)
    }
}

async fn preview(
    State(app): Shared,
    Path(case): Path<usize>,
    Json(form): Json<Form>,
) -> Reply<Json<Preview>> {
    let request = app.request(&*app.cases.get(case)?, form)?;
    apart(|| Ok(Preview::of(request)?)).await.map(Json)
}

async fn command(
    State(app): Shared,
    Path(case): Path<usize>,
    Json(form): Json<Form>,
) -> Reply<Json<String>> {
    Ok(Json(app.request(&*app.cases.get(case)?, form)?.command))
}

async fn start(
    State(app): Shared,
    Path(case): Path<usize>,
    Json(form): Json<Form>,
) -> Reply<Json<Status>> {
    let case = app.cases.get(case)?;
    let request = app.request(&case, form)?;
    let run = case.start(app.session.clone(), request, app.stop.child_token()).await?;
    Ok(Json(run.status().clone()))
}

async fn status(State(app): Shared, Path(case): Path<usize>) -> Reply<Json<Option<Status>>> {
    Ok(Json(app.cases.get(case)?.run().map(|run| run.status().clone())))
}

async fn cancel(State(app): Shared, Path(case): Path<usize>) -> Reply<Json<()>> {
    app.cases.get(case)?.run().inspect(|run| run.cancel());
    Ok(Json(()))
}

/// The name of the case's result. An earlier result is not served in place of a run that has none.
fn finished(case: &Case) -> Reply<String> {
    let status = case.run().map(|run| run.status().clone());
    let status = status.filter(|status| matches!(status.stage, Stage::Finished { .. }));
    status.map(|status| status.name).ok_or_else(Refusal::not_found)
}

async fn archive(State(app): Shared, Path(case): Path<usize>) -> Reply<Response> {
    let case = app.cases.get(case)?;
    let _reservation = case.reserve().await?;
    let name = finished(&case)?;
    apart(move || downloads::archive(&case.result(), &name).map_err(Refusal::failed)).await
}

async fn result_file(
    State(app): Shared,
    Path((case, name)): Path<(usize, String)>,
) -> Reply<Response> {
    let case = app.cases.get(case)?;
    finished(&case)?;
    downloads::file(&case.result(), &name).ok_or_else(Refusal::not_found)
}

/// Does slow work on another thread, so that the page can still watch and cancel.
async fn apart<T: Send + 'static>(work: impl FnOnce() -> Reply<T> + Send + 'static) -> Reply<T> {
    tokio::task::spawn_blocking(work).await.map_err(Refusal::failed)?
}
