//! Locking, renaming and syncing, which Windows does in other ways than Linux and macOS.

#[cfg(unix)]
pub(crate) use unix::{lock, rename, sync_folder};
#[cfg(windows)]
pub(crate) use windows::{lock, rename, sync_folder};

/// The file that a folder holds while it is locked, where a folder itself cannot be.
pub(crate) const LOCK_FILE: &str = ".postil-lock";

#[cfg(unix)]
mod unix {
    use std::fs::{self, File};
    use std::io;
    use std::path::Path;

    /// Waits until no other postil holds a folder. The lock ends with the file.
    pub(crate) fn lock(folder: &Path) -> io::Result<File> {
        let file = File::open(folder)?;
        file.lock()?;
        Ok(file)
    }

    pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
        File::open(folder)?.sync_all()
    }
}

#[cfg(windows)]
mod windows {
    use std::fs::{self, File};
    use std::io;
    use std::os::windows::fs::OpenOptionsExt;
    use std::path::Path;
    use std::thread::sleep;
    use std::time::Duration;

    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    const DELETE_ON_CLOSE: u32 = 0x0400_0000;

    const PAUSE: Duration = Duration::from_millis(20);
    const ATTEMPTS: u32 = 100;

    /// Waits until no other postil holds a folder. The lock ends with the file.
    ///
    /// The lock is a file that nobody else may open. Windows deletes it when it is closed, even
    /// after a kill, so it is neither committed nor deployed.
    pub(crate) fn lock(folder: &Path) -> io::Result<File> {
        let path = folder.join(super::LOCK_FILE);
        let mut options = File::options();
        options.write(true).create(true).share_mode(0).custom_flags(DELETE_ON_CLOSE);
        loop {
            match patiently(|| options.open(&path)) {
                Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => {}
                result => return result,
            }
        }
    }

    pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
        patiently(|| fs::rename(from, to))
    }

    /// Does nothing: Windows has no such call for a folder.
    pub(crate) fn sync_folder(_: &Path) -> io::Result<()> {
        Ok(())
    }

    /// Tries again for a moment while a file is in use, as a new one is by a virus scanner.
    fn patiently<T>(action: impl Fn() -> io::Result<T>) -> io::Result<T> {
        for _ in 1..ATTEMPTS {
            match action() {
                Err(error) if may_be_in_use(&error) => sleep(PAUSE),
                result => return result,
            }
        }
        action()
    }

    fn may_be_in_use(error: &io::Error) -> bool {
        matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
    }
}
