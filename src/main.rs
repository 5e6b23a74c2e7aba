//! The `junctura` command.

fn main() -> std::process::ExitCode {
    junctura::cli::main(junctura::Registry::builtin())
}
