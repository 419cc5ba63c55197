//! The `loxo` command.

fn main() -> std::process::ExitCode {
    loxo::cli::run()
}
