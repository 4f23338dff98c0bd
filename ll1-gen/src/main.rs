//! The `ll1-gen` executable. All of its code is in the library's module `cli`.

fn main() -> std::process::ExitCode {
    ll1_gen::unstable::main()
}
