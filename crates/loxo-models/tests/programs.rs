//! Every program that the catalogue can render is valid Stan, and those in stan/ are current.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use loxo_data::{Site, Survey, Surveys};
use loxo_models::{Catalogue, Model};

fn models() -> Vec<Model> {
    let catalogue = Catalogue::open(None).unwrap();
    catalogue.names().map(|name| catalogue.model(name).unwrap()).collect()
}

#[test]
fn the_programs_in_stan_are_current() {
    for model in models() {
        let path = loxo_testkit::workspace().join(format!("stan/{}.stan", model.name));
        let rendered = model.variant(&[]).unwrap().render().unwrap();
        assert!(fs::read_to_string(&path).unwrap() == rendered, "run `just generate` for {path:?}");
    }
}

/// Every combination of the options that are chosen from a list, and each prior changed in turn.
fn settings(model: &Model) -> Vec<Vec<(String, String)>> {
    let mut all = vec![Vec::new()];
    for (name, option) in model.options.iter().filter(|(_, option)| !option.values.is_empty()) {
        let with = |set: &Vec<_>, value: &String| {
            [set.clone(), vec![(name.clone(), value.clone())]].concat()
        };
        all =
            all.iter().flat_map(|set| option.values.iter().map(|value| with(set, value))).collect();
    }
    let priors =
        ["flat", "student_t(3,0,2.5)", "lognormal(-1,2)", "exponential(3000000000)", "2.5"];
    for (name, _) in model.options.iter().filter(|(_, option)| option.values.is_empty()) {
        let mut set = all.last().unwrap().clone();
        set.retain(|(name, _)| model.options[name].values.len() > 1 && name != "gamma");
        let each =
            priors.map(|prior| [set.clone(), vec![(name.clone(), prior.to_owned())]].concat());
        all.splice(..0, each.into_iter().filter(|set| model.clone().variant(set).is_ok()));
    }
    all
}

/// Areas that never vary, which leaves gamma out.
fn without_areas() -> Surveys {
    let site = |name: &str| {
        let mut surveys =
            [(2000, 9.0), (2001, 5.0), (2002, 7.0), (2004, 2.0)].map(|(y, c)| Survey::new(y, c));
        surveys[0].cv = Some(0.1);
        let mut site = Site::new(name, "all", surveys.to_vec());
        site.country = Some(name.to_owned());
        site
    };
    Surveys::from_sites(vec![site("A"), site("B")])
}

#[test]
fn every_combination_of_options_passes_stanc_without_warnings() {
    let Some(stanc) = loxo_testkit::cmdstan_tool("stanc") else { return };
    let mut programs = BTreeSet::new();
    for model in models() {
        for set in settings(&model) {
            let variant = model.clone().variant(&set).unwrap();
            programs.insert(variant.render().unwrap());
            programs.insert(variant.render_plain().unwrap());
            programs.insert(variant.bind(&without_areas(), (1999.0, 2004.0)).unwrap().program);
        }
    }
    assert!(programs.len() > 250, "{}", programs.len());
    let folder = tempfile::tempdir().unwrap();
    for program in programs {
        fs::write(folder.path().join("model.stan"), &program).unwrap();
        let output = Command::new(&stanc)
            .args(["--info", "model.stan"])
            .current_dir(&folder)
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && said.is_empty(), "{said}\n{program}");
    }
}
