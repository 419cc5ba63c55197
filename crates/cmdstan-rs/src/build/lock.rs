//! Locks between processes. The system releases them when their holder dies, so none goes stale.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::Duration;

use tokio_util::sync::CancellationToken;

use crate::Error;

pub(super) struct Lock(File);

impl Lock {
    pub fn open(path: &Path) -> Result<File, Error> {
        let file = File::options().create(true).write(true).truncate(false).open(path);
        file.map_err(Error::io("write", path))
    }

    /// Waits by polling, since a blocking wait could not be cancelled.
    pub async fn acquire(file: File, cancel: &CancellationToken) -> Result<Self, Error> {
        // Any other error means a file system without locks. Publishing by rename still keeps the
        // cache whole there.
        while let Err(TryLockError::WouldBlock) = file.try_lock() {
            let pause = tokio::time::sleep(Duration::from_millis(50));
            cancel.run_until_cancelled(pause).await.ok_or(Error::Cancelled)?;
        }
        Ok(Self(file))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}
