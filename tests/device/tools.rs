use crate::support::Desk;
use crate::{launches, simulated};
use std::collections::HashSet;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

#[test_with::env(WARPSEARCH_REAL_GPU)]
#[test]
fn the_selftest_passes_on_the_card() {
    assert!(Desk::new().ends(0, "selftest").0.ends_with(" 0 differ\n"));
}

#[test_with::env(WARPSEARCH_SIMULATED, WARPSEARCH_SLOW_TESTS)]
#[test]
fn the_selftest_passes_and_covers_the_launches_that_an_h100_gets_by_default() {
    let h100 = || Desk::new().simulating("MULTIPROCESSORS=132 CAPABILITY=90 SHARED=232448 TRACE=1");
    let (out, trace) = h100().ends(0, "selftest");
    assert!(out.contains("constant ok") && out.ends_with(" 0 differ\n"), "{out}");
    let tested = launches(&trace);
    assert!(tested.iter().any(|launch| launch.entry.contains("grid") && launch.blocks >= 64));
    let entries: HashSet<_> = tested.iter().map(|launch| &launch.entry).collect();
    assert_eq!(
        entries.len(),
        include_str!("../../host/runtime/ptx/kernels.ptx").matches(".entry").count()
    );
    let edges = crate::support::random_terms(2000, 20_000, 1, 1);
    let edges = edges.iter().map(|&(i, j, _)| format!("{} {} 1\n", i.min(j) + 1, i.max(j) + 1));
    let desk = h100().with("graph.txt", format!("2000 20000\n{}", edges.collect::<String>()));
    for words in [
        "tai50a --alg sa-qap",
        "tai100a --alg ts-qap",
        "qap230 --alg ts-qap",
        "qap256 --alg sa-qap --starts 1",
        "p3000.1 --alg pits-qubo",
        "graph.txt --alg sa-qubo",
        "ta081 --alg ig-fsp",
    ] {
        // Iterated greedy begins with one search, which builds its start.
        let awaited = if words.contains("ig-fsp") { "threads: 128" } else { crate::LAUNCH };
        let (_, trace) = desk.runs_until(&format!("run {words} --backend cuda"), &[awaited]);
        let usual = launches(&trace).into_iter().max_by_key(|launch| launch.blocks).unwrap();
        let covers = |launch: &crate::Launch| {
            (&launch.entry, launch.threads) == (&usual.entry, usual.threads)
                && launch.shared >= usual.shared
        };
        assert!(tested.iter().any(covers), "{words}");
    }
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn the_selftest_goes_on_in_a_new_process_after_a_fault() {
    // Each new process gets as far again. Only two restarts are left, since each compiles all kernels.
    let score = r#"{"is_quick":true,"checks":0,"equal":0,"different":0,"restarts":6}"#;
    let desk = Desk::new().simulating("FAIL_LAUNCH=20");
    let (report, _) = desk.ends(1, &format!("selftest --resume {score}"));
    let (_, after_a_fault) = report.split_once("FAILED (").unwrap();
    assert!(
        after_a_fault.contains("global ok") && after_a_fault.contains(", 3 differ"),
        "{report}"
    );
}

#[test]
fn one_command_writes_the_whole_report_also_for_a_newer_device() {
    let desk = Desk::new().simulating("CAPABILITY=89");
    desk.ends(0, "gpu-report --quick --output report.txt");
    let report = desk.read("report.txt");
    for part in ["compute capability", " 0 differ", "pits-qubo, p3000.1", "diagonals", "Placements"]
    {
        assert!(report.contains(part), "{part}: {report}");
    }
}

/// Warp instructions and requests to state in global memory, per step, as docs/benchmarks.md has them.
const COUNTS: [(f64, f64); 15] = [
    (3023.0, 13.8),
    (7.41, 0.001),
    (1370.0, 109.0),
    (1218.0, 2.97),
    (1.19, 0.002),
    (9415.0, 640.0),
    (401_773.0, 3043.0),
    (800.0, 70.9),
    (14_042.0, 8.75),
    (697.0, 132.0),
    (1757.0, 134.0),
    (452.0, 1.6),
    (3620.0, 341.0),
    (148.0, 0.011),
    (752.0, 7.39),
];

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn no_simulated_count_has_grown_by_a_tenth() {
    let desk = Desk::new().simulating("CAPABILITY=89");
    desk.ends(0, "bench gpu --csv table.csv");
    let table = desk.read("table.csv");
    let rows: Vec<_> =
        csv::Reader::from_reader(table.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), COUNTS.len());
    for (row, (instructions, requests)) in rows.iter().zip(COUNTS) {
        let count = |column: usize| row[column].parse::<f64>().unwrap();
        assert!(
            count(1) > 0.0 && count(1) < 1.1 * instructions && count(2) < 1.1 * requests,
            "{row:?}"
        );
    }
}

