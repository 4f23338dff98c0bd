//! The `ll1-gen` command.

fn main() -> std::process::ExitCode {
    ll1_gen::unstable::main()
}
