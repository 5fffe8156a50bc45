//! The calls of NVIDIA's driver API that warpsearch uses.
//!
//! Safety, for all of them: as that API demands, every pointer is valid for what the call does.
#![allow(non_snake_case)]

mod lies;
mod order;
mod process;
mod state;
mod streams;

use crate::device::{SHARED_BY_DEFAULT, TEXELS, TEXTURE_ALIGNMENT, THREADS_PER_BLOCK, occupancy};
use crate::memory::base_of;
use crate::{Counts, Fault, Module, Shape};
use lies::Lie;
use process::{CAPTURE_INVALIDATED, CAPTURE_MODE, Capture, GLOBAL_MODE, delay};
use state::*;
use std::ffi::{CStr, c_char, c_void};
use std::slice;
use std::time::Instant;

macro_rules! api {
    // What follows `first` takes long, and so runs beside other calls.
    ($($needs:ident fn $name:ident($driver:pat_param $(, $argument:ident: $kind:ty)* $(,)?) $(first $slow:pat = $work:expr;)? { $($body:tt)* })*) => {$(
        #[unsafe(no_mangle)]
        #[allow(unsafe_op_in_unsafe_fn)] // The module's safety note covers every pointer.
        unsafe extern "C" fn $name($($argument: $kind),*) -> u32 {
            $(let $slow = $work;)?
            call(Needs::$needs, |$driver| {
                { $($body)* };
                Ok(())
            })
        }
    )*};
}

fn require(condition: bool, code: Code) -> Result<(), Code> {
    if condition { Ok(()) } else { Err(code) }
}

/// `CUDA_RESOURCE_DESC` for linear memory.
#[repr(C)]
struct Resource {
    kind: u32,
    address: u64,
    format: u32,
    channels: u32,
    bytes: usize,
}

/// The start of `CUDA_TEXTURE_DESC`.
#[repr(C)]
struct Sampling {
    address_modes: [u32; 3],
    filter: u32,
    flags: u32,
}

extern "C" fn counts(out: &mut Counts) {
    *out = COUNTS.get();
}

