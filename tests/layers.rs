//! The imports between the host's files: which layer may know which, and that there is no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;

fn sources(folder: &Path, module: &[String], found: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let own = if name == "mod" { module.to_vec() } else { [module, &[name]].concat() };
        if path.is_dir() {
            sources(&path, &own, found);
        } else if path.extension().is_some_and(|end| end == "rs") && !path.ends_with("tests.rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code = code.filter(|line| !line.trim_start().starts_with("//"));
            found.insert(own, code.collect::<Vec<_>>().join(" "));
        }
    }
}

/// The paths that a file imports or writes out, from the crate's root.
fn paths(module: &Module, code: &str) -> Vec<Module> {
    let mut paths = Vec::new();
    let starts =
        ["use ", "crate::", "super::"].into_iter().flat_map(|mark| code.match_indices(mark));
    for (at, mark) in starts {
        let rest = code[at..].trim_start_matches("use ");
        let end = rest.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap();
        let list = rest[end..].strip_prefix('{').map_or("", |list| list.split('}').next().unwrap());
        for last in list.split(',').filter(|_| mark == "use " || !code[..at].ends_with("::")) {
            let mut path = module.clone();
            for part in rest[..end].split("::").chain([last.trim()]).filter(|part| !part.is_empty())
            {
                match part {
                    "crate" => path.clear(),
                    "super" => _ = path.pop(),
                    _ => path.push(part.into()),
                }
            }
            paths.push(path);
        }
    }
    paths
}

/// For each file, the other files that it imports, and the names that it takes from the crate's root.
fn imports() -> BTreeMap<String, BTreeSet<String>> {
    let mut files = BTreeMap::new();
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("host"), &[], &mut files);
    let target = |path: Module| {
        let file = (1..=path.len()).rev().find(|&length| files.contains_key(&path[..length]));
        path[..file.unwrap_or(path.len().min(1))].join("/")
    };
    let of = |(module, code): (&Module, &String)| {
        let targets = paths(module, code).into_iter().map(target);
        (module.join("/"), targets.filter(|other| *other != module.join("/")).collect())
    };
    files.iter().map(of).collect()
}

#[test]
fn each_layer_knows_nothing_of_those_above_it() {
    let problems =
        ["problem", "Problem", "Qap", "Qubo", "FlowShop", "Constrained", "Kind", "Instance"];
    let searches = ["engine", "methods", "solve"];
    let rules = [
        ("engine", [&problems[..], &["methods", "format", "solve"]].concat()),
        ("backend", [&problems[..], &searches].concat()),
        ("transport", [&problems[..], &searches, &["format"]].concat()),
        ("problem", [&searches[..], &["format"]].concat()),
        ("format", searches.to_vec()),
        ("input", searches.to_vec()),
        ("methods", vec!["format", "solve"]),
    ];
    let imports = imports();
    assert!(
        imports["methods/qubo/list"].contains("engine") && imports["solve"].contains("Problem")
    );
    for (layer, unknown) in rules {
        for (file, targets) in imports.iter().filter(|(file, _)| file.starts_with(layer)) {
            let known =
                targets.iter().find(|target| unknown.contains(&target.split('/').next().unwrap()));
            assert_eq!(known, None, "{file}");
        }
    }
}

#[test]
fn the_engine_the_methods_and_the_formats_have_no_circle() {
    let mut left = imports();
    left.retain(|file, _| {
        ["engine", "methods", "format"].iter().any(|layer| file.starts_with(layer))
    });
    // A file is in no circle if it imports none that are left, or none of them imports it.
    let is_free = |file: &&String, left: &BTreeMap<String, BTreeSet<String>>| {
        left[*file].iter().all(|target| !left.contains_key(target))
            || left.values().all(|targets| !targets.contains(*file))
    };
    while let Some(free) = left.keys().find(|file| is_free(file, &left)).cloned() {
        left.remove(&free);
    }
    assert!(left.is_empty(), "{:?}", left.keys());
}
