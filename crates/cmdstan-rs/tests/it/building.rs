//! Building with the real make and stanc, a small makefile, and a script for a compiler.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cmdstan_rs::{BuildOptions, CancellationToken, Error, Executable, Installation};
use tempfile::TempDir;

use crate::support::{
    fails_with, pids, rerun, rerun_folder, until, until_dead, write, write_script,
};

const PROGRAM: &str = "parameters { real mu; } model { mu ~ normal(0, 1); }";

/// Like CmdStan's: it reads `make/local`, tests a switch with `ifdef`, builds a shared object
/// on demand, and leaves its paths unquoted.
const MAKEFILE: &str = "\
CXX = ./compiler
-include make/local
CMDSTAN_VERSION := 2.37.0
ifdef STAN_THREADS
SUFFIX = _threads
endif
CMDSTAN_MAIN_O = src/main$(SUFFIX).o
print-% : ; @echo $* = $($*)
$(CMDSTAN_MAIN_O) :
\tmkdir src/busy && sleep 0.2 && rmdir src/busy && touch $@ $(@:.o=.d)
% : %.stan $(CMDSTAN_MAIN_O)
\techo $(CMDSTAN_MAIN_O) $(STANCFLAGS) >> builds
\t$(CXX) $< $@
";

struct Bench {
    root: PathBuf,
    options: BuildOptions,
    scratch: TempDir,
}

impl Bench {
    fn new() -> Option<Self> {
        loxo_testkit::required(Command::new("make").arg("-v").output().ok(), "make")?;
        let (stanc, scratch) = (loxo_testkit::cmdstan_tool("stanc")?, TempDir::new().unwrap());
        let root = scratch.path().join("cmdstan");
        write(&root.join("makefile"), MAKEFILE);
        for folder in ["bin", "make", "src"] {
            fs::create_dir(root.join(folder)).unwrap();
        }
        symlink(stanc, root.join("bin/stanc")).unwrap();
        let options = BuildOptions::new(scratch.path().join("My Project (v2)/cache"));
        let bench = Self { root, options, scratch };
        bench.compiler("1.0", "cp $1 $2");
        Some(bench)
    }

    fn compiler(&self, version: &str, body: &str) {
        let script = format!("[ $1 = --version ] && exec echo {version}\n{body}");
        write_script(&self.root.join("compiler"), &script);
    }

    async fn build(&self, source: &str) -> Result<Executable, Error> {
        open(&self.root).build(source, &self.options, &CancellationToken::new()).await
    }

    /// A line for each compilation so far.
    fn builds(&self) -> Vec<String> {
        let record = fs::read_to_string(self.root.join("builds")).unwrap_or_default();
        record.lines().map(Into::into).collect()
    }
}

fn open(root: &Path) -> Installation {
    Installation::find(Some(root)).unwrap().unwrap()
}

#[tokio::test]
async fn an_executable_is_reused_until_something_that_made_it_changes() {
    let Some(mut bench) = Bench::new() else { return };
    open(&bench.root).can_build().unwrap();
    let first = bench.build(PROGRAM).await.unwrap();
    assert_eq!((bench.build(PROGRAM).await.unwrap(), bench.builds().len()), (first.clone(), 1));
    fs::remove_file(first.path()).unwrap();
    assert!(bench.build(PROGRAM).await.unwrap().path().exists());

    let changes: [fn(&mut Bench); 6] = [
        |b| write(&b.root.join("make/local"), "ANYTHING = 1"),
        |b| b.compiler("2.0", "cp $1 $2"),
        |b| write(&b.root.join("makefile"), &MAKEFILE.replace("2.37.0", "2.38.0")),
        |b| b.options = b.options.clone().with_stanc_flag("--O1"),
        |b| b.options = b.options.clone().with_make_variable("USER_HEADER", "mine.hpp"),
        |b| write(&b.root.join("mine.hpp"), "// edited"),
    ];
    for (number, change) in changes.iter().enumerate() {
        change(&mut bench);
        bench.build(PROGRAM).await.unwrap();
        assert_eq!(bench.builds().len(), 3 + number);
    }
    let edited = PROGRAM.replace('0', "5");
    assert_eq!(fs::read_to_string(bench.build(&edited).await.unwrap().path()).unwrap(), edited);
}

