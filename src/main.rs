//! The `kbp-synth` command.

fn main() -> std::process::ExitCode {
    kbp_synth::command_line()
}
