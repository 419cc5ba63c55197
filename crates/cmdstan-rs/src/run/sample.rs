//! `method=sample`: draws from the posterior.

use std::path::{Path, PathBuf};

use super::arguments::{reachable, readable, starting_point};
use super::supervisor::Job;
use crate::{
    ChainEvent, ChainId, ChainOutput, Error, Executable, Inits, Progress, SampleSettings,
    Supervisor,
};

impl Supervisor {
    /// Runs all the chains, and returns them in order of id. If one fails, the others are killed
    /// and its error is returned.
    ///
    /// `folder` is created if need be. It gets `chain-<id>.csv` and `chain-<id>.log`, which replace
    /// those of any earlier run.
    pub async fn sample(
        &self,
        executable: &Executable,
        data_file: &Path,
        settings: &SampleSettings,
        folder: &Path,
        progress: &dyn Progress,
    ) -> Result<Vec<ChainOutput>, Error> {
        settings.validate()?;
        if let Inits::Files(files) = &settings.inits {
            files.iter().try_for_each(|file| readable(file).map(drop))?;
        }
        let run = self.for_one_run();
        let chains = settings
            .chain_ids()
            .map(|id| run.sample_chain(executable, data_file, settings, id, folder, progress))
            .collect();
        run.all_or_none(chains).await
    }

    /// Runs one chain of [`sample`](Self::sample), with the draws that it would have there.
    pub async fn sample_chain(
        &self,
        executable: &Executable,
        data_file: &Path,
        settings: &SampleSettings,
        chain: ChainId,
        folder: &Path,
        progress: &dyn Progress,
    ) -> Result<ChainOutput, Error> {
        let mut settings = settings.clone();
        settings.validate()?;
        let data_file = readable(data_file)?;
        if let Inits::Files(files) = &mut settings.inits
            && let Some(file) = files.get_mut(chain.index())
        {
            *file = reachable(file, folder, &format!("chain-{chain}-init.json")).await?;
        }
        // An init file's path is relative to `folder` by now.
        let (folder, within) = match settings.inits {
            Inits::Files(_) => (folder.to_owned(), PathBuf::new()),
            _ => starting_point(folder)?,
        };
        let (folder, file_name) = (&folder, &chain.csv_path(&within));
        let args = settings.chain_args(chain, &data_file, file_name)?;
        let job = Job { executable, chain: Some(chain), args, folder, file_name };

        let _slot = self.turn().await?;
        progress.report(chain, ChainEvent::Started { total: settings.iterations() });
        let mut last = LastEvent { progress, chain, event: ChainEvent::Stopped };
        let on_stdout = |line: &str| {
            if let Some(event) = ChainEvent::from_line(line) {
                progress.report(chain, event);
            }
        };
        let read = move |path: PathBuf| settings.read_chain(chain, &path);
        let output = self.execute(job, on_stdout, read).await?;
        last.event = ChainEvent::Finished;
        Ok(output)
    }
}

/// Reports how a chain ended, even if its future is dropped.
struct LastEvent<'a> {
    progress: &'a dyn Progress,
    chain: ChainId,
    event: ChainEvent,
}

impl Drop for LastEvent<'_> {
    fn drop(&mut self) {
        self.progress.report(self.chain, self.event);
    }
}
