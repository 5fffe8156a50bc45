//! What a batch owns on the GPU and beside it: memory, a stream, a texture, and events.

use super::context::Context;
use super::failure::{check, failed};
use crate::Result;
use cust::memory::DeviceBuffer;
use cust::sys;
use std::ffi::c_void;
use std::ops::Range;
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

    /// For what is copied once. Like `fill`, it waits for all streams, and their later work for it.
    pub fn write(&self, offset: usize, bytes: &[u8]) -> Result<()> {
        let (_caller, to) = (self.context.enter()?, self.address_of(offset, bytes.len()));
        // SAFETY: both ranges are in bounds.
        check("copying to the GPU", unsafe {
            sys::cuMemcpyHtoD_v2(to, bytes.as_ptr().cast(), bytes.len())
        })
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

/// Host memory that the GPU reaches by itself, so that a copy can run while the host does.
pub struct Pinned {
    context: &'static Context,
    start: *mut u8,
    length: usize,
}

impl Pinned {
    pub fn zeroed(context: &'static Context, length: usize) -> Result<Self> {
        let (_caller, mut start) = (context.enter()?, null_mut());
        // SAFETY: it writes one pointer, to that many bytes.
        unsafe {
            let doing = format!("pinning {length} bytes");
            check(&doing, sys::cuMemAllocHost_v2(&mut start, length))?;
            start.cast::<u8>().write_bytes(0, length);
        }
        Ok(Self { context, start: start.cast(), length })
    }

    /// # Safety
    /// No copy to or from these bytes may be under way.
    pub unsafe fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: they are ours, and initialised.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.length) }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    fn at(&self, range: &Range<usize>) -> *mut c_void {
        assert!(range.start <= range.end && range.end <= self.length);
        self.start.wrapping_add(range.start).cast()
    }
}

impl Drop for Pinned {
    fn drop(&mut self) {
        let _caller = self.context.enter();
        // SAFETY: the memory is ours, and its owner has waited for its copies.
        unsafe { sys::cuMemFreeHost(self.start.cast()) };
    }
}

/// A queue of copies and kernels. They run in their order, beside the host and other streams.
pub struct Stream {
    context: &'static Context,
    pub handle: sys::CUstream,
}

impl Stream {
    pub fn new(context: &'static Context) -> Result<Self> {
        let (_caller, mut handle) = (context.enter()?, null_mut());
        // SAFETY: it writes one handle.
        check("making a stream", unsafe { sys::cuStreamCreate(&mut handle, 0) })?;
        Ok(Self { context, handle })
    }

    /// Queues a copy of a range of `from` to `offset` in `to`.
    ///
    /// # Safety
    /// Both must outlast the copy, and the range must not change until it has ended.
    pub unsafe fn upload(
        &self,
        from: &Pinned,
        range: Range<usize>,
        to: &Allocation,
        offset: usize,
    ) -> Result<()> {
        let (_caller, to) = (self.context.enter()?, to.address_of(offset, range.len()));
        // SAFETY: both ranges are in bounds, and the caller keeps them.
        let code =
            unsafe { sys::cuMemcpyHtoDAsync_v2(to, from.at(&range), range.len(), self.handle) };
        check("copying to the GPU", code)
    }

    /// Queues a copy of a range of `from` to the same range of `to`.
    ///
    /// # Safety
    /// Both must outlast the copy, and the host must leave the range alone until it has ended.
    pub unsafe fn download(
        &self,
        from: &Allocation,
        range: Range<usize>,
        to: &Pinned,
    ) -> Result<()> {
        let (_caller, from) = (self.context.enter()?, from.address_of(range.start, range.len()));
        // SAFETY: as in `upload`.
        let code =
            unsafe { sys::cuMemcpyDtoHAsync_v2(to.at(&range), from, range.len(), self.handle) };
        check("copying from the GPU", code)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        let _caller = self.context.enter();
        // SAFETY: the stream is ours.
        unsafe { sys::cuStreamDestroy_v2(self.handle) };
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

    /// Places it after all of the stream's work so far.
    pub fn record(&self, stream: &Stream) -> Result<()> {
        let _caller = self.context.enter()?;
        // SAFETY: the event and the stream are alive.
        check("running a kernel", unsafe { sys::cuEventRecord(self.handle, stream.handle) })
    }

    pub fn wait(&self) -> Result<()> {
        let _caller = self.context.enter()?;
        // SAFETY: the event is alive.
        check("running a kernel", unsafe { sys::cuEventSynchronize(self.handle) })
    }

    /// The seconds since `start`. Both must have passed.
    pub fn seconds_since(&self, start: &Self) -> Result<f64> {
        let (_caller, mut milliseconds) = (self.context.enter()?, 0.0);
        // SAFETY: both events are alive.
        let code = unsafe { sys::cuEventElapsedTime(&mut milliseconds, start.handle, self.handle) };
        check("timing a kernel", code).map(|()| f64::from(milliseconds) / 1e3)
    }
}

impl Drop for Event {
    fn drop(&mut self) {
        let _caller = self.context.enter();
        // SAFETY: the event is ours.
        unsafe { sys::cuEventDestroy_v2(self.handle) };
    }
}