api! {
    Nothing fn cuInit(driver, flags: u32) {
        require(flags == 0, INVALID_VALUE)?;
        require(setting("DEVICES", 1) > 0, NO_DEVICE)?;
        require(setting("FAIL_INIT", 0) == 0, setting("FAIL_INIT", 0) as Code)?;
        driver.initialised = true;
        process::start();
    }
    Nothing fn cuDriverGetVersion(_, version: &mut i32) { *version = setting("DRIVER", 12080) as i32 }
    Nothing fn cuGetExportTable(_, table: &mut extern "C" fn(&mut Counts), id: &[u8; 16]) {
        require(id == b"warpsearch-count", INVALID_VALUE)?;
        *table = counts;
    }
    Init fn cuDeviceGetCount(_, count: &mut i32) { *count = setting("DEVICES", 1) as i32 }
    Init fn cuDeviceGet(_, device: &mut i32, ordinal: i32) {
        require((ordinal as u64) < setting("DEVICES", 1), INVALID_DEVICE)?;
        *device = ordinal;
    }
    Init fn cuDeviceGetName(_, name: *mut u8, length: i32, _device: i32) {
        let text = b"Simulated GPU\0";
        require(length as usize >= text.len(), INVALID_VALUE)?;
        name.copy_from(text.as_ptr(), text.len());
    }
    Init fn cuDeviceTotalMem_v2(driver, bytes: &mut usize, _device: i32) { *bytes = driver.memory }
    Init fn cuDeviceGetAttribute(driver, value: &mut i32, attribute: u32, _device: i32) {
        *value = match attribute {
            1 => THREADS_PER_BLOCK as i32,
            8 => SHARED_BY_DEFAULT as i32,
            14 => TEXTURE_ALIGNMENT as i32,
            16 => driver.device.multiprocessors as i32,
            // From CUDA 11.1 on this is deprecated, and need not hold for every format.
            69 if setting("DRIVER", 12080) < 11010 => TEXELS as i32,
            69 => i32::MAX,
            75 => setting("CAPABILITY", 70) as i32 / 10,
            76 => setting("CAPABILITY", 70) as i32 % 10,
            95 => 1,
            97 => driver.device.shared as i32,
            _ => return Err(INVALID_VALUE),
        }
    }
    Init fn cuDeviceGetTexture1DLinearMaxWidth(_, texels: &mut usize, format: u32, channels: u32, _device: i32) {
        require((format, channels) == (0x0A, 1) && setting("DRIVER", 12080) >= 11010, INVALID_VALUE)?;
        *texels = TEXELS as usize;
    }
    Init fn cuDevicePrimaryCtxRetain(driver, context: &mut u64, device: i32) first () = start_context(device); {
        require(setting("FAIL_CONTEXT", 0) == 0, setting("FAIL_CONTEXT", 0) as Code)?;
        *context = device as u64 + 1;
        *driver.context_users.entry(*context).or_default() += 1;
    }
    Init fn cuDevicePrimaryCtxRelease_v2(driver, device: i32) {
        *driver.context_users.get_mut(&(device as u64 + 1)).filter(|users| **users > 0).ok_or(INVALID_CONTEXT)? -= 1;
    }
    Init fn cuCtxGetCurrent(_, context: &mut u64) { *context = CONTEXT.get() }
    Init fn cuCtxSetCurrent(_, context: u64) { CONTEXT.set(context) }

    Init fn cuThreadExchangeStreamCaptureMode(_, mode: &mut u32) { *mode = CAPTURE_MODE.replace(*mode) }
    Context fn cuStreamBeginCapture_v2(driver, stream: u64, mode: u32) {
        driver.owns(stream).and(require(mode == GLOBAL_MODE && driver.capture.is_none(), INVALID_VALUE))?;
        driver.capture = Some(Capture::default());
    }
    Context fn cuStreamEndCapture(driver, _stream: u64, _graph: *mut u64) {
        require(!driver.capture.take().ok_or(INVALID_VALUE)?.is_spoilt, CAPTURE_INVALIDATED)?;
    }

    Context fn cuEventCreate(driver, event: &mut u64, flags: u32) {
        require(flags <= 1, INVALID_VALUE)?;
        *event = driver.handle();
        driver.events.insert(*event, None);
    }
    Context fn cuEventDestroy_v2(driver, event: u64) { driver.events.remove(&event).ok_or(INVALID_HANDLE)? }
    Context fn cuEventRecord(driver, event: u64, stream: u64) {
        let position = driver.streams.queue(stream).map_err(report(INVALID_HANDLE))?;
        *driver.event(event)? = Some(Recorded { time: Instant::now(), position });
    }
    NoCapture fn cuEventSynchronize(driver, event: u64) {
        if let Some(Recorded { position, .. }) = *driver.event(event)? {
            require(!driver.streams.never_comes(position), NEVER_RETURNS)?;
            driver.streams.wait(position).map_err(report(LAUNCH_FAILED))?;
        }
    }
    Context fn cuEventElapsedTime(driver, milliseconds: &mut f32, start: u64, end: u64) {
        let (start, end) = (driver.event(start)?.ok_or(INVALID_HANDLE)?, driver.event(end)?.ok_or(INVALID_HANDLE)?);
        require(driver.streams.has_passed(start.position) && driver.streams.has_passed(end.position), NOT_READY)?;
        *milliseconds = (end.time - start.time).as_secs_f32() * 1e3;
    }

    Context fn cuStreamCreate(driver, stream: &mut u64, flags: u32) {
        // Any other kind would take turns with the default stream, in which PyTorch works.
        require(flags == 1, INVALID_VALUE)?;
        *stream = driver.handle();
        driver.adopt(*stream);
        driver.streams.create(*stream);
    }
    Context fn cuStreamDestroy_v2(driver, stream: u64) { driver.streams.destroy(stream).map_err(report(INVALID_HANDLE))? }
    NoCapture fn cuStreamQuery(driver, stream: u64) { require(driver.streams.query(stream).map_err(report(LAUNCH_FAILED))?, NOT_READY)? }
    Context fn cuStreamWaitEvent(driver, stream: u64, event: u64, flags: u32) {
        require(flags == 0, INVALID_VALUE)?;
        let now = driver.streams.queue(stream).map_err(report(INVALID_HANDLE))?;
        if let Some(Recorded { position, .. }) = *driver.event(event)? {
            driver.order.follow(stream, position);
            if driver.streams.never_comes(position) {
                driver.streams.hang(now);
            }
        }
    }
    NoCapture fn cuMemAllocHost_v2(driver, start: &mut *mut u8, bytes: usize) {
        require(bytes > 0, INVALID_VALUE)?;
        *start = driver.streams.pin(bytes);
    }
    Idle fn cuMemFreeHost(driver, start: usize) {
        // A destructor ignores the code, so the next call gets it.
        let freed = driver.streams.unpin(start).map_err(report(INVALID_VALUE));
        driver.sticky = freed.err();
    }
    Context fn cuMemcpyHtoDAsync_v2(driver, to: u64, from: usize, bytes: usize, stream: u64) {
        driver.touch(stream, to, true)?;
        trace(format_args!("upload of {bytes} bytes"));
        let bytes = driver.streams.upload(stream, from, bytes);
        bytes.and_then(|bytes| driver.device.upload(to, &bytes)).map_err(report(INVALID_VALUE))?;
    }
    Context fn cuMemcpyDtoHAsync_v2(driver, to: usize, from: u64, bytes: usize, stream: u64) {
        driver.touch(stream, from, false)?;
        trace(format_args!("download of {bytes} bytes"));
        let mut bytes = driver.device.download(from, bytes).map_err(report(INVALID_VALUE))?.to_vec();
        if let Some(lie) = driver.lies.get(&base_of(from)) {
            lie.tell((from - base_of(from)) as usize, &mut bytes);
        }
        driver.streams.download(stream, to, bytes).map_err(report(INVALID_VALUE))?;
    }

    Context fn cuMemGetInfo_v2(driver, free: &mut usize, total: &mut usize) {
        (*free, *total) = (driver.memory.saturating_sub(driver.device.global.used()), driver.memory);
    }
    NoCapture fn cuMemAlloc_v2(driver, address: &mut u64, bytes: usize) {
        driver.allocations += 1;
        require(bytes > 0, INVALID_VALUE)?;
        let fits = driver.device.global.used() + bytes <= driver.memory;
        require(fits && driver.allocations != setting("FAIL_ALLOCATION", 0), OUT_OF_MEMORY)?;
        *address = driver.device.allocate(bytes);
        driver.adopt(*address);
    }
    Idle fn cuMemFree_v2(driver, address: u64) {
        driver.device.global.regions.remove(&address).ok_or(INVALID_VALUE)?;
    }
    Context fn cuMemsetD8Async(driver, to: u64, value: u8, bytes: usize, stream: u64) {
        require(bytes > 0, INVALID_VALUE).and(driver.touch(stream, to, true))?;
        driver.device.upload(to, &vec![value; bytes]).map_err(report(INVALID_VALUE))?;
    }
    Context fn cuMemcpyDtoDAsync_v2(driver, to: u64, from: u64, bytes: usize, stream: u64) {
        driver.touch(stream, from, false).and(driver.touch(stream, to, true))?;
        let bytes = driver.device.download(from, bytes).map(<[u8]>::to_vec);
        bytes.and_then(|bytes| driver.device.upload(to, &bytes)).map_err(report(INVALID_VALUE))?;
    }
    Context fn cuTexObjectCreate(driver, object: &mut u64, resource: &Resource, sampling: &Sampling, view: *const c_void) {
        // Linear memory of single signed 32-bit texels, unfiltered, and read as integers.
        require((resource.kind, resource.format, resource.channels) == (2, 0x0A, 1), INVALID_VALUE)?;
        require((sampling.filter, sampling.flags) == (0, 1) && view.is_null(), INVALID_VALUE)?;
        require(resource.address.is_multiple_of(TEXTURE_ALIGNMENT) && resource.bytes as u64 <= 4 * TEXELS, INVALID_VALUE)?;
        driver.device.download(resource.address, resource.bytes).map_err(report(INVALID_VALUE))?;
        *object = driver.handle();
        driver.device.textures.insert(*object, (resource.address, resource.bytes as u64 / 4));
    }
    Context fn cuTexObjectDestroy(driver, object: u64) {
        driver.device.textures.remove(&object).ok_or(INVALID_VALUE)?;
    }

    Idle fn cuModuleLoadDataEx(driver, handle: &mut u64, image: *const c_char, count: u32, options: *const u32, values: *const usize)
    first module = compile(&CStr::from_ptr(image).to_string_lossy()); {
        let module = module.inspect_err(|fault| write_log(fault, count as usize, options, values)).map_err(|_| INVALID_PTX)?;
        // PTX 7.0 came with CUDA 11.0, and 8.0 with 12.0.
        require(u64::from(module.version / 10 + 4) <= setting("DRIVER", 12080) / 1000, UNSUPPORTED_PTX_VERSION)?;
        let constant = module.constant.as_ref().map_or(0, |&(_, size)| driver.device.allocate(size));
        let shared_limits = vec![SHARED_BY_DEFAULT; module.kernels.len()];
        *handle = driver.handle();
        driver.adopt(*handle);
        driver.adopt(constant);
        driver.modules.insert(*handle, Loaded { module, constant, shared_limits });
    }
    Context fn cuModuleUnload(driver, handle: u64) {
        let loaded = driver.modules.remove(&handle).ok_or(INVALID_HANDLE)?;
        driver.device.global.regions.remove(&loaded.constant);
    }
    Context fn cuModuleGetFunction(driver, handle: &mut u64, module: u64, name: *const c_char) {
        let kernels = &function(&mut driver.modules, module)?.0.module.kernels;
        let name = CStr::from_ptr(name).to_string_lossy();
        *handle = module + kernels.iter().position(|kernel| kernel.name == name).ok_or(NOT_FOUND)? as u64;
    }
    Context fn cuModuleGetGlobal_v2(driver, address: &mut u64, bytes: &mut usize, module: u64, name: *const c_char) {
        let (loaded, name) = (function(&mut driver.modules, module)?.0, CStr::from_ptr(name).to_string_lossy());
        let (_, size) = loaded.module.constant.as_ref().filter(|(symbol, _)| *symbol == name).ok_or(NOT_FOUND)?;
        (*address, *bytes) = (loaded.constant, *size);
    }
    Context fn cuFuncSetAttribute(driver, handle: u64, attribute: u32, value: i32) {
        // Only the limit on dynamic shared memory.
        require(attribute == 8 && value as usize <= driver.device.shared, INVALID_VALUE)?;
        let (loaded, kernel) = function(&mut driver.modules, handle)?;
        loaded.shared_limits[kernel] = value as usize;
    }
    Context fn cuOccupancyMaxActiveBlocksPerMultiprocessor(driver, blocks: &mut i32, handle: u64, threads: i32, shared: usize) {
        let (loaded, kernel) = function(&mut driver.modules, handle)?;
        *blocks = if shared > loaded.shared_limits[kernel] { 0 } else { occupancy(&loaded.module.kernels[kernel], threads as u32, shared, driver.device.shared) as i32 };
    }

    Context fn cuLaunchKernel(driver, handle: u64, blocks: u32, blocks_y: u32, blocks_z: u32, threads: u32, threads_y: u32, threads_z: u32, shared: u32, stream: u64, arguments: *const *const u8, extra: u64) {
        require([blocks_y, blocks_z, threads_y, threads_z] == [1; 4] && extra == 0, INVALID_VALUE)?;
        launch(driver, handle, stream, Shape { blocks, threads, shared: shared as usize, cooperative: false }, arguments)?;
    }
    Context fn cuLaunchCooperativeKernel(driver, handle: u64, blocks: u32, blocks_y: u32, blocks_z: u32, threads: u32, threads_y: u32, threads_z: u32, shared: u32, stream: u64, arguments: *const *const u8) {
        require([blocks_y, blocks_z, threads_y, threads_z] == [1; 4], INVALID_VALUE)?;
        launch(driver, handle, stream, Shape { blocks, threads, shared: shared as usize, cooperative: true }, arguments)?;
    }
}

