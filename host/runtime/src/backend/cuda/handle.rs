//! The driver's objects, and their release.

use super::context::Context;
use cust::sys;
use std::ffi::c_void;

#[derive(Clone, Copy)]
pub enum Handle {
    Memory(u64),
    Pinned(*mut c_void),
    Stream(sys::CUstream),
    Event(sys::CUevent),
    Texture(u64),
}

// SAFETY: the driver's handles may be used on any thread.
unsafe impl Send for Handle {}

impl Handle {
    /// Freeing memory waits for all kernels of the context.
    ///
    /// # Safety
    /// Its context must be current, and nothing may use the object any more.
    pub unsafe fn release(self) {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Memory(address) => sys::cuMemFree_v2(address),
                Self::Pinned(start) => sys::cuMemFreeHost(start),
                Self::Stream(stream) => sys::cuStreamDestroy_v2(stream),
                Self::Event(event) => sys::cuEventDestroy_v2(event),
                Self::Texture(object) => sys::cuTexObjectDestroy(object),
            }
        };
    }

    /// # Safety
    /// Its context must be current.
    unsafe fn is_busy(self) -> bool {
        let Self::Stream(stream) = self else { return false };
        // SAFETY: the stream has not been released.
        unsafe { sys::cuStreamQuery(stream) == sys::CUresult::CUDA_ERROR_NOT_READY }
    }
}

/// Whoever drops it has waited for the work that uses the object, or has abandoned its stream.
pub struct Owned {
    pub context: &'static Context,
    pub handle: Handle,
}

impl Drop for Owned {
    fn drop(&mut self) {
        self.context.release(self.handle);
    }
}

/// Streams that nobody waits for any more, and the objects that their work may still use.
#[derive(Default)]
pub struct Abandoned {
    pub streams: Vec<Handle>,
    pub objects: Vec<Handle>,
}

impl Abandoned {
    /// Releases the objects if all streams have come to their end, and says whether they have.
    ///
    /// # Safety
    /// Their context must be current.
    pub unsafe fn clear(&mut self) -> bool {
        // SAFETY: a stream is released only below, once no work is left that could use an object.
        unsafe {
            self.streams.retain(|stream| stream.is_busy());
            if self.streams.is_empty() {
                self.objects.drain(..).for_each(|object| object.release());
            }
        }
        self.streams.is_empty()
    }
}
