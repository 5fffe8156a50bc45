//! Every function of the driver that cust names has one definition, or Windows does not link.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Words such as `cuInit`, outside comments.
fn symbols(source: &str) -> BTreeSet<String> {
    let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let is_symbol = |word: &&str| {
        word.strip_prefix("cu").is_some_and(|rest| rest.starts_with(char::is_uppercase))
    };
    words.filter(is_symbol).map(String::from).collect()
}

fn symbols_below(path: &Path) -> BTreeSet<String> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| symbols_below(&entry.unwrap().path())).collect(),
        Err(_) => symbols(&std::fs::read_to_string(path).unwrap()),
    }
}

fn source_of_cust() -> PathBuf {
    let arguments = "metadata --locked --format-version 1 --features cuda";
    let output = Command::new(env!("CARGO")).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let cust = metadata["packages"].as_array().unwrap().iter().find(|it| it["name"] == "cust");
    Path::new(cust.unwrap()["manifest_path"].as_str().unwrap()).with_file_name("src")
}

#[test]
fn the_unused_functions_are_those_that_cust_names_and_the_loader_lacks() {
    let forwarded = symbols(include_str!("../host/runtime/src/backend/cuda/loader.rs"));
    let named = symbols_below(&source_of_cust());
    assert!(named.contains("cuInit") && forwarded.contains("cuInit"));
    assert_eq!(
        symbols(include_str!("../host/runtime/src/backend/cuda/unused.rs")),
        &named - &forwarded
    );
}
