//! Ties the life of every later child to this process's.

/// From now on, whatever this process starts on Windows dies with it. Elsewhere this does nothing.
///
/// A chain's own Job Object takes it only once it has started, so a kill at that moment would leave
/// it suspended for ever. This is for a program, and not a library, to call, and only after it has
/// started whatever is to outlive it, such as a browser.
pub fn take_later_children_along() {
    #[cfg(windows)]
    {
        use win32job::{ExtendedLimitInfo, Job};
        // Never dropped, since closing it would kill this process too.
        static JOB: std::sync::OnceLock<Option<Job>> = std::sync::OnceLock::new();
        JOB.get_or_init(|| {
            Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())
                .ok()
                .filter(|job| job.assign_current_process().is_ok())
        });
    }
}
