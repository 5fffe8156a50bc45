//! Each device's context and compiled kernels, which last as long as the process.
//!
//! Together with `objects`, this is the one layer of raw driver calls. Each call makes its context
//! current and then puts the caller's back, since another library may share the thread.

use super::failure::{check, failed};
use super::objects::Stream;
use super::variant::Variant;
use crate::backend::Buffer;
use crate::backend::device::{Counts, DeviceInfo};
use crate::{Error, Result};
use cust::device::Device;
use cust::sys::{self, CUdevice_attribute::*, CUjit_option::*};
use std::collections::{BTreeMap, HashMap};
use std::ffi::{CStr, CString, c_void};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

/// Room for the compiler's log when a module fails to load.
const LOG_BYTES: usize = 4096;

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The process that started the driver, or 0.
static STARTED_BY: AtomicU32 = AtomicU32::new(0);

/// Why this process has no GPU, if it is a fork of one that had started the driver. It has copies of
/// that one's handles and locks, but not the driver's threads, so it must touch none of them.
pub fn fork_trouble() -> Option<&'static str> {
    let starter = STARTED_BY.load(Ordering::Relaxed);
    (starter != 0 && starter != std::process::id()).then_some(
        "this process is a fork of one that had started CUDA, so it cannot use a GPU; start it with `spawn` instead",
    )
}

pub fn device_count() -> Result<usize> {
    if let Some(trouble) = fork_trouble() {
        return Err(Error::device(format!("{trouble}, or use --backend cpu")));
    }
    cust::init(cust::CudaFlags::empty()).map_err(failed("starting CUDA"))?;
    STARTED_BY.store(std::process::id(), Ordering::Relaxed);
    Ok(Device::num_devices().map_err(failed("counting GPUs"))? as usize)
}

fn device(ordinal: usize) -> Result<Device> {
    Device::get_device(ordinal.min(i32::MAX as usize) as u32)
        .map_err(failed(&format!("asking about GPU {ordinal}")))
}

/// The driver must have been started by `device_count`.
pub fn describe(ordinal: usize) -> Result<DeviceInfo> {
    let (device, doing) = (device(ordinal)?, format!("asking about GPU {ordinal}"));
    let attribute = |attribute| {
        let mut value = 0;
        // SAFETY: it writes one integer.
        let code = unsafe { sys::cuDeviceGetAttribute(&mut value, attribute, device.as_raw()) };
        check(&doing, code).map(|()| value as usize)
    };
    let driver = cust::CudaApiVersion::get().map_err(failed(&doing))?;
    Ok(DeviceInfo {
        name: device.name().map_err(failed(&doing))?,
        memory: device.total_memory().map_err(failed(&doing))?,
        driver: (driver.major(), driver.minor()),
        capability: (
            attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)?,
            attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)?,
        ),
        multiprocessors: attribute(CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)?,
        shared_bytes: attribute(CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN)?,
        // Drivers before CUDA 11.1 have only the attribute, which later ones deprecate.
        texels: most_texels(device)
            .map_or_else(|| attribute(CU_DEVICE_ATTRIBUTE_MAXIMUM_TEXTURE1D_LINEAR_WIDTH), Ok)?,
        cooperative: attribute(CU_DEVICE_ATTRIBUTE_COOPERATIVE_LAUNCH)? != 0,
    })
}

/// The widest linear texture of 32-bit integers.
fn most_texels(device: Device) -> Option<usize> {
    let (mut texels, format) = (0, sys::CUarray_format::CU_AD_FORMAT_SIGNED_INT32);
    // SAFETY: it writes one size.
    let code =
        unsafe { sys::cuDeviceGetTexture1DLinearMaxWidth(&mut texels, format, 1, device.as_raw()) };
    (code == sys::CUresult::CUDA_SUCCESS).then_some(texels)
}