/// https://github.com/stan-dev/cmdstanpy/issues/614
#[tokio::test]
async fn an_edit_to_a_nested_include_is_rebuilt() {
    let Some(mut bench) = Bench::new() else { return };
    let parts = bench.scratch.path().join("shared parts");
    bench.options = bench.options.with_include_dir(&parts);
    write(&parts.join("outer.stan"), "model {\n#include inner.stan\n}\n");
    for prior in ["normal(0, 1)", "normal(0, 2)"] {
        write(&parts.join("inner.stan"), &format!("mu ~ {prior};\n"));
        let built = bench.build("parameters { real mu; }\n#include outer.stan\n").await.unwrap();
        assert!(fs::read_to_string(built.path()).unwrap().contains(prior));
    }
    fails_with(bench.build("#include absent.stan\n").await, &["absent.stan"]);
}

/// https://github.com/stan-dev/cmdstanr/issues/75
#[tokio::test]
async fn a_model_builds_although_the_project_and_temporary_folders_have_spaces() {
    if let Some(top) = rerun_folder() {
        let options = BuildOptions::new("my cache");
        let cancel = CancellationToken::new();
        open(&top.join("cmdstan")).build(PROGRAM, &options, &cancel).await.unwrap();
        return;
    }
    let Some(bench) = Bench::new() else { return };
    let project = bench.scratch.path().join("My Project");
    fs::create_dir(&project).unwrap();
    let test = "building::a_model_builds_although_the_project_and_temporary_folders_have_spaces";
    let mut child = rerun(test, bench.scratch.path());
    let output = child.current_dir(&project).env("TMPDIR", &project).output().unwrap();
    assert!(output.status.success() && bench.builds().len() == 1, "{output:?}");
}

#[tokio::test]
async fn flags_join_those_of_make_local_and_false_turns_a_switch_off() {
    let Some(mut bench) = Bench::new() else { return };
    write(
        &bench.root.join("make/local"),
        "STANCFLAGS += --warn-pedantic --O1\nSTAN_THREADS=true\n",
    );
    let options = bench.options.with_stanc_flag("--O1").with_stanc_flag("--name=mine");
    bench.options = options.with_make_variable("STAN_THREADS", "false");
    bench.build(PROGRAM).await.unwrap();
    let expected = "src/main.o --warn-pedantic --O1 --name=mine --filename-in-msg=model.stan";
    assert_eq!(bench.builds(), [expected]);

    let sound = bench.options.clone();
    for (flag, phrase) in [("--O1; ls", "`stanc_flag`"), ("--nonsense", "unknown option")] {
        bench.options = sound.clone().with_stanc_flag(flag);
        fails_with(bench.build(PROGRAM).await, &[phrase]);
    }
}

#[tokio::test]
async fn simultaneous_builds_compile_each_program_and_the_shared_files_once() {
    let Some(bench) = Bench::new() else { return };
    let builds = ["0", "0", "0", "7"].map(|mean| {
        let (cmdstan, options) = (open(&bench.root), bench.options.clone());
        let source = PROGRAM.replace('0', mean);
        tokio::spawn(
            async move { cmdstan.build(&source, &options, &CancellationToken::new()).await },
        )
    });
    for build in builds {
        assert!(build.await.unwrap().unwrap().path().is_file());
    }
    assert_eq!(bench.builds().len(), 2);
}

#[tokio::test]
async fn a_faulty_program_never_reaches_make() {
    let Some(bench) = Bench::new() else { return };
    let result = bench.build("model { x ~ normal(0, 1); }").await;
    assert!(matches!(result, Err(Error::Program { line: Some(1), .. })), "{result:?}");
    assert!(bench.builds().is_empty());
}

