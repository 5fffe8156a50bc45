//! What a batch owns on the GPU: memory, a texture, and events. All work goes through the default
//! stream, so a copy waits for the kernels before it.

use super::context::Context;
use super::failure::{check, failed};
use crate::Result;
use cust::memory::DeviceBuffer;
use cust::sys;
use std::ptr::{null, null_mut};
use std::rc::Rc;

/// Global memory.
pub struct Allocation {
    context: &'static Context,
    buffer: DeviceBuffer<u8>,
}

impl Allocation {
    pub fn new(context: &'static Context, bytes: usize) -> Result<Self> {
        let _caller = context.enter()?;
        // SAFETY: the host only ever sees these bytes as integers, for which any value is valid.
        let buffer = unsafe { DeviceBuffer::uninitialized(bytes) };
        Ok(Self { context, buffer: buffer.map_err(failed(&format!("allocating {bytes} bytes")))? })
    }

    pub fn address(&self) -> u64 {
        self.buffer.as_device_ptr().as_raw()
    }

    fn address_of(&self, offset: usize, bytes: usize) -> u64 {
        assert!(offset + bytes <= self.buffer.len());
        self.address() + offset as u64
    }

    pub fn fill(&self, offset: usize, bytes: usize, value: u8) -> Result<()> {
        let (_caller, to) = (self.context.enter()?, self.address_of(offset, bytes));
        // SAFETY: the range is in bounds.
        check("filling memory", unsafe { sys::cuMemsetD8_v2(to, value, bytes) })
    }

    pub fn write(&self, offset: usize, bytes: &[u8]) -> Result<()> {
        let (_caller, to) = (self.context.enter()?, self.address_of(offset, bytes.len()));
        // SAFETY: both ranges are in bounds.
        check("copying to the GPU", unsafe {
            sys::cuMemcpyHtoD_v2(to, bytes.as_ptr().cast(), bytes.len())
        })
    }

    pub fn read(&self, offset: usize, bytes: &mut [u8]) -> Result<()> {
        let (_caller, from) = (self.context.enter()?, self.address_of(offset, bytes.len()));
        // SAFETY: as in `write`.
        let code = unsafe { sys::cuMemcpyDtoH_v2(bytes.as_mut_ptr().cast(), from, bytes.len()) };
        check("copying from the GPU", code)
    }
}

impl Drop for Allocation {
    /// The driver waits for running kernels before it frees memory.
    fn drop(&mut self) {
        let _caller = self.context.enter();
        // SAFETY: an empty buffer has no bytes to initialise, and costs no call.
        if let Ok(empty) = unsafe { DeviceBuffer::uninitialized(0) } {
            self.buffer = empty;
        }
    }
}

/// A texture object over an allocation, with one 32-bit integer per texel.
pub struct Texture {
    pub object: u64,
    memory: Rc<Allocation>,
}

impl Texture {
    pub fn new(memory: Rc<Allocation>) -> Result<Self> {
        // SAFETY: zero is valid for every field: wrapped addressing, no filtering, no flags.
        let (mut resource, mut sampling): (sys::CUDA_RESOURCE_DESC, sys::CUDA_TEXTURE_DESC) =
            unsafe { std::mem::zeroed() };
        resource.resType = sys::CUresourcetype::CU_RESOURCE_TYPE_LINEAR;
        resource.res.linear.devPtr = memory.address();
        resource.res.linear.format = sys::CUarray_format::CU_AD_FORMAT_SIGNED_INT32;
        resource.res.linear.numChannels = 1;
        resource.res.linear.sizeInBytes = memory.buffer.len();
        sampling.flags = sys::CU_TRSF_READ_AS_INTEGER;
        let (_caller, mut object) = (memory.context.enter()?, 0);
        // SAFETY: the descriptions are whole, and the texture keeps its memory alive.
        let code = unsafe { sys::cuTexObjectCreate(&mut object, &resource, &sampling, null()) };
        check("making a texture", code).map(|()| Self { object, memory })
    }
}

impl Drop for Texture {
    fn drop(&mut self) {
        let _caller = self.memory.context.enter();
        // SAFETY: the object is ours, and its batch has waited for its kernel.
        unsafe { sys::cuTexObjectDestroy(self.object) };
    }
}

/// A moment in the GPU's work. A thread that waits for one sleeps, and so leaves its core to others.
pub struct Event {
    context: &'static Context,
    handle: sys::CUevent,
}

impl Event {
    pub fn new(context: &'static Context) -> Result<Self> {
        let (_caller, mut handle) = (context.enter()?, null_mut());
        let flags = sys::CUevent_flags::CU_EVENT_BLOCKING_SYNC as u32;
        // SAFETY: it writes one handle.
        check("making an event", unsafe { sys::cuEventCreate(&mut handle, flags) })?;
        Ok(Self { context, handle })
    }

    /// Places it after all work so far.
    pub fn record(&self) -> Result<()> {
        let _caller = self.context.enter()?;
        // SAFETY: the event is alive.
        check("running a kernel", unsafe { sys::cuEventRecord(self.handle, null_mut()) })
    }

    /// Waits for it, and returns the seconds since `start`.
    pub fn wait(&self, start: &Self) -> Result<f64> {
        let (_caller, mut milliseconds) = (self.context.enter()?, 0.0);
        // SAFETY: both events are alive and recorded.
        unsafe {
            check("running a kernel", sys::cuEventSynchronize(self.handle))?;
            check(
                "timing a kernel",
                sys::cuEventElapsedTime(&mut milliseconds, start.handle, self.handle),
            )?;
        }
        Ok(f64::from(milliseconds) / 1e3)
    }
}

impl Drop for Event {
    fn drop(&mut self) {
        let _caller = self.context.enter();
        // SAFETY: the event is ours.
        unsafe { sys::cuEventDestroy_v2(self.handle) };
    }
}