/// What the simulator has counted on this thread. Only ask a simulated device.
pub fn simulator_counts() -> Option<Counts> {
    let (mut read, mut counts) = (None::<extern "C" fn(&mut Counts)>, Counts::default());
    // SAFETY: for this id the simulator writes one pointer to a function of that type.
    unsafe { sys::cuGetExportTable((&raw mut read).cast(), b"warpsearch-count".as_ptr().cast()) };
    read?(&mut counts);
    Some(counts)
}

/// Puts the caller's context back when it is dropped.
pub struct Entered(sys::CUcontext);

impl Entered {
    fn remember() -> Result<Self> {
        let mut previous = null_mut();
        // SAFETY: it writes one handle.
        check("asking for the context", unsafe { sys::cuCtxGetCurrent(&mut previous) })?;
        Ok(Self(previous))
    }
}

impl Drop for Entered {
    fn drop(&mut self) {
        // SAFETY: it was current on this thread a moment ago, or is null.
        unsafe { sys::cuCtxSetCurrent(self.0) };
    }
}

/// A device's primary context.
pub struct Context {
    pub info: DeviceInfo,
    primary: cust::context::Context,
    codes: Mutex<HashMap<Variant, &'static Code>>,
}

impl Context {
    pub fn of(ordinal: usize) -> Result<&'static Self> {
        static CONTEXTS: Mutex<BTreeMap<usize, &'static Context>> = Mutex::new(BTreeMap::new());
        let mut contexts = locked(&CONTEXTS);
        if let Some(context) = contexts.get(&ordinal) {
            return Ok(context);
        }
        let info = describe(ordinal)?;
        if info.capability.0 < 7 {
            let (name, (major, minor)) = (&info.name, info.capability);
            return Err(Error::device(format!(
                "{name} has compute capability {major}.{minor}, but 7.0 is needed; use a newer GPU, or --backend cpu"
            )));
        }
        let _caller = Entered::remember()?;
        let primary =
            cust::context::Context::new(device(ordinal)?).map_err(failed("opening the GPU"))?;
        let context = Box::leak(Box::new(Self { info, primary, codes: Mutex::default() }));
        Ok(contexts.entry(ordinal).or_insert(context))
    }

    pub fn enter(&self) -> Result<Entered> {
        let caller = Entered::remember()?;
        // SAFETY: the context is never released.
        check("entering the context", unsafe { sys::cuCtxSetCurrent(self.primary.as_raw()) })?;
        Ok(caller)
    }

    pub fn free_memory(&self) -> Result<usize> {
        let (_caller, mut free, mut total) = (self.enter()?, 0, 0);
        // SAFETY: it writes two sizes.
        check("asking for free memory", unsafe { sys::cuMemGetInfo_v2(&mut free, &mut total) })?;
        Ok(free)
    }

    /// The kernel, if it is compiled and no other is being compiled.
    pub fn compiled(&self, variant: &Variant) -> Option<&'static Code> {
        self.codes.try_lock().ok()?.get(variant).copied()
    }

    pub fn compile(&'static self, variant: Variant) -> Result<&'static Code> {
        let mut codes = locked(&self.codes);
        if let Some(code) = codes.get(&variant) {
            return Ok(code);
        }
        let _caller = self.enter()?;
        let (module, mut function) = (load_module(&variant.ptx())?, null_mut());
        let entry = CString::new(variant.entry.clone()).map_err(Error::device)?;
        let limit = sys::CUfunction_attribute::CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES;
        // SAFETY: the module is never unloaded, and the name ends in a zero byte.
        unsafe {
            check(
                "finding a kernel",
                sys::cuModuleGetFunction(&mut function, module, entry.as_ptr()),
            )?;
            let bytes = self.info.shared_bytes as i32;
            check("reserving shared memory", sys::cuFuncSetAttribute(function, limit, bytes))?;
        }
        let code = Code { context: self, module, function, constants: Mutex::default() };
        Ok(codes.entry(variant).or_insert(Box::leak(Box::new(code))))
    }
}

