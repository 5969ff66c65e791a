//! The `postil` command.

/// A build makes millions of small values on several threads, which this allocator does much faster
/// than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    postil::run(postil::Hooks::default())
}
