//! The tasks of one output folder: what each needs, and running them.

use std::path::PathBuf;
use std::sync::{Once, OnceLock};
use std::thread;
use std::time::Duration;

use loxo_core::{Engine, Error, OutputFolder, Runner};
use loxo_run::paths::without_case;

use crate::receipt::Receipt;
use crate::state::{HISTORY, lock};
use crate::{Findings, Job, Key, Need, Overview, Prepare, Work, history, index};

/// Names that a task cannot have, since the batch's folder uses them.
pub const RESERVED_NAMES: [&str; 3] = [HISTORY, index::PAGE, index::TABLE];

/// A list has a part for each species.
const PARTS_TO_NAME: usize = 5;

/// A job with a name, whose result goes in the folder of that name.
pub struct Task {
    name: String,
    kind: &'static str,
    engine: Engine,
    prepare: Prepare,
}

impl Task {
    /// `kind` is the command that does the same alone, such as `fit`. `name` must be a file name.
    pub fn new(name: String, kind: &'static str, engine: Engine, prepare: Prepare) -> Self {
        Self { name, kind, engine, prepare }
    }
}

/// Tasks that share an output folder.
pub struct Batch {
    out: PathBuf,
    tasks: Vec<Task>,
    /// Every result in the folder and its history. Read only if some task is out of date.
    stock: OnceLock<Vec<(Key, PathBuf)>>,
    withdrawn: Once,
}

impl Batch {
    /// The tasks' names must differ.
    pub fn new(out: PathBuf, tasks: Vec<Task>) -> Self {
        Self { out, tasks, stock: OnceLock::new(), withdrawn: Once::new() }
    }

    /// Each task's name, and what [`run`](Self::run) would do for it. Nothing is written.
    pub fn status(&self) -> impl Iterator<Item = (&str, Result<Need, Error>)> {
        let need = |task: &Task| {
            loxo_run::OutputFolder::check_for_batch(&self.out.join(&task.name), task.kind)?;
            let job = (task.prepare)()?;
            Ok(self.need(task, &*job, &job.key(&task.engine)?).0)
        };
        self.tasks.iter().map(move |task| (task.name.as_str(), need(task)))
    }

    /// Results in the folder that no task names.
    pub fn strays(&self) -> Vec<String> {
        // A task that was renamed only in case may still have the same folder.
        let is_same = |task: &Task, name: &str| {
            task.name == name || (cfg!(windows) && without_case(&task.name) == without_case(name))
        };
        let is_stray = |name: &String| {
            self.out.join(name).exists() && !self.tasks.iter().any(|task| is_same(task, name))
        };
        history::names(&self.out).into_iter().filter(is_stray).collect()
    }

    /// Brings every result up to date, and writes the table and the index page. A task that fails
    /// stops no other, and its error is in the overview. This blocks.
    pub fn run(self, runner: &Runner) -> Result<Overview, Error> {
        let told = OnceLock::new();
        let _lock = lock(&self.out, || {
            told.get_or_init(|| {
                runner.sampler.say("Waiting for another run in this folder to end")
            });
            thread::sleep(Duration::from_millis(100));
            Ok(runner.sampler.stop_if_cancelled()?)
        })?;
        let mut outcomes = Vec::new();
        runner.sampler.each(
            self.tasks.iter().enumerate(),
            async |(index, task)| (index, self.settle(task, runner).await),
            |(index, outcome)| {
                let news = match &outcome {
                    Ok((Need::Nothing, _)) => None,
                    Ok((_, findings)) if findings.converged => Some("done".to_owned()),
                    Ok(_) => Some("done, but not converged".to_owned()),
                    Err(error) => (!error.is_cancelled()).then(|| format!("failed: {error}")),
                };
                outcomes.push((index, outcome));
                if let Some(news) = news {
                    let (done, name) = (outcomes.len(), &self.tasks[index].name);
                    runner.sampler.say(&format!("[{done}/{}] {name}: {news}", self.tasks.len()));
                }
            },
        )?;
        outcomes.sort_by_key(|(index, _)| *index);
        let outcomes = self.tasks.iter().zip(outcomes);
        Overview::write(&self.out, outcomes.map(|(t, (_, end))| (t.name.clone(), end)).collect())
    }

