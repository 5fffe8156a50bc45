use crate::simulated;
use crate::support::Desk;

#[test]
fn the_selftest_passes() {
    let (out, _) = Desk::new().ends(0, "selftest");
    assert!(out.contains("constant ok") && out.ends_with(" 0 differ\n"), "{out}");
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

#[test]
fn state_is_coalesced_in_the_steady_state() {
    if !simulated() {
        return;
    }
    for words in [
        "tai50a --starts 32",
        "tai50a --starts 1 --parallel block",
        "tai50a --starts 1 --parallel grid --alg sa-qap",
    ] {
        let ratios = coalescing(words);
        assert!(
            !ratios.is_empty() && ratios.iter().all(|&ratio| ratio <= 1.3),
            "{words}: {ratios:?}"
        );
    }
}
