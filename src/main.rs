//! The `kbp-synth` command.

/// The search makes and drops millions of small columns, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    kbp_synth::command_line()
}
