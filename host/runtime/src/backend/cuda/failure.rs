//! The driver's error codes, as causes and remedies.

use super::codes::{KNOWN_TO_CUST, NEWER};
use cust::sys::CUresult;
use std::cell::Cell;
use warpsearch_base::{Error, Result};

/// Codes of our own: the driver's library is missing, or lacks a function.
pub const NO_DRIVER: u32 = u32::MAX;
pub const NO_FUNCTION: u32 = u32::MAX - 1;

pub const NOT_INITIALIZED: u32 = 3;
/// The remedy once a context is of no more use.
pub const RESTART: &str = "the process must be restarted to use CUDA again";

thread_local! {
    /// The code of this thread's last failed call. cust turns many into `UnknownError`.
    static LAST_FAILURE: Cell<u32> = const { Cell::new(0) };
}

/// Remembers a call's code, and returns one that cust's closed enum can hold.
pub fn note(code: u32) -> u32 {
    if code == 0 {
        return 0;
    }
    LAST_FAILURE.set(code);
    let known = KNOWN_TO_CUST.iter().any(|&(known, _)| known == code);
    if known { code } else { CUresult::CUDA_ERROR_UNKNOWN as u32 }
}

pub fn last_code() -> u32 {
    LAST_FAILURE.get()
}

/// After such a fault, the driver refuses all further work of the process.
fn is_sticky(code: u32) -> bool {
    matches!(code, 214 | 220 | 226 | 700 | 702 | 710 | 714..=719 | 721 | 810)
}

/// For a raw call. `doing` is a phrase such as "starting CUDA".
pub fn check(doing: &str, result: CUresult) -> Result<()> {
    if result == CUresult::CUDA_SUCCESS { Ok(()) } else { Err(last_failure(doing)) }
}

/// For `map_err` on cust's calls.
pub fn failed(doing: &str) -> impl Fn(cust::error::CudaError) -> Error {
    move |_| last_failure(doing)
}

fn last_failure(doing: &str) -> Error {
    let code = LAST_FAILURE.get();
    let name = KNOWN_TO_CUST.iter().chain(NEWER).find(|&&(known, _)| known == code);
    let label = match name {
        Some((_, name)) => format!(" (CUDA error {code}, CUDA_ERROR_{name})"),
        None if code >= NO_FUNCTION => String::new(),
        None => format!(" (CUDA error {code})"),
    };
    let restart = if is_sticky(code) { format!("; {RESTART}") } else { String::new() };
    Error::device(format!("{doing}: {}{label}{restart}", cause(code)))
}

fn cause(code: u32) -> &'static str {
    match code {
        NO_DRIVER => "no NVIDIA driver was found; install it, or use --backend cpu",
        2 => {
            "the GPU is out of memory; close other programs that use it, lower --starts, or use --backend cpu"
        }
        34 => {
            "libcuda is the toolkit's stub; install the NVIDIA driver, and take `stubs` off the library path"
        }
        35 | 36 | 222 | NO_FUNCTION => {
            "the NVIDIA driver is too old; install version 450 (CUDA 11.0) or later"
        }
        46 => "the GPU is busy or in exclusive mode; free it, or choose another with --device",
        100 => {
            "there is no CUDA device; check nvidia-smi and CUDA_VISIBLE_DEVICES, or use --backend cpu"
        }
        101 => "there is no GPU of that number; the command `devices` lists them",
        209 | 218 => "the driver cannot compile the kernels; update it, or use --backend cpu",
        214 | 220 => "the GPU reports a hardware fault; reset it, or use --backend cpu",
        223 => "compiling PTX is switched off; unset CUDA_DISABLE_PTX_JIT",
        805..=810 => {
            "the multi-process service (MPS) refused the connection or ended it; check its server"
        }
        221 => {
            "the driver's PTX compiler (libnvidia-ptxjitcompiler) is missing; reinstall the driver"
        }
        700 | 714..=719 => {
            "a kernel failed on the GPU; run the command `selftest`, and use --backend cpu meanwhile"
        }
        701 => {
            "the launch needs more registers or shared memory than the GPU has; try --memory global"
        }
        702 => {
            "the display's watchdog ended a kernel; use --parallel block, or a GPU that drives no display"
        }
        720 => {
            "the grid does not fit on the GPU at once, perhaps because it is shared; use --parallel block"
        }
        802 => "the GPU system is not ready; start nvidia-fabricmanager",
        803 => {
            "the driver's library and its kernel module differ in version; reboot, or reinstall the driver"
        }
        804 => {
            "this GPU cannot use the forward-compatibility driver; take its `compat` folder off the library path"
        }
        _ => "the driver failed; check nvidia-smi, or use --backend cpu",
    }
}
