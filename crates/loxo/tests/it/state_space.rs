//! The state-space model, against published results, its plain form and simulated truth.

use crate::support::{Project, Run, assert_near, errors_apart};

const JARA: &str = "--model state-space --set obs_error=0.1";
/// Two species, with gaps, a late start, a repeat, zeros, changing areas and some known errors.
const AWKWARD: &str = "species,site,year,count,area,cv
kob,A,2000,40,10,\nkob,A,2001,31,10,0.2\nkob,A,2001,45,12,\nkob,A,2004,18,10,\nkob,A,2006,9,10,
kob,B,2002,14,5,\nkob,B,2003,8,5,0.1\nkob,B,2005,0,5,\nkob,B,2006,0,5,
topi,C,2000,200,8,\ntopi,C,2002,260,8,\ntopi,C,2003,150,6,0.3\ntopi,C,2005,330,8,
topi,D,2001,70,3,\ntopi,D,2003,66,3,\ntopi,D,2006,120,3,\n";
const SETTLED: &str = "data.csv --by species --set obs_error=0.1 --set detection_limit=5 \
                       --set prior_process=lognormal(-1.5,0.3) --set prior_sigma_obs=lognormal(-1.5,0.3)";

#[test]
fn penguins_and_gannets_match_an_independent_implementation() {
    let Some(project) = Project::with_published("jara") else { return };
    let cases =
        [("Afr_penguin", 9.9, [0.543, 0.67, 0.329]), ("Cape_gannet", 18.3, [0.474, 0.4, 0.115])];
    for (name, generation, [reduction, endangered, sigma]) in cases {
        let fit = format!("published/{name}.csv {JARA} --generation-length {generation}");
        let summary = project.fit(name, &fit);
        assert_near(name, summary.median("reduction", "all"), reduction, 0.03);
        assert_near(name, summary.probability("all", "EN"), endangered, 0.06);
        assert_near(name, summary.median("sigma", "all"), sigma, 0.01);
    }
    project.run("report Afr_penguin").succeeds();
    project.fit("line", "published/Afr_penguin.csv --model log-linear --generation-length 9.9");
    project.run("compare Afr_penguin line").succeeds().says("line is worse than");
}

#[test]
fn the_other_jara_examples_run_as_they_are() {
    let Some(project) = Project::with_published("jara") else { return };
    let zebra = format!("published/Mountain_zebra.csv {JARA} --generation-length 15");
    assert!(project.fit("zebra", &zebra).get("reduction", "all", "q975") < 0.0);
    let indices = |name: &str, generation: f64| {
        let files = format!("published/{name}.csv --se published/{name}_se.csv");
        let flags = format!("{JARA} --set abundance=relative --generation-length {generation}");
        project.fit(name, &format!("{files} {flags}")).median("reduction", "all")
    };
    // An older JARA gave 36.4% over a slightly different window, so this is only a guide.
    assert_near("marlin", indices("StripedMarlin_IO_CPUE", 5.2), 0.364, 0.1);
    assert!(indices("Yellowspot_skate", 12.0) > 0.0);
}

#[test]
fn the_skylarks_run_as_they_are_and_sites_with_one_year_are_audited() {
    let Some(project) = Project::with_published("rtrim") else { return };
    for file in ["skylark2.csv", "skylark.csv", "skylark.dat --missing 999"] {
        let fit = format!("fit published/{file} --model state-space --out out");
        project.run(&fit).succeeds().says("Left out: 19 sites");
        let audit = project.csv("out/audit.csv");
        assert_eq!(audit.iter().filter(|row| row["outcome"] == "no_trend").count(), 19);
        // rtrim finds a log slope of 0.0484 over the seven years.
        let (summary, trim) = (project.summary("out"), -(7.0_f64 * 0.0484).exp_m1());
        assert!(summary.get("reduction", "all", "q025") < trim);
        assert!(summary.median("reduction", "all") < 0.0);
    }
}

