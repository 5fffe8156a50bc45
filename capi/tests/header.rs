//! The committed header is what cbindgen makes of the source.

#[test]
fn the_header_is_current() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let header = cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate();
    let has_changed = header.unwrap().write_to_file("warpsearch.h");
    assert!(!has_changed, "capi/warpsearch.h was out of date, and has been written anew");
}