fn load_module(ptx: &str) -> Result<sys::CUmodule> {
    let (image, mut module) = (CString::new(ptx).map_err(Error::device)?, null_mut());
    let mut log = vec![0u8; LOG_BYTES + 1];
    let mut options = [CU_JIT_ERROR_LOG_BUFFER, CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES];
    let mut values: [*mut c_void; 2] =
        [log.as_mut_ptr().cast(), std::ptr::without_provenance_mut(LOG_BYTES)];
    // SAFETY: the image ends in a zero byte, and the log is as long as the option says.
    let code = unsafe {
        sys::cuModuleLoadDataEx(
            &mut module,
            image.as_ptr().cast(),
            2,
            options.as_mut_ptr(),
            values.as_mut_ptr(),
        )
    };
    check("compiling the kernels", code).map(|()| module).map_err(|error| {
        match CStr::from_bytes_until_nul(&log).unwrap_or_default().to_string_lossy().trim() {
            "" => error,
            log => Error::device(format!("{error}. The compiler says: {log}")),
        }
    })
}

/// The size of a launch.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub blocks: u32,
    pub threads: u32,
    pub shared_bytes: u32,
    pub cooperative: bool,
}

/// A compiled entry point.
pub struct Code {
    context: &'static Context,
    module: sys::CUmodule,
    function: sys::CUfunction,
    /// The inputs that the module's constant bank holds. Runs on other threads share the bank.
    constants: Mutex<Weak<Buffer>>,
}

// SAFETY: the driver's handles may be used on any thread, and these are never destroyed.
unsafe impl Sync for Code {}

impl Code {
    /// How many such blocks a multiprocessor holds.
    pub fn occupancy(&self, shape: Shape) -> Result<usize> {
        let (_caller, mut blocks) = (self.context.enter()?, 0);
        let (threads, shared) = (shape.threads as i32, shape.shared_bytes as usize);
        // SAFETY: it writes one integer.
        let code = unsafe {
            sys::cuOccupancyMaxActiveBlocksPerMultiprocessor(
                &mut blocks,
                self.function,
                threads,
                shared,
            )
        };
        check("asking for the occupancy", code).map(|()| blocks as usize)
    }

    /// Starts the kernel, with `constants` in its constant bank if they are given.
    ///
    /// # Safety
    /// `arguments` must point to the entry's parameters, and those to memory that fits them and
    /// outlasts the kernel.
    pub unsafe fn launch(
        &self,
        shape: Shape,
        stream: &Stream,
        constants: Option<&Arc<Buffer>>,
        arguments: &mut [*mut c_void],
    ) -> Result<()> {
        let (_caller, mut held) = (self.context.enter()?, locked(&self.constants));
        if let Some(inputs) = constants.filter(|inputs| held.as_ptr() != Arc::as_ptr(inputs)) {
            self.fill_constant_bank(inputs.bytes())?;
            *held = Arc::downgrade(inputs);
        }
        let Shape { blocks, threads, shared_bytes, cooperative } = shape;
        let (function, arguments, stream, extra) =
            (self.function, arguments.as_mut_ptr(), stream.handle, null_mut());
        #[rustfmt::skip]
        // SAFETY: the caller's promise.
        let code = unsafe {
            match cooperative {
                true => sys::cuLaunchCooperativeKernel(function, blocks, 1, 1, threads, 1, 1, shared_bytes, stream, arguments),
                false => sys::cuLaunchKernel(function, blocks, 1, 1, threads, 1, 1, shared_bytes, stream, arguments, extra),
            }
        };
        check("launching a kernel", code)
    }

    fn fill_constant_bank(&self, bytes: &[u8]) -> Result<()> {
        let (doing, mut address, mut room) = ("filling constant memory", 0, 0);
        // SAFETY: the copy fits the symbol, and waits for the kernels of all streams.
        unsafe {
            check(
                doing,
                sys::cuModuleGetGlobal_v2(
                    &mut address,
                    &mut room,
                    self.module,
                    c"constant_inputs".as_ptr(),
                ),
            )?;
            assert!(bytes.len() <= room);
            check(doing, sys::cuMemcpyHtoD_v2(address, bytes.as_ptr().cast(), bytes.len()))
        }
    }
}