#[test]
fn the_kalman_filter_gives_the_posterior_of_the_plain_form() {
    let project = Project::new();
    project.write("data.csv", AWKWARD);
    for abundance in ["census", "relative"] {
        let set =
            format!("{} --set abundance={abundance}", &SETTLED[SETTLED.find("--set").unwrap()..]);
        project.add_plain_form("state-space", &set);
        let fit = format!("data.csv --by species {set} --templates templates --model");
        let [ours, plain] = ["state-space", "plain"].map(|model| {
            project.fit(model, &format!("{fit} {model}"));
            project.draws(model)
        });
        for (name, draws) in ours.iter().filter(|(name, _)| name.contains('[')) {
            let apart = errors_apart(draws, &plain[name]);
            assert!(apart < 4.5, "{abundance}: {name} is {apart} Monte Carlo errors apart");
        }
    }
}

/// JARA's priors leave the plain form a funnel unless the counts fix both scales, as these do. The
/// process SD is near the soft cap, and the second species starts later.
#[test]
fn the_plain_form_has_jaras_priors() {
    let (project, mut text) = (Project::new(), "species,site,year,count\n".to_owned());
    let logs = [5.0, 6.2, 4.9, 5.6, 7.1, 6.0, 4.6, 5.5, 6.9, 6.1];
    for (species, first) in [("kob", 0), ("topi", 3)] {
        for (year, log) in (2000..).zip(logs).skip(first) {
            for error in [-0.5, 0.1, 0.4_f64] {
                text += &format!("{species},A,{year},{:.0}\n", (log + error).exp());
            }
        }
    }
    project.write("data.csv", &text);
    project.add_plain_form("state-space", "");
    let [ours, plain] = ["state-space", "plain"].map(|model| {
        project.fit(model, &format!("data.csv --by species --templates templates --model {model}"));
        project.draws(model)
    });
    for name in ["reduction", "sigma", "sigma_obs", "site_drift"] {
        for name in [1, 2].map(|group| format!("{name}[{group}]")) {
            let apart = errors_apart(&ours[&name], &plain[&name]);
            assert!(apart < 4.5, "{name} is {apart} Monte Carlo errors apart");
        }
    }
}

#[test]
fn both_engines_give_one_posterior() {
    let Some(cmdstan) = loxo_testkit::cmdstan_that_builds() else { return };
    let project = Project::new();
    project.write("data.csv", AWKWARD);
    for abundance in ["census", "relative"] {
        let fit = format!("{SETTLED} --model state-space --set abundance={abundance}");
        project.fit("embedded", &fit);
        let mut command = project.command(&format!("fit {fit} --engine cmdstan --out cmdstan"));
        Run::of(command.env("CMDSTAN", &cmdstan)).succeeds();
        let [one, other] = ["embedded", "cmdstan"].map(|out| project.draws(out));
        for name in ["reduction[1]", "reduction[2]", "sigma[1]", "sigma_obs[2]"] {
            assert!(errors_apart(&one[name], &other[name]) < 4.5, "{abundance}: {name}");
        }
    }
}

#[test]
fn simulated_scales_are_recovered() {
    let truth = "--truth sigma=0.2 --truth sigma_obs=0.3";
    let project =
        Project::simulated(&format!("--model state-space --sites 80 --from 2011 {truth}"));
    let summary = project.fit("out", "data.csv --model state-space");
    for (name, value) in [("sigma", 0.2), ("sigma_obs", 0.3)] {
        let [mean, sd] = ["mean", "sd"].map(|field| summary.get(name, "all", field));
        assert!((mean - value).abs() < 3.5 * sd && sd < 0.5 * value, "{name}: {mean} ± {sd}");
    }
}