/// https://github.com/stan-dev/cmdstanpy/issues/674
#[tokio::test]
async fn a_stale_precompiled_header_ends_with_its_remedy_and_the_log_goes_to_a_file() {
    let Some(bench) = Bench::new() else { return };
    bench.compiler(
        "1.0",
        "echo 'error: PCH file uses an older format' >&2; yes noise | head -n 5000 >&2
         echo partial > $2; exit 1",
    );
    let error = bench.build(PROGRAM).await.unwrap_err();
    let (message, Error::Build { log, .. }) = (error.to_string(), error) else { panic!() };
    assert!(message.lines().count() < 10 && message.contains("older format"), "{message}");
    assert!(message.lines().last().unwrap().contains("`make clean-all`"), "{message}");
    assert_eq!(fs::read_to_string(log).unwrap().matches("noise").count(), 5000);

    bench.compiler("1.0", "cp $1 $2");
    assert_eq!(fs::read_to_string(bench.build(PROGRAM).await.unwrap().path()).unwrap(), PROGRAM);
}

/// https://github.com/stan-dev/cmdstan/issues/1175. The message is scripted, since permissions
/// do not bind a test that runs as root.
#[tokio::test]
async fn an_installation_that_cannot_be_written_is_named() {
    let Some(bench) = Bench::new() else { return };
    let said = "fatal error: opening dependency file src/cmdstan/main.d: Permission denied";
    bench.compiler("1.0", &format!("echo '{said}' >&2; exit 1"));
    let remedy = format!("needs to write in {}", bench.root.display());
    fails_with(bench.build(PROGRAM).await, &[said, &remedy]);
}

#[tokio::test]
async fn a_missing_compiler_or_make_and_a_space_in_the_root_are_named() {
    if let Some(root) = rerun_folder() {
        let message = fails_with(open(&root).can_build(), &["`make` was", "compiler `c++` was"]);
        return write(&root.join("answer"), &message);
    }
    let Some(mut bench) = Bench::new() else { return };
    let test = "building::a_missing_compiler_or_make_and_a_space_in_the_root_are_named";
    let mut child = rerun(test, &bench.root);
    let output = child.env("PATH", &bench.root).env("CXX", "c++").env_remove("MAKE").output();
    assert!(bench.root.join("answer").exists(), "{output:?}");

    write(&bench.root.join("make/local"), "CXX = absent++ -m64");
    fails_with(open(&bench.root).can_build(), &["compiler `absent++ -m64` was not found"]);
    fails_with(bench.build(PROGRAM).await, &["compiler `absent++ -m64` was not found"]);
    let spaced = bench.scratch.path().join("cmd stan");
    fs::rename(std::mem::replace(&mut bench.root, spaced), &bench.root).unwrap();
    fails_with(bench.build(PROGRAM).await, &["space in its path"]);
}

#[tokio::test]
async fn a_stopped_build_leaves_no_compiler_and_no_half_written_object() {
    let build = async |top: &Path, cancel: &CancellationToken| {
        let options = BuildOptions::new(top.join("cache"));
        open(&top.join("cmdstan")).build(PROGRAM, &options, cancel).await
    };
    if let Some(top) = rerun_folder() {
        panic!("it should hang: {:?}", build(&top, &CancellationToken::new()).await);
    }
    for kill_the_parent in [false, true] {
        let Some(bench) = Bench::new() else { return };
        let (top, root) = (bench.scratch.path(), &bench.root);
        write(&root.join("makefile"), &MAKEFILE.replace("mkdir src/busy", "$(CXX) $@"));
        bench.compiler("1.0", "echo half > $1; sleep 300 & echo $$ $! > pids; wait");
        let record = root.join("pids");
        if kill_the_parent {
            let test = "building::a_stopped_build_leaves_no_compiler_and_no_half_written_object";
            let mut parent = rerun(test, top);
            let mut parent = parent.env("TMPDIR", top).stdout(Stdio::null()).spawn().unwrap();
            pids(&record, 2).await;
            parent.kill().unwrap();
            parent.wait().unwrap();
        } else {
            let token = CancellationToken::new();
            let cancel = async {
                pids(&record, 2).await;
                token.cancel();
            };
            assert!(matches!(tokio::join!(build(top, &token), cancel).0, Err(Error::Cancelled)));
        }
        until_dead(&pids(&record, 2).await).await;
        until("make has tidied up", || !root.join("src/main.o").exists()).await;
    }
}
