//! The command. It is built under two names, because an installed `host` would hide the DNS tool.

fn main() -> std::process::ExitCode {
    warpsearch::cli::main()
}
