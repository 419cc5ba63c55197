//! `loxo ui`: the journey and the guards in Chromium, and requests that no browser would send.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::PathBuf;
use std::process::Command;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::processes::{Background, until};
use crate::support::{Project, Run};

const ESTIMATES: &str = "year,count\n1961,20000\n1981,14000\n";
const ARITHMETIC: [&str; 4] = ["--pattern", "linear", "--generation-length", "20"];

struct Ui {
    server: Background,
    project: Project,
    address: String,
}

impl Ui {
    /// Its temporary folder is `tmp`, in the project.
    fn start(flags: &str, project: Project) -> Self {
        fs::create_dir(project.path("tmp")).unwrap();
        let mut command = project.command(&format!("ui {flags}"));
        let path = format!("{}:{}", project.path("bin").display(), std::env::var("PATH").unwrap());
        command.env("TMPDIR", project.path("tmp")).env("PATH", path);
        let server = Background::start(command);
        let is_address = |line: &&str| line.starts_with("http") && line.ends_with('/');
        let address =
            until("an address", || server.said().lines().find(is_address).map(str::to_owned));
        Self { server, project, address }
    }

    /// With one set of files, which has `counts.csv`.
    fn with_counts(counts: &str) -> Self {
        let ui = Self::start("--no-open", Project::new());
        assert_eq!(ui.send("POST", "sets", "{}"), (200, "1".into()));
        assert_eq!(ui.send("PUT", "sets/1/files/counts.csv", counts).0, 200);
        ui
    }

    fn host(&self) -> &str {
        self.address.split('/').nth(2).unwrap()
    }

    fn root(&self) -> String {
        format!("/{}/", self.address.split('/').nth(3).unwrap())
    }

    fn folder(&self) -> PathBuf {
        fs::read_dir(self.project.path("tmp")).unwrap().next().unwrap().unwrap().path()
    }

    /// The status and all the rest of the response, headers included.
    fn exchange(&self, line: &str, headers: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(self.host()).unwrap();
        write!(stream, "{line} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n{body}").unwrap();
        let mut response = Vec::new();
        stream.read_to_end(&mut response).unwrap();
        let response = String::from_utf8_lossy(&response);
        (response[9..12].parse().unwrap(), response.into())
    }

    fn own_headers(&self, length: usize) -> String {
        let host = self.host();
        format!(
            "Host: {host}\r\nOrigin: http://{host}\r\nContent-Type: application/json\r\n\
             Content-Length: {length}\r\n"
        )
    }

    /// As the page sends it. Gives the status and the body.
    fn send(&self, method: &str, path: &str, body: &str) -> (u16, String) {
        let line = format!("{method} {}{path}", self.root());
        let (status, response) = self.exchange(&line, &self.own_headers(body.len()), body);
        (status, response.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn run(&self, file: &str, flags: &[&str]) -> (u16, String) {
        self.send("POST", "sets/1/runs", &json!({ "files": [file], "flags": flags }).to_string())
    }

    fn end_of_run(&self, run: u32) -> Value {
        until("the run to end", || {
            let status: Value = self.send("GET", &format!("runs/{run}"), "").1.parse().unwrap();
            (status["stage"] != "running").then_some(status)
        })
    }

    /// Runs a script of `tests/browser`. `None` if there is nothing to run it with.
    fn in_chromium(&self, script: &str) -> Option<()> {
        let chromium = Command::new("chromium").arg("--version").output().ok();
        loxo_testkit::required(chromium, "chromium on PATH")?;
        let script = loxo_testkit::workspace().join("crates/loxo/tests/browser").join(script);
        let mut python = Command::new(loxo_testkit::python()?);
        Run::of(python.arg("-B").arg(script).arg(&self.address).arg(self.project.path("")))
            .succeeds();
        Some(())
    }
}

#[test]
fn the_journey_gives_the_result_of_the_command_that_it_shows() {
    let ui = Ui::start("--no-open", Project::new());
    let Some(()) = ui.in_chromium("journey.py") else { return };
    let (project, shown) = (&ui.project, ui.project.read("command.txt"));
    let loxo = project.command("");
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("loxo() {{ \"$0\" \"$@\"; }}; {shown}")]).arg(loxo.get_program());
    for (name, value) in loxo.get_envs() {
        shell.env(name, value.unwrap_or_default());
    }
    Run::of(shell.current_dir(project.path(""))).succeeds();
    for file in ["summary.json", "listing.csv", "totals.csv", "audit.csv"] {
        let typed = format!("Colonies d'été-assessment/{file}");
        assert_eq!(project.read(&format!("downloaded/{typed}")), project.read(&typed), "{file}");
    }
}