    async fn settle(&self, task: &Task, runner: &Runner) -> Result<(Need, Findings), Error> {
        let history = Some(self.out.join(HISTORY).join(&task.name));
        // Claimed first, since that puts back a result which a killed run was replacing.
        let mut out = OutputFolder(loxo_run::OutputFolder::claim(
            &self.out.join(&task.name),
            task.kind,
            history,
        )?);
        let job = (task.prepare)()?;
        let key = job.key(&task.engine)?;
        let need = match self.need(task, &*job, &key) {
            (need, None) => need,
            (need, Some(findings)) => {
                out.0.release();
                return Ok((need, findings));
            }
        };
        // A folder that cannot take this cannot take the result either, whose error says more.
        self.withdrawn.call_once(|| drop(Overview::withdraw(&self.out)));
        let runner = runner.named(&task.name).with_engine(&task.engine);
        runner.sampler.say(&need.to_string());
        let earlier = if let Need::Rewrite { from, .. } = &need { Some(&**from) } else { None };
        let findings = job.run(Work { runner: &runner, out: &out, earlier }).await;
        let findings = findings.and_then(|findings| {
            Receipt::write(&out.staging(), key, findings.clone()).map(|()| findings)
        });
        let findings = out.keep_logs(findings)?;
        out.publish_with(&findings.failures)?;
        match need {
            Need::Rewrite { why, .. } if !findings.is_rewrite => Ok((Need::Run(why), findings)),
            need => Ok((need, findings)),
        }
    }

    /// With the findings of a result that is up to date.
    fn need(&self, task: &Task, job: &dyn Job, key: &Key) -> (Need, Option<Findings>) {
        let result = self.out.join(&task.name);
        let receipt = Receipt::read(&result);
        let has_same_parts = receipt.as_ref().is_some_and(|old| old.key.parts == key.parts);
        let why = match receipt {
            None if result.exists() => "its folder has no record of a finished run".to_owned(),
            None => "it has no result yet".to_owned(),
            Some(old) if !has_same_parts => {
                let parts = key.parts.iter();
                let changed = parts.filter(|(name, hash)| old.key.parts.get(*name) != Some(hash));
                let changed: Vec<&str> = changed.map(|(name, _)| name.as_str()).collect();
                match changed.split_at_checked(PARTS_TO_NAME).filter(|(_, rest)| !rest.is_empty()) {
                    Some((first, rest)) => {
                        format!("its {} and {} more changed", first.join(", "), rest.len())
                    }
                    None => format!("its {} changed", changed.join(" and ")),
                }
            }
            Some(old) => match old.damage(&result) {
                Some(file) => format!("{file} is missing or has been changed"),
                None if old.findings.failures.iter().any(|failure| !failure.is_bad_input) => {
                    return (Need::Run("the chains of some species failed".into()), None);
                }
                None if old.key == *key => return (Need::Nothing, Some(old.findings)),
                None => "its input files or its reporting changed".to_owned(),
            },
        };
        let alike = self.stock().iter().filter(|(old, _)| old.parts == key.parts);
        let mut sources =
            has_same_parts.then_some(&result).into_iter().chain(alike.map(|(_, f)| f));
        match sources.find(|folder| job.can_reuse(folder)) {
            Some(from) => (Need::Rewrite { why, from: from.clone() }, None),
            None => (Need::Run(why), None),
        }
    }

    fn stock(&self) -> &[(Key, PathBuf)] {
        self.stock.get_or_init(|| {
            let names = history::names(&self.out);
            let versions = names.iter().flat_map(|name| history::versions(&self.out, name));
            versions.filter_map(|old| Some((Receipt::read(&old.folder)?.key, old.folder))).collect()
        })
    }
}
