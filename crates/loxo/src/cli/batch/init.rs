//! `loxo init`

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use loxo_core::{Error, shell_line};

use super::{FILE, console};

const STARTER: &str = include_str!("../../../../../data/starter.toml");
const EXAMPLE: &str = include_str!("../../../../../data/example.csv");
const EXAMPLE_FILE: &str = "simulated-example.csv";

pub fn run(folder: &Path) -> Result<()> {
    let (file, example) = (folder.join(FILE), folder.join(EXAMPLE_FILE));
    let has_example = fs::read(&example).is_ok_and(|found| found == EXAMPLE.as_bytes());
    let mut wanted = vec![(&file, STARTER)];
    wanted.extend((!has_example).then_some((&example, EXAMPLE)));
    if let Some((path, _)) = wanted.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        let remedy = "move it away, or name another folder";
        return Err(Error::Usage(format!("{} already exists; {remedy}", path.display())).into());
    }
    for (path, text) in wanted.into_iter().rev() {
        fs::create_dir_all(folder)
            .and_then(|()| File::create_new(path)?.write_all(text.as_bytes()))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    let place = (folder != Path::new(".")).then(|| folder.to_string_lossy());
    let next = shell_line(["loxo", "run"].into_iter().chain(place.as_deref()));
    console::print(format!("Wrote {} and {}\nNext: {next}\n", file.display(), example.display()))
}
