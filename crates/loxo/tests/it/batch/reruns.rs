//! What a rerun does again, what it leaves, and what it keeps.

use std::fs;

use super::{TWO_SPECIES, project};

#[test]
fn only_a_fit_whose_own_rows_changed_is_sampled_and_the_others_audit_follows() {
    let project = project(TWO_SPECIES);
    project.run("status").succeeds().says("run: it has no result yet");
    project.run("run").did(2, 0, 0);
    project.run("run").did(0, 0, 2);
    let before = ["forest", "savannah"].map(|name| project.numbers(&format!("results/{name}")));

    project.append("data.csv", "site 1,forest,2012,150\n");
    project.run("status").says("forest    run: its data changed").says("savannah  rewrite");
    project.run("run").did(1, 1, 0);
    assert!(project.numbers("results/forest") != before[0]);
    assert!(project.numbers("results/history/forest/1") == before[0]);
    assert!(project.numbers("results/savannah") == before[1]);
    let audit = project.csv("results/savannah/audit.csv");
    assert_eq!((audit.len(), audit[40]["outcome"].as_str()), (41, "filtered"));

    let text = project.read("data.csv");
    let (heading, rows) = text.split_once('\n').unwrap();
    let reversed: Vec<&str> = [heading].into_iter().chain(rows.lines().rev()).collect();
    project.write("data.csv", &reversed.join("\n"));
    project.run("run").did(0, 2, 0);

    // Stan never sees a site's name, but the results must.
    project.edit("data.csv", "site 7", "site 7 <renamed>");
    project.run("run").did(0, 2, 0);
    assert!(project.read("results/savannah/sites.csv").contains("site 7 <renamed>"));
    project
        .run(
            "fit data.csv --model log-linear --chains 2 --warmup 100 --draws 100 \
                 --where species=savannah --out alone",
        )
        .finishes();
    assert!(project.numbers("alone") == project.numbers("results/savannah"));
    for file in ["sites.csv", "predictions.csv", "audit.csv", "loo.json"] {
        let [alone, rewritten] =
            ["alone", "results/savannah"].map(|f| project.read(&format!("{f}/{file}")));
        assert_eq!(alone, rewritten);
    }
}

#[test]
fn status_names_what_changed_and_earlier_draws_serve_again() {
    let project = project("[[fit]]\nname = 'a'\n");
    project.run("run").did(1, 0, 0);
    let (file, first) = (project.read("loxo.toml"), project.numbers("results/a"));
    for (line, reason) in [
        ("from = 2003", "run: its data changed"),
        ("set = { prior_tau = 'normal(0, 2)' }", "run: its program changed"),
        ("seed = 2", "run: its sampling settings changed"),
    ] {
        project.write("loxo.toml", &format!("{file}{line}"));
        project.run("status").succeeds().says(reason);
    }
    project.run("run").did(1, 0, 0);
    project.write("loxo.toml", &file.replace("name = 'a'", "name = 'b'"));
    project.run("status").says("no longer listed");
    project.run("run").did(0, 1, 0);
    assert!(project.numbers("results/b") == first);
}

#[test]
fn a_retrospective_analysis_is_rewritten_without_sampling_too() {
    let project = project("[[fit]]\nname = 'a'\nretrospective = 2\n");
    project.run("run").did(1, 0, 0);
    let first = project.numbers("results/a");
    assert!(first.0.contains("mohns_rho"));
    project.append("data.csv", "site 1,forest,2012,\n");
    project.run("run").did(0, 1, 0);
    project.run("run").did(0, 0, 1);
    let verdicts = |result: &str| project.summary(result).0["verdicts"].clone();
    assert_eq!(verdicts("results/a"), verdicts("results/history/a/1"));
}

#[test]
fn a_failed_fit_stops_no_other_and_leaves_its_last_result() {
    let project = project(&format!("{TWO_SPECIES}[[fit]]\nname = 'lost'\ndata = 'lost.csv'\n"));
    project.run("run").exits(2).says("2 run").says("1 failed").says("lost.csv");
    let forest = project.numbers("results/forest");
    project.edit("data.csv", "forest", "woods");
    project.run("status").exits(2).says("cannot run");
    project.run("run").exits(2).says("2 failed");
    assert!(project.numbers("results/forest") == forest);
    assert!(project.read("results/index.html").contains("Its folder is out of date"));
    let table = project.csv("results/summary.csv");
    assert_eq!((&*table[0]["state"], &*table[0]["median"]), ("failed", ""));
}

#[test]
fn a_damaged_result_is_made_again_with_the_same_numbers() {
    let project = project("[[fit]]\nname = 'a'\n");
    project.run("run").did(1, 0, 0);
    let first = project.numbers("results/a");
    for file in ["draws.parquet", "summary.json", "run.json", "files.json", "sampling.json"] {
        let path = project.path("results/a").join(file);
        let mut bytes = fs::read(&path).unwrap();
        if file == "draws.parquet" {
            bytes[5000] ^= 1
        } else {
            bytes.truncate(50)
        }
        fs::write(path, bytes).unwrap();
        project.run("run").finishes().says(" 0 up to date");
        assert!(project.numbers("results/a") == first, "{file}");
    }
    project.run("run").did(0, 0, 1);
}

#[test]
fn history_stays_until_pruned_and_the_users_files_stay_for_good() {
    let project = project("[[fit]]\nname = 'a'\n[[fit]]\nname = 'mine'\n");
    project.write("results/mine/notes.txt", "mine");
    project.write("results/index.html", "mine");
    project.run("run").exits(2).says("did not write").says("index.html is not as loxo wrote it");
    project.edit("loxo.toml", "[[fit]]\nname = 'mine'\n", "");
    project.write("results/a/notes.txt", "mine");
    project.write("results/a/report.html", "mine");
    for year in 2010..2013 {
        project.append("data.csv", &format!("site 1,forest,{year},200\n"));
        project.run("run").did(1, 0, 0);
    }
    project.run("history").succeeds().says("results/history/a/1").says("results/history/a/3");
    project.run("prune b").exits(2).says("no result \"b\"");
    project
        .run("prune a --keep 1")
        .succeeds()
        .says("Deleted 2")
        .says("Kept results/history/a/1/rep");
    let left = |name: &str| fs::read_dir(project.path(name)).map_or(0, Iterator::count);
    assert!(left("results/history/a/2") == 0 && left("results/history/a/3") > 10);
    project.run("prune").succeeds().says("Deleted 1");
    for file in ["mine/notes.txt", "index.html", "a/notes.txt", "history/a/1/report.html"] {
        assert_eq!(project.read(&format!("results/{file}")), "mine");
    }
    project.run("run").did(0, 0, 1);
}

#[test]
fn only_a_batch_replaces_its_results_and_a_stale_one_is_called_so() {
    let project = project("[[fit]]\nname = 'f'\n");
    project.write("results/f/notes.txt", "mine");
    for command in ["status", "run"] {
        project.run(command).exits(2).says("did not write").says("change the `name`");
    }
    std::fs::remove_dir_all(project.path("results/f")).unwrap();
    project.run("run").did(1, 0, 0);
    project.run("fit data.csv --out results/f").exits(2).says("a batch's result");

    project.append("loxo.toml", "seed = 2\n");
    project.run("run").did(1, 0, 0);
    let mut inside = project.command("diff .");
    let run = crate::support::Run::of(inside.current_dir(project.path("results/f"))).succeeds();
    assert!(!run.stderr.contains("up to date"));
    project.append("data.csv", "site 1,forest,2012,-1\n");
    project.run("run").exits(2);
    project.run("diff results/f").succeeds().says("did not bring results/f up to date");
}
