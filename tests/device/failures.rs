use crate::TURN;
use crate::support::Desk;

const RUN: &str = "run qap12 --alg ts-qap --iterations 200 --starts 9 --seed 1 --json";

/// The exit status, the result if there is one, and the messages.
fn run_with(setting: &str, value: &str, words: &str) -> (i32, Option<serde_json::Value>, String) {
    let output = Desk::new().simulating(&format!("{setting}={value}")).output(words);
    (
        output.status.code().unwrap(),
        serde_json::from_slice(&output.stdout).ok(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn an_unusable_gpu_is_an_error_with_its_remedy_or_a_reason_to_use_the_cpu() {
    let faults = [
        ("DEVICES", "0", "no CUDA device"),
        ("DRIVER", "10020", "driver is too old"),
        ("CAPABILITY", "61", "compute capability 6.1"),
        ("FAIL_INIT", "803", "differ in version"),
        ("FAIL_INIT", "34", "stub"),
        ("FAIL_INIT", "811", "error 811, CUDA_ERROR_CDP_NOT_SUPPORTED"),
        ("FAIL_INIT", "987", "(CUDA error 987)"),
        (
            "FAIL_CONTEXT",
            "46",
            "exclusive mode; free it, or choose another with --device (CUDA error 46, CUDA_ERROR_DEVICE_UNAVAILABLE)",
        ),
        ("FAIL_COMPILE", "1", "The compiler says: this module fails on request"),
        ("MEMORY", "68000", "out of memory"),
        ("FAIL_ALLOCATION", "1", "out of memory"),
        ("FAIL_ALLOCATION", "3", "out of memory"),
    ];
    for (setting, value, cause) in faults {
        let (status, result, message) = run_with(setting, value, &format!("{RUN} --backend cuda"));
        assert!(status == 1 && result.is_none() && message.contains(cause), "{setting}: {message}");
    }
    for (setting, value, cause) in faults.into_iter().step_by(4) {
        let desk = Desk::new().simulating(&format!("{setting}={value}"));
        // A turn that ends after the message shows that the search goes on.
        let (result, _) = desk.runs_until("run tai50a -v", &[cause, TURN]);
        assert_eq!(result["backend"], "cpu", "{setting}");
        // Left to end by itself, such a run is a success.
        assert_eq!(desk.json("run tai50a --time-limit 2.5")["backend"], "cpu", "{setting}");
    }
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn a_failed_launch_gives_an_error_and_the_best_so_far() {
    let (status, result, message) = run_with(
        "FAIL_LAUNCH",
        "3",
        &format!("{RUN} --backend cuda --iterations 1e9").replace("--iterations 200", ""),
    );
    assert!(status == 1 && message.contains("a kernel failed"), "{message}");
    let result = result.unwrap();
    let checked = Desk::new().with("best.json", result.to_string()).json("eval qap12 best.json");
    assert_eq!(checked["objective"], result["objective"]);
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn searches_that_do_not_fit_at_once_run_in_waves() {
    let expected = Desk::new().json(&RUN.replace("--json", "--backend cpu"));
    for backend in ["cuda", "hybrid"] {
        let (status, result, message) =
            run_with("MEMORY", "76000", &format!("{RUN} --backend {backend} --verbose"));
        assert!(status == 0 && message.contains(": 3 searches at once"), "{message}");
        assert_eq!(result.unwrap()["solution"], expected["solution"]);
    }
}

#[test]
fn a_placement_that_does_not_fit_is_refused_with_the_sizes() {
    let run = "run qap300 --alg sa-qap --iterations 1 --backend cuda --memory";
    Desk::new().refuses(&format!("{run} constant"), &["825600 bytes", "65536"]);
    Desk::new().refuses(&format!("{run} shared"), &["825600 bytes", "shared memory has room for"]);
}
