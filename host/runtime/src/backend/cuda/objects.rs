//! What a batch owns on the GPU and beside it: memory, a stream, a texture, and events.

use super::context::Context;
use super::failure::check;
use super::handle::{Handle, Owned};
use super::spares::{Piece, Place, Spares};
use cust::sys;
use std::ffi::c_void;
use std::ops::Range;
use std::ptr::{null, null_mut};
use std::rc::Rc;
use warpsearch_base::Result;

/// Global memory.
pub struct Allocation {
    context: &'static Context,
    _piece: Piece,
    address: u64,
    length: usize,
}

impl Allocation {
    /// The driver's own alignment suits every load.
    pub fn new(context: &'static Context, spares: &Rc<Spares>, length: usize) -> Result<Self> {
        Self::aligned(context, spares, length, 1)
    }

    pub fn aligned(
        context: &'static Context,
        spares: &Rc<Spares>,
        length: usize,
        alignment: usize,
    ) -> Result<Self> {
        let room = length + alignment - 1;
        let _piece = Piece::take(spares, (Place::Device, room), || {
            let (_caller, mut start) = (context.enter()?, 0);
            // SAFETY: it writes one address.
            let code = unsafe { sys::cuMemAlloc_v2(&mut start, room) };
            check(&format!("allocating {length} bytes"), code)?;
            Ok(Owned { context, handle: Handle::Memory(start) })
        })?;
        let Handle::Memory(start) = _piece.handle() else { unreachable!("it is on the device") };
        Ok(Self { context, _piece, address: start.next_multiple_of(alignment as u64), length })
    }

    pub fn address(&self) -> u64 {
        self.address
    }

    pub fn length(&self) -> usize {
        self.length
    }

    fn address_of(&self, offset: usize, bytes: usize) -> u64 {
        assert!(offset + bytes <= self.length);
        self.address + offset as u64
    }
}

/// Host memory that the GPU reaches by itself, so that a copy can run while the host does.
pub struct Pinned {
    _piece: Piece,
    start: *mut u8,
    length: usize,
}