fn warps(ptxas: &Path) -> u64 {
    let (_, trace) = Desk::new()
        .simulating("TRACE=1 CAPABILITY=89 MULTIPROCESSORS=1")
        .setting("WARPSEARCH_SIM_PTXAS", ptxas.to_str().unwrap())
        .runs_until("run ta011 --alg sa-fsp --backend cuda", &[crate::LAUNCH]);
    let launch = crate::launches(&trace).remove(0);
    launch.blocks * launch.threads / 32
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn the_registers_that_ptxas_reports_set_the_resident_warps() {
    let folder = tempfile::tempdir().unwrap();
    // The figures of NVIDIA's occupancy rules, for 65,536 registers.
    for (registers, resident) in [(128, 16), (168, 12), (171, 8)] {
        let stand_in = folder.path().join(format!("ptxas-{registers}"));
        let report =
            format!("entry function 'flowshop_anneal_block_32' Used {registers} registers");
        std::fs::write(&stand_in, format!("#!/bin/sh\necho \"{report}\" >&2\n")).unwrap();
        std::fs::set_permissions(&stand_in, PermissionsExt::from_mode(0o755)).unwrap();
        assert_eq!(warps(&stand_in), resident);
    }
}

#[test_with::env(WARPSEARCH_SIMULATED, PTXAS)]
#[test]
fn the_real_ptxas_leaves_room_for_eight_warps() {
    assert!(warps(&std::fs::canonicalize(std::env::var("PTXAS").unwrap()).unwrap()) >= 8);
}

#[test]
fn ablate_writes_both_tables_and_no_simulated_time() {
    let desk = Desk::new();
    let (out, _) =
        desk.ends(0, "ablate qap9 --starts 33 --iterations 5 --repeats 1 --csv table.csv");
    assert!(out.contains("Placements") && out.contains("Team sizes"));
    // Three searches on the CPU and four placements; three counts on the CPU and two teams.
    assert_eq!(desk.read("table.csv").lines().count(), 1 + 3 * 5 + 3 * 3);
    assert_eq!(desk.read("table.csv").contains("seconds"), !simulated());
}

/// The steady state's sectors over those of perfect coalescing, in each run on the GPU.
fn coalescing(words: &str) -> Vec<f64> {
    let desk = Desk::new();
    desk.ends(0, &format!("ablate {words} --csv table.csv"));
    let table = desk.read("table.csv");
    table
        .lines()
        .filter(|row| row.contains(",cuda,"))
        .filter_map(|row| row.rsplit(',').nth(1)?.parse().ok())
        .collect()
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn state_is_coalesced_in_the_steady_state() {
    for words in [
        "qap30 --starts 32",
        "tai50a --starts 1 --parallel block",
        "qap131 --starts 1 --parallel grid --alg sa-qap",
    ] {
        let ratios = coalescing(words);
        assert!(
            !ratios.is_empty() && ratios.iter().all(|&ratio| ratio <= 1.35),
            "{words}: {ratios:?}"
        );
    }
}
