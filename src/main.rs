//! The `plcs` command.

fn main() -> std::process::ExitCode {
    plcs_validator::run_command_line()
}