impl Pinned {
    pub fn zeroed(context: &'static Context, spares: &Rc<Spares>, length: usize) -> Result<Self> {
        let _piece = Piece::take(spares, (Place::Host, length), || {
            let (_caller, mut start) = (context.enter()?, null_mut());
            // SAFETY: it writes one pointer.
            let code = unsafe { sys::cuMemAllocHost_v2(&mut start, length.max(1)) };
            check(&format!("pinning {length} bytes"), code)?;
            Ok(Owned { context, handle: Handle::Pinned(start) })
        })?;
        let Handle::Pinned(start) = _piece.handle() else { unreachable!("it is on the host") };
        // SAFETY: it has at least that many bytes.
        unsafe { start.cast::<u8>().write_bytes(0, length) };
        Ok(Self { _piece, start: start.cast(), length })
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

/// A queue of copies and kernels. They run in their order, beside the host and other streams.
/// Those include the context's default stream, in which another library may work.
pub struct Stream {
    owned: Owned,
    pub handle: sys::CUstream,
}

impl Stream {
    pub fn new(context: &'static Context) -> Result<Self> {
        let (_caller, mut handle) = (context.enter()?, null_mut());
        let flags = sys::CUstream_flags::CU_STREAM_NON_BLOCKING as u32;
        // SAFETY: it writes one handle.
        check("making a stream", unsafe { sys::cuStreamCreate(&mut handle, flags) })?;
        Ok(Self { owned: Owned { context, handle: Handle::Stream(handle) }, handle })
    }

    /// True if all of its work has ended.
    pub fn is_idle(&self) -> Result<bool> {
        let _caller = self.owned.context.enter()?;
        // SAFETY: the stream is alive.
        match unsafe { sys::cuStreamQuery(self.handle) } {
            sys::CUresult::CUDA_ERROR_NOT_READY => Ok(false),
            code => check("running a kernel", code).map(|()| true),
        }
    }

    /// Stops waiting for its work. Until that has ended, the context releases nothing.
    pub fn abandon(&self) {
        self.owned.context.abandon(self.owned.handle);
    }

    /// Makes its later work wait for the event.
    pub fn follow(&self, event: &Event) -> Result<()> {
        let _caller = self.owned.context.enter()?;
        // SAFETY: the stream and the event are alive.
        check("running a kernel", unsafe { sys::cuStreamWaitEvent(self.handle, event.handle, 0) })
    }

    /// Queues the filling of a range.
    ///
    /// # Safety
    /// The memory must outlast that.
    pub unsafe fn fill(&self, memory: &Allocation, range: Range<usize>, value: u8) -> Result<()> {
        if range.is_empty() {
            return Ok(());
        }
        let _caller = self.owned.context.enter()?;
        let to = memory.address_of(range.start, range.len());
        // SAFETY: the range is in bounds, and the caller keeps it.
        let code = unsafe { sys::cuMemsetD8Async(to, value, range.len(), self.handle) };
        check("filling memory", code)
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
        let (_caller, to) = (self.owned.context.enter()?, to.address_of(offset, range.len()));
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
        let _caller = self.owned.context.enter()?;
        let from = from.address_of(range.start, range.len());
        // SAFETY: as in `upload`.
        let code =
            unsafe { sys::cuMemcpyDtoHAsync_v2(to.at(&range), from, range.len(), self.handle) };
        check("copying from the GPU", code)
    }
}

/// A texture object over an allocation, with one 32-bit integer per texel.
pub struct Texture {
    pub object: u64,
    _owned: Owned,
    _memory: Rc<Allocation>,
}

impl Texture {
    /// The memory must have the device's alignment for textures.
    pub fn new(memory: Rc<Allocation>) -> Result<Self> {
        // SAFETY: zero is valid for every field: wrapped addressing, no filtering, no flags.
        let (mut resource, mut sampling): (sys::CUDA_RESOURCE_DESC, sys::CUDA_TEXTURE_DESC) =
            unsafe { std::mem::zeroed() };
        resource.resType = sys::CUresourcetype::CU_RESOURCE_TYPE_LINEAR;
        resource.res.linear.devPtr = memory.address;
        resource.res.linear.format = sys::CUarray_format::CU_AD_FORMAT_SIGNED_INT32;
        resource.res.linear.numChannels = 1;
        resource.res.linear.sizeInBytes = memory.length;
        sampling.flags = sys::CU_TRSF_READ_AS_INTEGER;
        let context = memory.context;
        let (_caller, mut object) = (context.enter()?, 0);
        // SAFETY: the descriptions are whole, and the texture keeps its memory alive.
        let code = unsafe { sys::cuTexObjectCreate(&mut object, &resource, &sampling, null()) };
        check("making a texture", code)?;
        let _owned = Owned { context, handle: Handle::Texture(object) };
        Ok(Self { object, _owned, _memory: memory })
    }
}

/// A moment in the GPU's work.
pub struct Event {
    owned: Owned,
    handle: sys::CUevent,
}

impl Event {
    pub fn new(context: &'static Context) -> Result<Self> {
        let (_caller, mut handle) = (context.enter()?, null_mut());
        // SAFETY: it writes one handle.
        check("making an event", unsafe { sys::cuEventCreate(&mut handle, 0) })?;
        Ok(Self { owned: Owned { context, handle: Handle::Event(handle) }, handle })
    }

    /// Places it after all of the stream's work so far.
    pub fn record(&self, stream: &Stream) -> Result<()> {
        let _caller = self.owned.context.enter()?;
        // SAFETY: the event and the stream are alive.
        check("running a kernel", unsafe { sys::cuEventRecord(self.handle, stream.handle) })
    }

    /// The seconds since `start`. Both must have passed.
    pub fn seconds_since(&self, start: &Self) -> Result<f64> {
        let (_caller, mut milliseconds) = (self.owned.context.enter()?, 0.0);
        // SAFETY: both events are alive.
        let code = unsafe { sys::cuEventElapsedTime(&mut milliseconds, start.handle, self.handle) };
        check("timing a kernel", code).map(|()| f64::from(milliseconds) / 1e3)
    }
}