fn start_context(device: i32) {
    trace(format_args!("device {device}: a new context"));
    delay("START_MS");
}

fn compile(text: &str) -> Result<Module, Fault> {
    let others = delay("COMPILE_MS");
    if setting("FAIL_COMPILE", 0) != 0 {
        return Err("this module fails on request".into());
    }
    let mut module = Module::parse(text)?;
    if module.target > setting("CAPABILITY", 70) {
        return Err(format!("the device is too old for sm_{}", module.target));
    }
    if let Some(ptxas) = std::env::var_os("WARPSEARCH_SIM_PTXAS") {
        crate::ptxas::take_registers(&ptxas, setting("CAPABILITY", 70), text, &mut module)?;
    }
    trace(format_args!("a new module, beside {others} others"));
    Ok(module)
}

/// Fills the buffer of `CU_JIT_ERROR_LOG_BUFFER`, if the options have one.
unsafe fn write_log(fault: &str, count: usize, options: *const u32, values: *const usize) {
    // SAFETY: the caller passes `count` options with their values, and a buffer of that size.
    unsafe {
        let value = |option: u32| {
            (0..count).find(|&at| *options.add(at) == option).map(|at| *values.add(at))
        };
        if let (Some(buffer), Some(room @ 1..)) = (value(5), value(6)) {
            let (buffer, length) = (buffer as *mut u8, fault.len().min(room - 1));
            buffer.copy_from(fault.as_ptr(), length);
            *buffer.add(length) = 0;
        }
    }
}

