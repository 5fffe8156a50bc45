//! Real `mpirun`, on this machine's loopback.

mod support;

use std::process::Command;
use support::Desk;

/// Each program is a number of ranks and its words.
fn launcher(desk: &Desk, programs: &[(u32, &str)]) -> Command {
    let mut command = Command::new("mpirun");
    command.args("--oversubscribe --timeout 120 --mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo".split(' '));
    command.envs([
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("WARPSEARCH_SIM_DEVICES", "2"),
        ("WARPSEARCH_SIM_TRACE", "1"),
    ]);
    for (index, (ranks, words)) in programs.iter().enumerate() {
        command
            .args((index > 0).then_some(":"))
            .args(["-n", &ranks.to_string(), env!("CARGO_BIN_EXE_host")])
            .args(words.split(' '));
    }
    command.current_dir(desk.0.path());
    command
}

/// The exit status, standard output and standard error.
fn mpirun(desk: &Desk, programs: &[(u32, &str)]) -> (i32, String, String) {
    let output = launcher(desk, programs).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

/// Parsing fails unless exactly one rank prints.
fn result(desk: &Desk, ranks: u32, words: &str) -> serde_json::Value {
    let (status, out, err) = mpirun(desk, &[(ranks, &format!("{words} --json"))]);
    assert_eq!(status, 0, "{err}");
    serde_json::from_str(&out).unwrap()
}

#[test]
fn ranks_divide_the_searches_and_give_the_answer_of_one_process() {
    for search in [
        "qap20 --alg ts-qap --starts 7",
        "ta011 --alg sa-fsp --starts 2",
        "graph --alg sa-qubo --starts 90",
    ] {
        let edges: String = (0..600)
            .map(|edge| format!("{} {} 1\n", edge % 300 + 1, (edge * edge + 7) % 299 + 1))
            .collect();
        let desk = Desk::new().with("graph", format!("300 600\n{edges}"));
        let words = format!("run {search} --iterations 900 --seed 2 --backend cpu --threads 1");
        let (joint, alone) = (result(&desk, 4, &words), desk.json(&words));
        for field in ["objective", "solution", "iterations", "starts", "stop_reason"] {
            assert_eq!(joint[field], alone[field], "{search}: {field}");
        }
    }
}

#[test]
fn the_torus_spans_the_ranks() {
    let (desk, words) = (
        Desk::new(),
        "run p3000.1 --alg pebts-qubo --iterations 9000 --backend cpu --output best.sln",
    );
    let joint = result(&desk, 4, words);
    assert_eq!((&joint["starts"], &joint["iterations"]), (&16.into(), &144_000.into()));
    assert!(joint["solutions_from_other_ranks"].as_u64() > Some(0));
    assert_eq!(desk.json("eval p3000.1 best.sln")["objective"], joint["objective"]);
}

const ENDLESS: &str = "run qap30 --alg ts-qap --iterations 1e15 --backend cpu --json";

#[test]
fn one_rank_at_its_target_ends_them_all() {
    let (status, out, _) =
        mpirun(&Desk::new(), &[(2, ENDLESS), (1, &format!("{ENDLESS} --target 1e9"))]);
    assert!(status == 0 && out.contains(r#""stop_reason":"target""#), "{out}");
}

#[test]
fn bad_input_or_a_failure_on_one_rank_ends_them_all() {
    let (status, out, err) = mpirun(&Desk::new(), &[(2, ENDLESS), (1, "run missing.dat")]);
    assert!(
        status == 2 && out.is_empty() && err.matches("rank 2: missing.dat").count() == 1,
        "{err}"
    );
    let (status, _, err) =
        mpirun(&Desk::new(), &[(1, ENDLESS), (1, "run qap30 --backend cuda --device 99")]);
    assert!(status == 1 && err.contains("rank 1: "), "{err}");
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn ranks_on_one_node_take_different_gpus() {
    let (status, _, err) =
        mpirun(&Desk::new(), &[(2, "run qap8 --alg ts-qap --iterations 3 --backend cuda")]);
    assert!(status == 0 && err.contains("device 0: qap") && err.contains("device 1: qap"), "{err}");
}

#[test]
fn ranks_with_unequal_threads_share_the_searches_without_overlap() {
    let words = |threads: u32| {
        format!("run qap30 --alg ts-qap --time-limit 0.2 --backend cpu --json --threads {threads}")
    };
    let (_, out, err) = mpirun(&Desk::new(), &[(1, &words(1)), (1, &words(3))]);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&out).expect(&err)["starts"], 4);
}

#[test]
fn every_rank_gets_standard_input_and_idle_cores_are_pointed_out() {
    let desk = Desk::new().with("jobs", "job,a,b\nx,5,2\ny,1,4\nz,3,4\n");
    let mut command = launcher(&desk, &[(2, "run - --backend cpu --json")]);
    let output =
        command.stdin(std::fs::File::open(desk.0.path().join("jobs")).unwrap()).output().unwrap();
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["objective"],
        11
    );
    if num_cpus::get_physical() > 1 {
        let mut bound = launcher(&desk, &[(1, "run jobs --backend cpu")]);
        let said = bound
            .env("OMPI_MCA_hwloc_base_binding_policy", "hwthread")
            .env("PRTE_MCA_hwloc_default_binding_policy", "hwthread")
            .output()
            .unwrap()
            .stderr;
        assert!(String::from_utf8(said).unwrap().contains("--bind-to none"));
    }
}

#[test]
fn the_output_file_holds_the_best_of_all_ranks_during_a_run() {
    let desk = Desk::new();
    let good = desk.json("run qap40 --iterations 20000 --seed 1 --backend cpu --output start.json")
        ["objective"]
        .as_i64()
        .unwrap();
    // So hot an anneal finds nothing, and only the second rank has the good start.
    let words = "run qap40 --alg sa-qap --temperatures 1e9 1e9 --time-limit 100 --backend cpu --threads 1 --output best.json";
    let with_start =
        "run qap40 --time-limit 100 --backend cpu --threads 1 --output best.json --init start.json";
    let mut ranks = launcher(&desk, &[(1, words), (1, with_start)]).spawn().unwrap();
    let saved = || {
        serde_json::from_str::<serde_json::Value>(
            &std::fs::read_to_string(desk.0.path().join("best.json")).ok()?,
        )
        .ok()
    };
    let best = loop {
        match saved().filter(|saved| saved["objective"].as_i64().unwrap() <= good) {
            Some(saved) => break saved,
            None => assert!(ranks.try_wait().unwrap().is_none()),
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    };
    support::signal(&ranks, "TERM");
    ranks.wait().unwrap();
    assert_eq!(best["stop_reason"], "interrupted");
}
