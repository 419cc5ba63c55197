//! What is at each address under the token. Only the page uses these, so they may change.

use std::path::PathBuf;
use std::sync::Arc;

use axum::body::{Body, HttpBody, to_bytes};
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post, put};
use axum::{Json, Router, middleware};
use include_dir::{Dir, include_dir};
use loxo_core::{CancellationToken, Request, Session};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Refusal;
use crate::command::{CommandLine, Form};
use crate::downloads;
use crate::guard::{self, Guard};
use crate::preview::Preview;
use crate::register::Register;
use crate::run::{Run, Status};
use crate::uploads::{MOST_MEGABYTES, Uploads};

static PAGE: Dir = include_dir!("$CARGO_MANIFEST_DIR/page");
const EXAMPLE: &str = include_str!("../../../data/example.csv");

pub(crate) struct App {
    pub session: Session,
    pub command_line: Box<dyn CommandLine>,
    pub folder: PathBuf,
    pub sets: Register<Uploads>,
    pub runs: Register<Run>,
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
        .route("/sets", post(new_set))
        .route("/sets/{set}/files/{name}", put(upload))
        .route("/sets/{set}/preview", post(preview))
        .route("/sets/{set}/command", post(command))
        .route("/sets/{set}/runs", post(start))
        .route("/runs/{run}", get(status).delete(cancel))
        .route("/runs/{run}/result.zip", get(archive))
        .route("/runs/{run}/result/{*name}", get(result_file));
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

/// The set that a new one mends, and the files that it keeps from there.
#[derive(Default, Deserialize)]
#[serde(default)]
struct NewSet {
    earlier: Option<usize>,
    keep: Vec<String>,
}

async fn new_set(State(app): Shared, Json(new): Json<NewSet>) -> Reply<Json<usize>> {
    let earlier = new.earlier.map(|number| app.sets.get(number)).transpose()?;
    let folder = |number: usize| app.folder.join(number.to_string());
    let (number, set) = app.sets.add(|number| Uploads::new(folder(number), earlier.as_deref()));
    if let Some(earlier) = earlier {
        apart(move || new.keep.iter().try_for_each(|name| set.copy_from(&earlier, name))).await?;
    }
    Ok(Json(number))
}

async fn upload(
    State(app): Shared,
    Path((set, name)): Path<(usize, String)>,
    body: Body,
) -> Reply<Json<()>> {
    let (set, limit) = (app.sets.get(set)?, MOST_MEGABYTES * 1_000_000);
    let too_large = || {
        let message = format!("{name} did not arrive whole; a file may have {MOST_MEGABYTES} MB");
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    };
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    let bytes = to_bytes(body, limit).await.map_err(|_| too_large())?;
    apart(move || set.store(&name, &bytes)).await.map(Json)
}

impl App {
    fn request(&self, set: usize, form: Form) -> Reply<Request> {
        self.sets.get(set)?.confine(self.command_line.request(&form.words())?)
    }
}

async fn preview(
    State(app): Shared,
    Path(set): Path<usize>,
    Json(form): Json<Form>,
) -> Reply<Json<Preview>> {
    let request = app.request(set, form)?;
    apart(|| Ok(Preview::of(request)?)).await.map(Json)
}

async fn command(
    State(app): Shared,
    Path(set): Path<usize>,
    Json(form): Json<Form>,
) -> Reply<Json<String>> {
    Ok(Json(app.request(set, form)?.command))
}

async fn start(
    State(app): Shared,
    Path(set): Path<usize>,
    Json(form): Json<Form>,
) -> Reply<Json<usize>> {
    let (request, result) = (app.request(set, form)?, app.sets.get(set)?.result.clone());
    let (reservation, cancel) = (result.reserve()?, app.stop.child_token());
    let (number, run) = app.runs.add(|number| Run::new(number, &request, result, cancel));
    tokio::spawn(run.assess(app.session.clone(), request, reservation));
    Ok(Json(number))
}

async fn status(State(app): Shared, Path(run): Path<usize>) -> Reply<Json<Status>> {
    Ok(Json(app.runs.get(run)?.status().clone()))
}

async fn cancel(State(app): Shared, Path(run): Path<usize>) -> Reply<Json<()>> {
    app.runs.get(run)?.cancel();
    Ok(Json(()))
}

async fn archive(State(app): Shared, Path(run): Path<usize>) -> Reply<Response> {
    let run = app.runs.get(run)?;
    apart(move || {
        let (_held, name) = (run.hold_result()?, run.status().name.clone());
        downloads::archive(&run.result.path, &name).map_err(Refusal::failed)
    })
    .await
}

async fn result_file(
    State(app): Shared,
    Path((run, name)): Path<(usize, String)>,
) -> Reply<Response> {
    let run = app.runs.get(run)?;
    let _held = run.hold_result()?;
    downloads::file(&run.result.path, &name).ok_or_else(Refusal::not_found)
}

/// Does slow work on another thread, so that the page can still watch and cancel.
async fn apart<T: Send + 'static>(work: impl FnOnce() -> Reply<T> + Send + 'static) -> Reply<T> {
    tokio::task::spawn_blocking(work).await.map_err(Refusal::failed)?
}
