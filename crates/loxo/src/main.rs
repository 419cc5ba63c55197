//! The `loxo` command.

fn main() -> std::process::ExitCode {
    loxo_run::with_deep_stack(loxo::cli::run)
}
