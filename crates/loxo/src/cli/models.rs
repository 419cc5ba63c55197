//! `loxo models`, `loxo models new` and `loxo render`

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use loxo_core::{Error, shell_line};
use loxo_models::{Catalogue, Model};
use loxo_report::{Table, printable};

use super::console;
use super::model_args::{DEFAULT_MODEL, VariantArgs};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    /// A folder of your own templates [default for `new`: templates]
    #[arg(long, value_name = "DIR", global = true)]
    templates: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Start a template of your own, as a copy of a model's behaviour
    New {
        /// The new model's name
        name: String,
        /// The model to start from
        #[arg(long, value_name = "MODEL", default_value = DEFAULT_MODEL)]
        from: String,
    },
}

#[derive(clap::Args)]
pub struct RenderArgs {
    /// One that `loxo models` lists, or pike for the model of `loxo pike`
    model: String,
    /// Print it as a textbook would: the same posterior, easier to check, and slower to sample
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    variant: VariantArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let folder = args.templates.as_deref();
    match &args.action {
        Some(Action::New { name, from }) => new(name, from, folder.unwrap_or("templates".as_ref())),
        None => list(&Catalogue::open(folder)?),
    }
}

pub fn render(args: &RenderArgs) -> Result<()> {
    let is_pike =
        args.model == "pike" && args.variant.set.is_empty() && args.variant.templates.is_none();
    console::print(match (is_pike, args.plain) {
        (true, false) => loxo_studies::pike_program()?,
        (true, true) => loxo_studies::pike_plain_program()?,
        (false, false) => args.variant.variant(&args.model)?.render()?,
        (false, true) => args.variant.variant(&args.model)?.render_plain()?,
    })
}

fn list(catalogue: &Catalogue) -> Result<()> {
    let models: Vec<Model> =
        catalogue.names().map(|name| catalogue.model(name)).collect::<Result<_, _>>()?;
    let mut text = String::new();
    let mut meanings = BTreeSet::<(&str, &str)>::new();
    for model in &models {
        let yields = match model.spec.gives_numbers() {
            false => "a trend index of site density",
            true => "criterion A's reduction in numbers",
        };
        text += &format!("{}: {}\n  Gives {yields}.\n", model.name, printable(&model.description));
        for (name, option) in &model.options {
            let setting = printable(&format!("{name}={}", option.takes()));
            text += &format!("  --set {setting:<34} default {}\n", printable(&option.default));
            meanings.insert((name, &option.help));
        }
        text += "\n";
    }
    let mut table = Table::new(["option", "meaning"]);
    for (name, help) in meanings {
        table.row([name, help]);
    }
    console::print(format!(
        "{text}{table}\nA PRIOR is a Stan distribution with numbers, such as 'normal(0, 0.1)' or \
         'student_t(3, 0, 1)'.\n"
    ))
}

fn new(name: &str, from: &str, folder: &Path) -> Result<()> {
    let files = Catalogue::open(folder.exists().then_some(folder))?.model(from)?.scaffold(name)?;
    let paths = files.each_ref().map(|(file, _)| folder.join(file));
    if let Some(taken) = paths.iter().find(|path| path.exists()) {
        return Err(Error::Usage(format!("{} exists; choose another name", taken.display())).into());
    }
    for (path, (_, text)) in paths.iter().zip(&files) {
        fs::create_dir_all(folder)
            .and_then(|()| File::create_new(path)?.write_all(text.as_bytes()))
            .map_err(|error| Error::Usage(format!("cannot write {}: {error}", path.display())))?;
    }
    let flags = shell_line(["--model", name, "--templates", &folder.to_string_lossy()]);
    console::print(format!(
        "Wrote {} and {}\nEdit them, then: loxo fit FILE {flags} --out DIR\n",
        paths[0].display(),
        paths[1].display()
    ))
}
