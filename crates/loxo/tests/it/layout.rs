//! The rules of docs/architecture.md on who may import whom.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Module = Vec<String>;

/// Each module of the folder, with its code less comments and unit tests.
fn modules(folder: &Path, within: &[String], found: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = [within, std::slice::from_ref(&name)].concat();
        if path.is_dir() {
            modules(&path, &own, found);
        } else if name != "main" && path.extension().is_some_and(|end| end == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| !line.starts_with("#[cfg(test)]"));
            let code: Vec<_> = lines.filter(|line| !line.trim().starts_with("//")).collect();
            let module = if name == "lib" || name == "mod" { within.to_vec() } else { own };
            found.insert(module, code.join("\n"));
        }
    }
}

/// Reads one tree such as `a::{b, c::d}` off the front of `rest`, with its braces multiplied out.
fn tree(rest: &mut &str, mut path: Module, found: &mut Vec<Module>) {
    if rest.starts_with('{') {
        while !rest.starts_with('}') {
            *rest = rest[1..].trim_start();
            tree(rest, path.clone(), found);
            *rest = &rest[rest.find([',', '}']).unwrap()..];
        }
        *rest = &rest[1..];
        return;
    }
    let end = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
    path.push(rest[..end].to_owned());
    *rest = &rest[end..];
    match rest.strip_prefix("::") {
        Some(after) => {
            *rest = after;
            tree(rest, path, found);
        }
        // What follows a trailing comma names nothing.
        None if end == 0 => {}
        None => found.push(path),
    }
}

/// The paths that begin at, or just after, any of `starts`.
fn paths(code: &str, starts: &[&str]) -> Vec<Module> {
    let mut found = Vec::new();
    for (at, _) in starts.iter().flat_map(|start| code.match_indices(start)) {
        if !code[..at].ends_with("::") {
            tree(&mut code[at..].trim_start_matches("use "), Vec::new(), &mut found);
        }
    }
    found
}

/// The module that defines what `path` names in `from`, through any re-exports.
fn resolve(all: &BTreeMap<Module, String>, from: &Module, path: &[String]) -> Module {
    let Some((first, rest)) = path.split_first() else { return from.clone() };
    let child = [from, std::slice::from_ref(first)].concat();
    match first.as_str() {
        "crate" => resolve(all, &Vec::new(), rest),
        "super" => resolve(all, &from[..from.len().saturating_sub(1)].to_vec(), rest),
        _ if all.contains_key(&child) => resolve(all, &child, rest),
        _ => {
            let mut imports = paths(&all[from], &["use "]).into_iter();
            let import =
                imports.find(|one| one.len() > 1 && one[0] != *first && one.last() == Some(first));
            import.map_or(from.clone(), |import| resolve(all, from, &import))
        }
    }
}

/// Pairs of sibling modules that import each other, directly or not.
fn cycles(all: &BTreeMap<Module, String>) -> Vec<String> {
    let mut edges = BTreeSet::new();
    for (from, code) in all {
        for path in paths(code, &["use ", "crate::", "super::"]) {
            let to = resolve(all, from, &path);
            if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                edges.insert((from[..=fork].join("::"), to[..=fork].join("::")));
            }
        }
    }
    let reaches = |start: &String, goal: &String| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(at) = pending.pop() {
            let onward = edges.iter().filter(|(from, _)| from == at).map(|(_, to)| to);
            pending.extend(onward.filter(|to| seen.insert(*to)));
        }
        seen.contains(goal)
    };
    let in_cycle = edges.iter().filter(|(from, to)| reaches(to, from));
    in_cycle.map(|(from, to)| format!("{from} -> {to}")).collect()
}

fn crates() -> impl Iterator<Item = PathBuf> {
    fs::read_dir(loxo_testkit::workspace().join("crates")).unwrap().map(|one| one.unwrap().path())
}

#[test]
fn a_cycle_through_a_re_export_is_found() {
    let files = [
        ("", "pub use a::A; pub use b::{B, C};"),
        ("a", "use crate::{C, D};"),
        ("b", "mod inner;"),
        ("b inner", "fn f(_: crate::A) {}"),
        ("c", "use crate::A;"),
    ];
    let all =
        files.map(|(at, code)| (at.split_whitespace().map(Into::into).collect(), code.into()));
    assert_eq!(cycles(&all.into()), ["a -> b", "b -> a"]);
}

#[test]
fn modules_import_one_way() {
    let mut found = Vec::new();
    for folder in crates() {
        let mut all = BTreeMap::new();
        modules(&folder.join("src"), &[], &mut all);
        let name = folder.file_name().unwrap().display();
        found.extend(cycles(&all).iter().map(|edge| format!("{name}: {edge}")));
    }
    assert!(found.is_empty(), "{found:#?}");
}

/// The packages that `name` needs, with none of its optional features.
fn needs(name: &str) -> BTreeSet<String> {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    cargo.args(["tree", "--frozen", "--edges=normal", "--prefix=none", "--package", name]);
    let tree = crate::support::Run::of(cargo.current_dir(loxo_testkit::workspace())).succeeds();
    tree.stdout.lines().skip(1).filter_map(|line| Some(line.split_once(' ')?.0.into())).collect()
}

#[test]
fn crates_know_nothing_of_what_they_should_not() {
    let ours = |name: &str| -> Vec<String> {
        needs(name).into_iter().filter(|needed| needed.starts_with("loxo")).collect()
    };
    assert_eq!(ours("loxo-run"), ["loxo-draws", "loxo-sampler"]);
    assert!(ours("loxo-schema").is_empty() && ours("loxo-report").is_empty());
    for name in ["loxo-core", "loxo-batch", "loxo-studies", "loxo-ui"] {
        assert!(!needs(name).contains("clap"), "{name}");
    }
    assert!(needs("loxo").contains("clap"));
}
