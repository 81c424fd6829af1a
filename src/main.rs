//! The `syscomb` program.

fn main() -> std::process::ExitCode {
    syscomb::cli::main()
}
