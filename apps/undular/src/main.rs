//! The `undular` command.

fn main() -> std::process::ExitCode {
    undular::main()
}