/// Runs the kernel at once. As on a real device, its failure shows only at the next call.
unsafe fn launch(
    driver: &mut Driver,
    handle: u64,
    stream: u64,
    shape: Shape,
    arguments: *const *const u8,
) -> Result<(), Code> {
    driver.owns(handle >> 16 << 16).and(driver.owns(stream))?;
    let now = driver.streams.queue(stream).map_err(report(INVALID_HANDLE))?;
    let (loaded, kernel) = function(&mut driver.modules, handle)?;
    require(shape.shared <= loaded.shared_limits[kernel], INVALID_VALUE)?;
    driver.device.admit(&loaded.module.kernels[kernel], shape).map_err(report(
        if shape.cooperative { COOPERATIVE_LAUNCH_TOO_LARGE } else { INVALID_VALUE },
    ))?;
    let sizes = loaded.module.kernels[kernel].parameters.iter().enumerate();
    // SAFETY: the caller passes one pointer per parameter, each to a value of its size.
    let arguments: Vec<_> = sizes
        .map(|(index, &(_, size))| unsafe { slice::from_raw_parts(*arguments.add(index), size) })
        .collect();
    driver.launches += 1;
    let name = &loaded.module.kernels[kernel].name;
    if driver.launches == setting("HANG_LAUNCH", 0) {
        trace(format_args!("{name} never ends"));
        driver.streams.hang(now);
        return Ok(());
    }
    if (1..=driver.launches).contains(&setting("WRONG_LAUNCH", 0)) {
        let (state, lie) = Lie::about(name, &arguments, setting("KEEP_SOLUTIONS", 0) != 0);
        driver.lies.insert(state, lie);
    }
    let mut result = if driver.launches == setting("FAIL_LAUNCH", 0) {
        Err("this launch fails on request".into())
    } else {
        driver.device.launch(&loaded.module, kernel, loaded.constant, shape, &arguments)
    };
    for (&address, region) in &mut driver.device.global.regions {
        if let Some(writes) = region.launch_writes.take() {
            result = driver.order.touch(&driver.streams, now, address, writes).and(result);
        }
    }
    match result.map_err(report(LAUNCH_FAILED)) {
        Ok(mut counts) => {
            trace(format_args!("device {}: {name} {shape:?} {counts:?}", CONTEXT.get() - 1));
            counts.add(COUNTS.get());
            COUNTS.set(counts);
        }
        Err(code) => driver.sticky = Some(code),
    }
    Ok(())
}
