//! `reproduce` without `--data`, against a server on this machine.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::PathBuf;
use std::{fs, thread};

use crate::support::{Project, Run};

/// Serves `requests` files of `folder`, or the same wrong bytes for each, and then closes.
fn serve(folder: Option<PathBuf>, requests: usize) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().take(requests).map(Result::unwrap) {
            let lines = BufReader::new(&stream).lines().map(Result::unwrap);
            let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
            let name = request[0].split(' ').nth(1).unwrap().trim_start_matches('/');
            let body =
                folder.as_ref().map_or(b"<html>".to_vec(), |f| fs::read(f.join(name)).unwrap());
            let head = format!(
                "HTTP/1.1 200 OK\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                body.len()
            );
            stream.write_all(&[head.into_bytes(), body].concat()).unwrap();
        }
    });
    url
}

/// Asks for an engine that is absent, so that it stops as soon as it has the data.
fn reproduce(project: &Project, url: &str) -> Run {
    let mut command = project.command("reproduce iucn --engine cmdstan --out out");
    Run::of(
        command.env("LOXO_DATA_URL", url).env("LOXO_CACHE", "cache").env("NO_PROXY", "127.0.0.1"),
    )
}

#[test]
fn the_data_are_downloaded_once() {
    let Some(folder) = loxo_testkit::published("pnas") else { return };
    let (project, url) = (Project::new(), serve(Some(folder.clone()), 4));
    reproduce(&project, &url).says("Downloading").says("no CmdStan");
    assert!(!reproduce(&project, &url).says("no CmdStan").stderr.contains("Downloading"));
    let cached = fs::read_dir(project.path("cache/data")).unwrap().next().unwrap().unwrap().path();
    let [ours, theirs] =
        [cached, folder].map(|folder| fs::read(folder.join("survey_area.csv")).unwrap());
    assert!(ours == theirs);
}

#[test]
fn a_wrong_file_is_refused_and_not_kept() {
    let project = Project::new();
    reproduce(&project, &serve(None, 1)).exits(1).says("checksum");
    assert!(!project.path("cache/data").exists());
}

#[test]
fn offline_or_given_an_empty_folder_it_names_the_files_to_get() {
    let project = Project::new();
    let offline = reproduce(&project, &serve(None, 0)).exits(1);
    for run in [offline, project.run("reproduce pnas --data empty --out out").exits(2)] {
        run.says("--data").says("reg_data_global.csv").says("survey_area.csv");
    }
}