#[test]
fn a_browser_gets_nowhere_from_another_site_or_name() {
    let ui = Ui::start("--no-open", Project::new());
    let Some(()) = ui.in_chromium("guards.py") else { return };
    assert!(!ui.folder().join("1/escaped.csv").exists());
}

#[test]
fn it_listens_on_loopback_alone_and_needs_its_token_host_and_origin() {
    let ui = Ui::with_counts(ESTIMATES);
    ui.run("counts.csv", &ARITHMETIC);
    let (host, root) = (ui.host(), ui.root());
    let port: u16 = host.split_once(':').unwrap().1.parse().unwrap();
    let sockets = fs::read_to_string("/proc/net/tcp").unwrap();
    assert!(sockets.contains(&format!(" 0100007F:{port:04X} 00000000:0000 0A ")), "{sockets}");

    let here = format!("Host: {host}\r\n");
    let cases = [
        (format!("GET {root}"), here.clone(), 200),
        ("GET /".into(), here.clone(), 403),
        ("GET /page/main.js".into(), here.clone(), 403),
        (format!("GET {}/", &root[..root.len() - 2]), here.clone(), 403),
        (format!("GET {root}"), String::new(), 403),
        (format!("GET {root}"), format!("Host: example.test:{port}\r\n"), 403),
        (format!("GET {root}"), format!("Host: localhost.example.test:{port}\r\n"), 403),
        (format!("GET {root}"), "Host: 127.0.0.1\r\n".into(), 403),
        (format!("GET {root}"), format!("{here}Origin: http://example.test\r\n"), 403),
        (format!("DELETE {root}runs/1"), here.clone(), 403),
        (format!("DELETE {root}runs/1"), format!("{here}Origin: null\r\n"), 403),
        (format!("DELETE {root}runs/1"), format!("{here}Origin: http://127.0.0.1:1\r\n"), 403),
        (format!("DELETE {root}runs/1"), format!("{here}Origin: http://{host}\r\n"), 200),
    ];
    for (line, headers, expected) in cases {
        let (status, response) = ui.exchange(&line, &headers, "");
        assert_eq!(status, expected, "{line}\n{headers}");
        assert!(!response.contains(&root), "{response}");
    }
    assert_ne!(Ui::start("--no-open", Project::new()).root(), root);
}

#[test]
fn uploads_and_flags_name_no_path_and_no_template() {
    let ui = Ui::with_counts(ESTIMATES);
    let long = "a".repeat(300);
    for name in [
        "..",
        "%2E%2E%2Fa.csv",
        "%2Fa.csv",
        "..%5Ca.csv",
        "a%00.csv",
        "-",
        "counts.csv",
        "Counts.csv",
        &long,
    ] {
        assert_eq!(ui.send("PUT", &format!("sets/1/files/{name}"), "x").0, 422, "{name}");
    }
    let line = format!("PUT {}sets/1/files/huge.csv", ui.root());
    assert_eq!(ui.exchange(&line, &ui.own_headers(200_000_001), "").0, 413);
    assert_eq!(fs::read_dir(ui.folder().join("1/files")).unwrap().count(), 1);

    ui.project.write("private.csv", ESTIMATES);
    let private = ui.project.path("private.csv");
    let settings: Value = ui.send("GET", "settings", "").1.parse().unwrap();
    let of_files = settings["flags"].as_array().unwrap().iter().filter(|of| of["kind"] == "file");
    let flags =
        Vec::from_iter(of_files.map(|flag| format!("--{}", flag["name"].as_str().unwrap())));
    assert!(flags.contains(&"--weights".into()));
    for path in [private.to_str().unwrap(), "private.csv", "../../../../private.csv", "-", "~"] {
        let beside = flags.iter().map(|flag| ui.run("counts.csv", &[flag, path]));
        for (status, said) in beside.chain([ui.run(path, &[]), ui.run("counts.csv", &[path])]) {
            assert!(status == 422 && said.contains("not a file that you gave"), "{path}: {said}");
        }
    }
    let copy = json!({ "earlier": 1, "keep": [private] }).to_string();
    assert_eq!(ui.send("POST", "sets", &copy).0, 422);
    for flag in ["--templates", "--out", "--model"] {
        let (status, said) = ui.run("counts.csv", &[flag, "counts.csv"]);
        assert!(status == 422 && said.contains("unexpected argument"), "{flag}: {said}");
    }
}

