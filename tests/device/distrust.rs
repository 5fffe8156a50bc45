//! A GPU that gives wrong results, or whose kernel never ends.

use crate::support::Desk;

const TAI50A: f64 = 4_938_796.0;
/// Each fault, and the words that name it.
const FAULTS: [(&str, &str); 4] = [
    ("WRONG_LAUNCH=1", "a solution is not valid"),
    ("WRONG_LAUNCH=3 KEEP_SOLUTIONS=1", "another cost than it says"),
    ("HANG_LAUNCH=2", "has not ended a kernel"),
    ("FAIL_LAUNCH=2", "must be restarted to use CUDA again"),
];

fn assert_is_priced_truly(instance: &str, result: &serde_json::Value) {
    let desk = Desk::new().with("best.json", result.to_string());
    assert_eq!(desk.json(&format!("eval {instance} best.json"))["objective"], result["objective"]);
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn by_default_the_cpu_answers_and_a_note_names_the_fault() {
    for (fault, cause) in FAULTS {
        // Ctrl-C ends it, which must not wait for the kernel either.
        let event = if fault.starts_with("HANG") { "never ends" } else { cause };
        let desk = Desk::new().simulating(&format!("TRACE=1 {fault}"));
        let (result, _) = desk.runs_until("run tai50a -v", &[event]);
        assert!(result["notes"].to_string().contains(cause), "{fault}: {result}");
        let objective = result["objective"].as_f64().unwrap();
        assert!((TAI50A..1.04 * TAI50A).contains(&objective), "{fault}: {result}");
        assert_is_priced_truly("tai50a", &result);
    }
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn a_gpu_that_was_asked_for_fails_the_run_and_the_best_checked_solution_is_saved() {
    for (fault, cause) in FAULTS {
        let desk = Desk::new().simulating(fault);
        let (_, message) = desk.ends(1, "run tai50a --backend cuda --time-limit 2 -o best.json");
        assert!(message.contains(cause), "{fault}: {message}");
        assert_is_priced_truly("tai50a", &serde_json::from_str(&desk.read("best.json")).unwrap());
    }
    let desk = Desk::new().simulating("TRACE=1 HANG_LAUNCH=2");
    let (result, _) = desk.runs_until("run tai50a --backend cuda", &["never ends"]);
    assert!(result["notes"].to_string().contains("has not ended a kernel"), "{result}");
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn no_kernel_has_a_false_cost_or_a_broken_solution_believed() {
    let ring: String = (1..=90).map(|at| format!("{at} {} 1\n", at % 90 + 1)).collect();
    let model = include_str!("../../instances/picnic.lp");
    let runs = [
        "qap9 --alg hc-qap --parallel thread",
        "ta001 --alg neh-fsp",
        "ta001 --alg ig-fsp",
        "ring.txt --alg sa-qubo --starts 2",
        "ta021 --alg beam-fsp",
        "ring.txt --alg pebts-qubo",
        "ring.txt --alg mms-qubo",
        "picnic.lp --alg sa-qubo",
        "picnic.lp --without exact,repair",
    ];
    // A pack's costs lie beside its solutions.
    let in_packs = [("ring.txt --alg sa-qubo --starts 40", 0), ("ring.txt --alg sb-qubo", 0)];
    for (run, keeps) in runs.into_iter().flat_map(|run| [(run, 0), (run, 1)]).chain(in_packs) {
        let desk = Desk::new().simulating(&format!("WRONG_LAUNCH=1 KEEP_SOLUTIONS={keeps}"));
        let desk = desk.with("ring.txt", format!("90 90\n{ring}")).with("picnic.lp", model);
        let (_, message) = desk.ends(1, &format!("run {run} --iterations 50 --backend cuda"));
        assert!(message.contains("the GPU gave a wrong result"), "{run}: {message}");
    }
    let order: Vec<_> = (1..=20).map(|job| job.to_string()).collect();
    let desk = Desk::new().simulating("WRONG_LAUNCH=1").with("order.txt", order.join(" "));
    assert!(desk.ends(1, "eval ta001 order.txt --backend cuda").1.contains("wrong result"));
}
