//! The driver's error codes, as causes and remedies.

use crate::Error;
use cust::error::CudaError;

/// `doing` is a phrase such as "starting CUDA".
pub fn explain(doing: &str, code: u32) -> Error {
    let cause = match code {
        2 => {
            "the GPU is out of memory; close other programs that use it, lower --starts, or use --backend cpu"
        }
        34 => {
            "libcuda is the toolkit's stub; install the NVIDIA driver, and take `stubs` off the library path"
        }
        35 | 222 => "the NVIDIA driver is too old; install version 450 (CUDA 11.0) or later",
        46 => "the GPU is busy or in exclusive mode; free it, or choose another with --device",
        100 => {
            "there is no CUDA device; check nvidia-smi and CUDA_VISIBLE_DEVICES, or use --backend cpu"
        }
        101 => "there is no GPU of that number; the command `devices` lists them",
        209 | 218 => "the driver cannot compile the kernels; update it, or use --backend cpu",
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
    };
    Error::device(format!("{doing}: {cause} (CUDA error {code})"))
}

pub fn check(doing: &str, code: u32) -> crate::Result<()> {
    if code == 0 { Ok(()) } else { Err(explain(doing, code)) }
}

/// For `map_err` on cust's calls. Its variants have the driver's codes as their values.
pub fn failed(doing: &str) -> impl Fn(CudaError) -> Error {
    move |error| explain(doing, error as u32)
}