#[test]
fn a_run_serves_its_own_result_and_nothing_outside_it() {
    let ui = Ui::with_counts(ESTIMATES);
    assert_eq!(ui.run("counts.csv", &ARITHMETIC).0, 200);
    assert_eq!(ui.end_of_run(1)["stage"], "finished");
    ui.project.write("private.txt", "not for the page");
    let private = ui.project.path("private.txt");
    symlink(&private, ui.folder().join("1/assessment/link.txt")).unwrap();
    let get = |name: &str| ui.send("GET", &format!("runs/1/{name}"), "");

    assert_eq!(get("result/report.html").0, 200);
    let (status, zip) = get("result.zip");
    assert!(
        status == 200 && zip.contains("counts-assessment/report.html") && !zip.contains("link")
    );
    let absolute = private.to_str().unwrap().replace('/', "%2F").replace(' ', "%20");
    for name in ["link.txt", "../files/counts.csv", "..%2Ffiles%2Fcounts.csv", &absolute, "figures"]
    {
        assert_eq!(get(&format!("result/{name}")).0, 404, "{name}");
    }
    assert_eq!(ui.send("GET", "page/..%2FCargo.toml", "").0, 404);

    assert_eq!(ui.run("counts.csv", &["--pattern", "linear", "--to", "1800"]).0, 200);
    assert_eq!(ui.end_of_run(2)["stage"], "failed");
    assert_eq!(ui.send("GET", "runs/2/result/report.html", "").0, 404);
    assert_eq!(get("result/report.html").0, 200);

    // As from a second tab, whose result takes the same folder.
    ui.send("POST", "sets", r#"{"earlier": 1, "keep": ["counts.csv"]}"#);
    ui.send(
        "POST",
        "sets/2/runs",
        &json!({"files": ["counts.csv"], "flags": ARITHMETIC}).to_string(),
    );
    assert_eq!(ui.end_of_run(3)["stage"], "finished");
    assert_eq!([get("result/report.html").0, get("result.zip").0], [404, 404]);
}

#[test]
fn stopping_it_stops_the_chains_and_deletes_the_uploads() {
    let ui = Ui::with_counts(include_str!("../../../../data/example.csv"));
    assert_eq!(fs::metadata(ui.folder()).unwrap().permissions().mode() & 0o777, 0o700);
    assert_eq!(ui.run("counts.csv", &["--warmup", "1000000"]).0, 200);
    until("a chain", || ui.project.chains().pop());
    assert_eq!(ui.run("counts.csv", &[]).0, 409);
    ui.server.stop(Signal::INT).succeeds();
    assert_eq!(ui.project.chains(), []);
    assert_eq!(fs::read_dir(ui.project.path("tmp")).unwrap().count(), 0);
}

#[test]
fn a_named_folder_is_kept_and_a_busy_port_is_refused() {
    let ui = Ui::start("--no-open --folder kept", Project::new());
    ui.send("POST", "sets", "{}");
    ui.send("PUT", "sets/1/files/counts.csv", ESTIMATES);
    ui.run("counts.csv", &ARITHMETIC);
    ui.end_of_run(1);
    let port = ui.host().split_once(':').unwrap().1;
    ui.project.run(&format!("ui --no-open --port {port}")).exits(2).says("give another --port");
    ui.server.stop(Signal::TERM).succeeds();
    let kept = fs::read_dir(ui.project.path("kept")).unwrap().next().unwrap().unwrap().path();
    assert!(kept.join("1/assessment/report.html").is_file());
}

#[test]
fn the_browser_is_started_with_an_address_that_works_once() {
    let project = Project::new();
    project.write("bin/xdg-open", "#!/bin/sh\necho \"$1\" > opening; mv opening opened\n");
    fs::set_permissions(project.path("bin/xdg-open"), PermissionsExt::from_mode(0o755)).unwrap();
    let ui = Ui::start("", project);
    let opened = until("a browser", || fs::read_to_string(ui.project.path("opened")).ok());
    assert!(!opened.contains(&ui.root()));
    let line = format!("GET /{}", opened.trim().rsplit_once('/').unwrap().1);
    let (status, response) = ui.exchange(&line, &ui.own_headers(0), "");
    assert!(status == 303 && response.contains(&format!("location: {}", ui.root())), "{response}");
    assert_eq!(ui.exchange(&line, &ui.own_headers(0), "").0, 403);
}
