//! Opens NVIDIA's driver on first use, so that the program starts without one.
//!
//! cust calls the driver's functions as if they were linked. This file defines them, and each
//! passes its call on.

use super::failure::{self, NO_DRIVER, NO_FUNCTION};
use libloading::Library;
use std::ffi::c_void;
use std::sync::{LazyLock, OnceLock};

static DRIVER: LazyLock<Option<Library>> = LazyLock::new(open);

/// Every driver installs this name. A bare `libcuda.so` may be a stub or a stand-in.
#[cfg(not(windows))]
fn open() -> Option<Library> {
    // SAFETY: the driver's initialisers are meant to run in any process.
    unsafe { Library::new("libcuda.so.1") }.ok()
}

/// From the system's folder or the program's. Windows would else look among the user's data too.
#[cfg(windows)]
fn open() -> Option<Library> {
    use libloading::os::windows::{self, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS};
    // SAFETY: the driver's initialisers are meant to run in any process.
    let driver = unsafe {
        windows::Library::load_with_flags("nvcuda.dll", LOAD_LIBRARY_SEARCH_DEFAULT_DIRS)
    };
    driver.ok().map(Library::from)
}

pub fn is_there() -> bool {
    DRIVER.is_some()
}

/// # Safety
/// `F` must be the type of a pointer to the driver's function `name`.
unsafe fn find<F: Copy>(name: &str) -> Result<F, u32> {
    // SAFETY: the caller's promise. The library is never closed.
    let function = unsafe { DRIVER.as_ref().ok_or(NO_DRIVER)?.get::<F>(name.as_bytes()) };
    function.map(|function| *function).map_err(|_| NO_FUNCTION)
}

type Pointer = *mut c_void;

macro_rules! forward {
    ($($name:ident($($argument:ident: $kind:ty),*);)*) => {$(
        // A shared library, such as Python's module, must not offer these to others.
        #[cfg(target_os = "linux")]
        std::arch::global_asm!(concat!(".hidden ", stringify!($name)));

        #[unsafe(no_mangle)]
        unsafe extern "system" fn $name($($argument: $kind),*) -> u32 {
            type Function = unsafe extern "system" fn($($kind),*) -> u32;
            static FUNCTION: OnceLock<Result<Function, u32>> = OnceLock::new();
            // SAFETY: this is the signature in cuda.h, and the caller keeps the driver's rules.
            let code = unsafe {
                match FUNCTION.get_or_init(|| find(stringify!($name))) {
                    Ok(function) => function($($argument),*),
                    Err(code) => *code,
                }
            };
            failure::note(code)
        }
    )*};
}

forward! {
    cuInit(flags: u32);
    cuDriverGetVersion(version: Pointer);
    cuGetExportTable(table: Pointer, id: Pointer);
    cuDeviceGetCount(count: Pointer);
    cuDeviceGet(device: Pointer, ordinal: i32);
    cuDeviceGetName(name: Pointer, length: i32, device: i32);
    cuDeviceTotalMem_v2(bytes: Pointer, device: i32);
    cuDeviceGetAttribute(value: Pointer, attribute: u32, device: i32);
    cuDeviceGetTexture1DLinearMaxWidth(texels: Pointer, format: u32, channels: u32, device: i32);
    cuDevicePrimaryCtxRetain(context: Pointer, device: i32);
    cuDevicePrimaryCtxRelease_v2(device: i32);
    cuCtxGetCurrent(context: Pointer);
    cuCtxSetCurrent(context: Pointer);
    cuMemGetInfo_v2(free: Pointer, total: Pointer);
    cuMemAlloc_v2(address: Pointer, bytes: usize);
    cuMemFree_v2(address: u64);
    cuMemsetD8Async(address: u64, value: u8, bytes: usize, stream: Pointer);
    cuMemcpyDtoDAsync_v2(to: u64, from: u64, bytes: usize, stream: Pointer);
    cuMemAllocHost_v2(start: Pointer, bytes: usize);
    cuMemFreeHost(start: Pointer);
    cuMemcpyHtoDAsync_v2(to: u64, from: Pointer, bytes: usize, stream: Pointer);
    cuMemcpyDtoHAsync_v2(to: Pointer, from: u64, bytes: usize, stream: Pointer);
    cuStreamCreate(stream: Pointer, flags: u32);
    cuStreamDestroy_v2(stream: Pointer);
    cuStreamQuery(stream: Pointer);
    cuStreamWaitEvent(stream: Pointer, event: Pointer, flags: u32);
    cuThreadExchangeStreamCaptureMode(mode: Pointer);
    cuTexObjectCreate(object: Pointer, resource: Pointer, sampling: Pointer, view: Pointer);
    cuTexObjectDestroy(object: u64);
    cuEventCreate(event: Pointer, flags: u32);
    cuEventDestroy_v2(event: Pointer);
    cuEventRecord(event: Pointer, stream: Pointer);
    cuEventElapsedTime(milliseconds: Pointer, start: Pointer, end: Pointer);
    cuModuleLoadDataEx(module: Pointer, image: Pointer, count: u32, options: Pointer, values: Pointer);
    cuModuleGetFunction(function: Pointer, module: Pointer, name: Pointer);
    cuModuleGetGlobal_v2(address: Pointer, bytes: Pointer, module: Pointer, name: Pointer);
    cuFuncSetAttribute(function: Pointer, attribute: u32, value: i32);
    cuOccupancyMaxActiveBlocksPerMultiprocessor(blocks: Pointer, function: Pointer, threads: i32, shared: usize);
    cuLaunchKernel(function: Pointer, gx: u32, gy: u32, gz: u32, bx: u32, by: u32, bz: u32, shared: u32, stream: Pointer, arguments: Pointer, extra: Pointer);
    cuLaunchCooperativeKernel(function: Pointer, gx: u32, gy: u32, gz: u32, bx: u32, by: u32, bz: u32, shared: u32, stream: Pointer, arguments: Pointer);
}
