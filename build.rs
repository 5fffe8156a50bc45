//! Sets how the program is linked. The runtime's own build script supplies the PTX.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|toolchain| toolchain == "msvc") {
        // The program gets the 8 MB of stack that it has elsewhere, where Windows would give it 1.
        println!("cargo::rustc-link-arg-bins=/STACK:{}", 8 << 20);
    }
}
