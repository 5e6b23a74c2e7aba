//! The `junctura` command.

/// Reading a network makes many small values, which the system's allocator is slow to free.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    junctura::cli::main(junctura::Registry::builtin())
}
