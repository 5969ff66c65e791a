//! How long work reports on itself, without knowing about terminals.

/// Is told what is being done.
pub(crate) trait Progress: Sync {
    /// `steps` is 0 where their number is not known.
    fn begin(&self, _task: &str, _steps: u64) {}

    fn advance(&self, _steps: u64) {}
}

impl Progress for () {}
