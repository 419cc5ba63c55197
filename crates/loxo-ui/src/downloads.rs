//! A result's files for the browser: one at a time, or all in a zip.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::Path;

use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use loxo_run::paths::{fault_on_windows, resolved};
use tokio_util::io::ReaderStream;
use zip::write::{SimpleFileOptions, ZipWriter};

/// A report holds users' text, so it gets an origin of its own, from which the server takes no
/// request that changes anything.
const REPORT_POLICY: &str = "sandbox allow-scripts allow-modals allow-downloads; default-src 'none'; \
    style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'";

pub(crate) fn media_type(name: &str) -> &'static str {
    match name.rsplit_once('.').unzip().1 {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("zip") => "application/zip",
        _ => "application/octet-stream",
    }
}

/// A file of the result, if `name` is one and does not lead out of it.
pub(crate) fn file(result: &Path, name: &str) -> Option<Response> {
    // This comes before the disk is touched: on Windows a path can name a device or a computer.
    let is_downward =
        name.split('/').all(|part| !part.is_empty() && fault_on_windows(part).is_none());
    let path = resolved(&is_downward.then(|| result.join(name))?).ok()?;
    let is_within = path.starts_with(resolved(result).ok()?) && path.is_file();
    Some(streamed(is_within.then(|| File::open(path))?.ok()?, name))
}

/// The whole result, as a zip that unpacks to a folder called `name`.
pub(crate) fn archive(result: &Path, name: &str) -> io::Result<Response> {
    let mut zip = ZipWriter::new(tempfile::tempfile_in(result.parent().unwrap_or(result))?);
    pack(result, name, &mut zip)?;
    let mut file = zip.finish()?;
    file.rewind()?;
    Ok(streamed(file, ".zip"))
}

fn pack(folder: &Path, within: &str, zip: &mut ZipWriter<File>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (name, facts) =
            (format!("{within}/{}", entry.file_name().display()), entry.metadata()?);
        if facts.is_dir() {
            pack(&entry.path(), &name, zip)?;
        } else if facts.is_file() {
            // Most of a result is draws, which hardly shrink.
            let options = SimpleFileOptions::default().compression_level(Some(1));
            zip.start_file(name, options.large_file(facts.len() > 1 << 31))?;
            io::copy(&mut File::open(entry.path())?, zip)?;
        }
    }
    Ok(())
}

fn streamed(file: File, name: &str) -> Response {
    let headers = [
        (header::CONTENT_TYPE, media_type(name)),
        (header::CONTENT_SECURITY_POLICY, REPORT_POLICY),
    ];
    let chunks = ReaderStream::with_capacity(tokio::fs::File::from_std(file), 1 << 16);
    (headers, Body::from_stream(chunks)).into_response()
}