#[test]
fn a_lost_colony_stays_lost() {
    let counts = [400, 230, 95, 52, 21, 12, 5, 3, 1, 0, 0, 0];
    let rows: Vec<String> = (2000..).zip(counts).map(|(year, n)| format!("A,{year},{n}")).collect();
    let project = Project::with_rows(&rows.join(";"));
    project.run("fit data.csv --model state-space --out out").succeeds().says("a count below 1");
    assert!(project.summary("out").get("reduction", "all", "q025") > 0.995);

    let project = Project::with_rows("A,2000,900;A,2001,0;A,2002,870;A,2003,860");
    project.run("fit data.csv --model state-space --draws 100 --out out").says("\"not counted\"");
}

#[test]
fn a_site_that_is_first_counted_late_is_warned_of() {
    let project = Project::with_rows("A,1980,90;A,1990,70;A,2005,60;B,2000,80;B,2002,85;B,2005,70");
    let fit = |flags| {
        project.run(&format!("fit data.csv --model state-space --draws 100 --out out {flags}"))
    };
    fit("").says("start_sd=10");
    fit("--set start_sd=0.1").says("start_sd=10");
    assert!(!fit("--set start_sd=10").stderr.contains("understates"));
}

#[test]
fn a_group_starts_with_its_own_first_survey() {
    let project = Project::new();
    let mut text = "species,site,year,count\n".to_owned();
    for (species, first) in [("kob", 1980), ("topi", 2000)] {
        for year in first..=2010 {
            let count = 1000.0 * 0.95_f64.powi(year - first) * (1.0 + 0.02 * f64::from(year % 2));
            text += &format!("{species},A,{year},{count:.0}\n");
        }
    }
    project.write("data.csv", &text);
    let fit = "data.csv --model state-space --by species --set obs_error=0.02";
    let summary = project.fit("out", &format!("{fit} --generation-length 20"));
    assert_near("kob", summary.median("reduction", "kob"), 1.0 - 0.95_f64.powi(30), 0.01);
    assert_near("topi", summary.median("reduction", "topi"), 1.0 - 0.95_f64.powi(10), 0.01);
}

#[test]
fn a_site_starts_at_the_mean_of_its_first_year_and_its_zeros_ignore_other_sites() {
    let project =
        Project::with_rows("A,2000,50;A,2000,200;A,2005,60;A,2010,0;B,2000,52.5;B,2010,40");
    let run =
        project.run("fit data.csv --model state-space --set start_sd=0.1 --draws 100 --out out");
    run.says("a count below 1;");
    let data: serde_json::Value = serde_json::from_str(&project.read("out/data.json")).unwrap();
    assert_near("start", data["start"][0].as_f64().unwrap(), 100_f64.ln(), 1e-12);
}

#[test]
fn jaras_zeros_and_totals_are_options() {
    let rows = |zero: &str| {
        format!(
            "A,2000,100;A,2002,90;A,2004,{zero};A,2006,110;A,2008,100;B,2000,60;B,2001,90;B,2002,40;\
             B,2003,70"
        )
    };
    let fit = |zero: &str, set: &str| {
        let project = Project::with_rows(&rows(zero));
        project.run(&format!("fit data.csv --model state-space --draws 300 {set} --out out"));
        project
    };
    // A's mean is 80, so JARA fits its zero as 8.
    let (replaced, typed) = (fit("0", "--set zeros=jara --set total=jara"), fit("8", ""));
    assert_eq!(replaced.read("out/data.json"), typed.read("out/data.json"));
    assert!(replaced.read("out/audit.csv").contains("a tenth of its site's mean"));

    let draws = typed.draws("out");
    let total = |year: usize, draw: usize| -> f64 {
        let site = |site: usize| {
            let logs = &draws[&format!("site_curve[{site},{year}]")];
            (logs[draw] - loxo_draws::sd(logs).powi(2) / 2.0).exp()
        };
        site(1) + site(2)
    };
    let by_hand = 1.0 - total(9, 7) / total(1, 7);
    crate::support::assert_near("a draw", replaced.draws("out")["reduction[1]"][7], by_hand, 1e-6);
    assert!(typed.summary("out").0["options"].get("total").is_none());
}
