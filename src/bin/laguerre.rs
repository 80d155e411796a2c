//! The `laguerre` command.

use std::process::ExitCode;

/// A short solve spends more time on the system allocator's page faults than on arithmetic.
#[cfg(not(feature = "python"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    laguerre::cli::main(std::env::args_os().collect()).into()
}
