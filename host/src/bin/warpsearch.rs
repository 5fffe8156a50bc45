//! The command. It is built under two names, because an installed `host` would hide the DNS tool.

#[global_allocator]
static ALLOCATOR: warpsearch::cli::Allocator = warpsearch::cli::Allocator;

fn main() -> std::process::ExitCode {
    warpsearch::cli::main()
}
