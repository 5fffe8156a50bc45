//! Each device's context, which lasts as long as the process.
//!
//! Together with `code`, `handle` and `objects`, this is the one layer of raw driver calls. Each call
//! makes its context current and then puts the caller's back, since another library may share the thread.

use super::code::Codes;
use super::failure::{RESTART, check, failed};
use super::handle::{Abandoned, Handle};
use super::process::{locked, start_driver};
use crate::backend::device::{Counts, DeviceInfo};
use cust::device::Device;
use cust::sys::{self, CUdevice_attribute::*, CUstreamCaptureMode};
use std::collections::BTreeMap;
use std::ptr::null_mut;
use std::sync::Mutex;
use warpsearch_base::{Error, Result};

static CONTEXTS: Mutex<BTreeMap<usize, &'static Context>> = Mutex::new(BTreeMap::new());

pub fn device_count() -> Result<usize> {
    start_driver()?;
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
        texture_alignment: attribute(CU_DEVICE_ATTRIBUTE_TEXTURE_ALIGNMENT)?,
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

/// Puts the caller's context and mode of capture back when it is dropped.
pub struct Entered(sys::CUcontext, CUstreamCaptureMode);

impl Entered {
    /// While another thread captures a graph, the driver refuses to allocate or to wait, and spoils
    /// the capture. The relaxed mode tells it that our calls are no part of that graph.
    fn remember() -> Result<Self> {
        let (mut context, mut mode) =
            (null_mut(), CUstreamCaptureMode::CU_STREAM_CAPTURE_MODE_RELAXED);
        // SAFETY: they write one handle, and one of the modes.
        unsafe {
            check("asking for the context", sys::cuCtxGetCurrent(&mut context))?;
            check("entering the context", sys::cuThreadExchangeStreamCaptureMode(&mut mode))?;
        }
        Ok(Self(context, mode))
    }
}

impl Drop for Entered {
    fn drop(&mut self) {
        // SAFETY: the context was current on this thread a moment ago, or is null.
        unsafe {
            sys::cuThreadExchangeStreamCaptureMode(&mut self.1);
            sys::cuCtxSetCurrent(self.0);
        }
    }
}

/// A device's primary context.
pub struct Context {
    pub info: DeviceInfo,
    primary: cust::context::Context,
    pub codes: Codes,
    abandoned: Mutex<Abandoned>,
}

impl Context {
    pub fn of(ordinal: usize) -> Result<&'static Self> {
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
        let (codes, abandoned) = Default::default();
        let context = Box::leak(Box::new(Self { info, primary, codes, abandoned }));
        Ok(contexts.entry(ordinal).or_insert(context))
    }

    fn make_current(&self) -> Result<Entered> {
        let caller = Entered::remember()?;
        // SAFETY: the context is never released.
        check("entering the context", unsafe { sys::cuCtxSetCurrent(self.primary.as_raw()) })?;
        Ok(caller)
    }

    /// It fails while an abandoned kernel runs, since several calls would wait for that.
    pub fn enter(&self) -> Result<Entered> {
        let caller = self.make_current()?;
        // SAFETY: the context is current.
        match unsafe { locked(&self.abandoned).clear() } {
            true => Ok(caller),
            false => Err(Error::device(format!("an earlier kernel has never ended; {RESTART}"))),
        }
    }

    /// Releases an object, or keeps it until the abandoned streams have come to their end.
    pub fn release(&self, object: Handle) {
        match self.enter() {
            // SAFETY: the context is current, the object's owner has waited, and no stream is abandoned.
            Ok(_caller) => unsafe { object.release() },
            Err(_) => locked(&self.abandoned).objects.push(object),
        }
    }

    pub fn abandon(&self, stream: Handle) {
        locked(&self.abandoned).streams.push(stream);
    }

    pub fn free_memory(&self) -> Result<usize> {
        let (_caller, mut free, mut total) = (self.enter()?, 0, 0);
        // SAFETY: it writes two sizes.
        check("asking for free memory", unsafe { sys::cuMemGetInfo_v2(&mut free, &mut total) })?;
        Ok(free)
    }
}
