//! How the work is spread over the devices, from the simulator's trace.

use crate::support::Desk;
use crate::{LAUNCH, launches};

fn trace(settings: &str, words: &str) -> (serde_json::Value, String) {
    let (out, trace) = Desk::new()
        .simulating(&format!("TRACE=1 {settings}"))
        .ends(0, &format!("run {words} --json"));
    (serde_json::from_str(&out).unwrap(), trace)
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn the_default_searches_fill_the_device_with_several_in_a_block() {
    let (result, trace) = Desk::new()
        .simulating("TRACE=1 MULTIPROCESSORS=5")
        .runs_until("run qap20 --alg ts-qap --backend cuda", &[LAUNCH]);
    let launch = &launches(&trace)[0];
    // At this kernel's cap, the registers hold 16 warps.
    assert!(result["starts"] == 80 && (launch.blocks, launch.threads) == (20, 128), "{result}");
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn a_large_qap_fills_the_device_unless_it_has_one_start() {
    let first_launch = |words: &str| {
        let (_, trace) = Desk::new()
            .simulating("TRACE=1 MULTIPROCESSORS=16")
            .runs_until(&format!("run qap256 --backend cuda {words}"), &[LAUNCH]);
        launches(&trace).remove(0)
    };
    assert!(first_launch("--alg sa-qap --starts 1").entry.starts_with("qap_anneal_grid"));
    for words in ["--alg sa-qap", "--alg ts-qap", "--without relaxation"] {
        let launch = first_launch(words);
        assert!(launch.entry.contains("_block"), "{words}");
        assert!(launch.blocks * launch.threads >= 16 * 8 * 32, "{words}");
    }
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn a_large_sparse_graph_fills_the_device_with_packs() {
    let (desk, side) = (Desk::new().simulating("TRACE=1 MULTIPROCESSORS=2"), 140);
    let edges = (0..side * side).flat_map(|at| {
        let neighbours = [at / side * side + (at + 1) % side, (at + side) % (side * side)];
        neighbours.map(|next| format!("{} {} {}\n", at + 1, next + 1, 1 - next * at % 7 % 2 * 2))
    });
    let desk = desk.with(
        "torus.txt",
        format!("{} {}\n{}", side * side, 2 * side * side, edges.collect::<String>()),
    );
    for words in ["--alg sa-qubo", "--without matching"] {
        let (_, trace) =
            desk.runs_until(&format!("run torus.txt --backend cuda {words}"), &[LAUNCH]);
        let launch = launches(&trace).remove(0);
        assert!(launch.entry.starts_with("qubo_replicas") && launch.shared > 4 * 140 * 140);
        assert!(launch.blocks * launch.threads >= 2 * 8 * 32, "{words}");
    }
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn only_a_tiny_qap_gets_one_thread_per_search() {
    for (words, entry) in [
        ("qap30 --alg ts-qap --starts 256 --iterations 1", "qap_tabu_block"),
        ("qap8 --alg ts-qap --starts 256 --iterations 1", "qap_tabu_thread"),
    ] {
        let (_, trace) = trace("MULTIPROCESSORS=1", &format!("{words} --backend cuda"));
        assert!(launches(&trace)[0].entry.starts_with(entry), "{words}");
    }
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn a_generation_takes_one_transfer_each_way_per_launch() {
    let (_, trace) = trace(
        "",
        "qap8 --backend cuda --starts 6 --iterations 400 --seed 1 --without exact,annealing",
    );
    let count = |event: &str| trace.matches(event).count();
    let launches = launches(&trace).len();
    // Besides the inputs, there is an upload for each generation of at most 48 moves.
    assert!(
        count("download of") == launches && (9..=launches + 1).contains(&count("upload of")),
        "{trace}"
    );
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn several_gpus_share_the_searches_and_give_the_same_answer() {
    for words in [
        "qap9 --alg ts-qap --starts 7 --iterations 30",
        "qap7 --starts 130 --iterations 180 --without exact",
    ] {
        let (expected, _) = trace("", &format!("{words} --seed 1 --backend cpu"));
        for (devices, used) in
            [("all --backend cuda", &[0, 1, 2][..]), ("2,0 --backend hybrid", &[0, 2])]
        {
            let (result, trace) =
                trace("DEVICES=3", &format!("{words} --seed 1 --device {devices}"));
            let seen: std::collections::BTreeSet<_> =
                launches(&trace).iter().map(|launch| launch.device).collect();
            assert!(seen.iter().eq(used), "{devices}");
            assert_eq!(
                [&result["solution"], &result["iterations"]],
                [&expected["solution"], &expected["iterations"]]
            );
        }
    }
    Desk::new().refuses("run qap9 --device 0,0", &["only once"]);
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn under_a_clock_only_the_wide_passes_of_a_beam_go_to_the_gpu() {
    let (result, trace) = Desk::new()
        .simulating("TRACE=1 MULTIPROCESSORS=1")
        .runs_until("run ta021 --alg beam-fsp --backend cuda --threads 1", &["beam_retrace"]);
    let passes =
        launches(&trace).into_iter().take_while(|launch| launch.entry != "beam_retrace_stage");
    assert!(passes.map(|launch| launch.blocks * launch.threads).max() >= Some(256));
    assert_eq!(result["methods"][0]["backend"], "hybrid");
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn the_cpu_runs_the_methods_without_a_kernel_beside_the_gpu() {
    let (result, _) = Desk::new().simulating("TRACE=1 MULTIPROCESSORS=1").runs_until(
        "run ta051 --blocking --backend cuda --threads 1 -v",
        &[LAUNCH, ": beam: ", LAUNCH],
    );
    let methods = result["methods"].as_array().unwrap();
    assert!(methods.len() > 1 && result["backend"] == "cuda", "{result}");
    for method in methods {
        assert_eq!(method["backend"], if method["name"] == "beam" { "cpu" } else { "cuda" });
    }
}

#[test]
fn a_run_on_the_gpu_keeps_the_bound_that_the_cpu_finds() {
    let run = "run ta021 --no-wait --threads 1";
    let on_cpu = Desk::new().json(&format!("{run} --backend cpu --without beam --iterations 999"));
    let (result, _) = Desk::new()
        .simulating("MULTIPROCESSORS=1")
        .runs_until(&format!("{run} --backend cuda -v"), &[": tours: "]);
    assert!(result["lower_bound"] == 2891 && on_cpu["lower_bound"] == 2891, "{result} {on_cpu}");
}
