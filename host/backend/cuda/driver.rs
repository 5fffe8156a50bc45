//! The one layer of raw driver calls. Everything here keeps its context alive and, not being
//! `Send`, stays on the thread where that context is current.

use super::failure::{check, explain, failed};
use crate::backend::device::{Counts, DeviceInfo};
use crate::{Error, Result};
use cust::context::Context;
use cust::device::Device;
use cust::error::CudaError;
use cust::memory::DeviceBuffer;
use cust::module::Module;
use cust::sys::{self, CUdevice_attribute::*};
use std::ffi::{CString, c_char, c_void};
use std::ptr::{null, null_mut};
use std::rc::Rc;

// cust turns the codes that these return into `UnknownError`, and its `CUresult` lacks the newer ones.
unsafe extern "C" {
    safe fn cuInit(flags: u32) -> u32;
    safe fn cuCtxSynchronize() -> u32;
    fn cuModuleLoadDataEx(
        module: *mut sys::CUmodule,
        image: *const c_char,
        count: u32,
        options: *mut u32,
        values: *mut c_void,
    ) -> u32;
    fn cuGetExportTable(table: *mut Option<extern "C" fn(&mut Counts)>, id: &[u8; 16]) -> u32;
}

pub fn device_count() -> Result<usize> {
    check("starting CUDA", cuInit(0))?;
    Ok(Device::num_devices().map_err(failed("counting GPUs"))? as usize)
}

pub fn describe(ordinal: usize) -> Result<DeviceInfo> {
    device_count()?;
    let doing = format!("asking about GPU {ordinal}");
    let device =
        Device::get_device(ordinal.min(i32::MAX as usize) as u32).map_err(failed(&doing))?;
    let attribute = |attribute| {
        let mut value = 0;
        // SAFETY: it writes one integer.
        let code = unsafe { sys::cuDeviceGetAttribute(&mut value, attribute, device.as_raw()) };
        check(&doing, code as u32).map(|()| value as usize)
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
        texels: attribute(CU_DEVICE_ATTRIBUTE_MAXIMUM_TEXTURE1D_LINEAR_WIDTH)?,
        cooperative: attribute(CU_DEVICE_ATTRIBUTE_COOPERATIVE_LAUNCH)? != 0,
    })
}

/// What the simulator has counted on this thread. Only ask a simulated device.
pub fn simulator_counts() -> Option<Counts> {
    let (mut read, mut counts) = (None, Counts::default());
    // SAFETY: for this id the simulator writes one pointer to a function of that type.
    unsafe { cuGetExportTable(&mut read, b"warpsearch-count") };
    read?(&mut counts);
    Some(counts)
}

#[derive(Clone)]
pub struct Session {
    _context: Rc<Context>,
}

impl Session {
    pub fn open(ordinal: usize) -> Result<Self> {
        let context = Device::get_device(ordinal as u32).and_then(Context::new);
        Ok(Self { _context: Rc::new(context.map_err(failed("opening the GPU"))?) })
    }

    pub fn free_memory(&self) -> Result<usize> {
        let (mut free, mut total) = (0, 0);
        // SAFETY: it writes two sizes.
        check("asking for free memory", unsafe { sys::cuMemGetInfo_v2(&mut free, &mut total) }
            as u32)?;
        Ok(free)
    }

    pub fn allocate(&self, bytes: usize) -> Result<Allocation> {
        // SAFETY: the host only ever sees these bytes as integers, for which any value is valid.
        let buffer = unsafe { DeviceBuffer::uninitialized(bytes) };
        let buffer = buffer.map_err(failed(&format!("allocating {bytes} bytes")))?;
        Ok(Allocation { buffer, _session: self.clone() })
    }

    pub fn load(&self, ptx: &str, entry: String) -> Result<Code> {
        let (doing, image) = ("compiling the kernels", CString::new(ptx).map_err(Error::device)?);
        let module = Module::from_ptx_cstr(&image, &[]).map_err(|error| match error {
            CudaError::UnknownError => {
                // SAFETY: the image ends in a zero byte, and there are no options.
                let code = unsafe {
                    cuModuleLoadDataEx(&mut null_mut(), image.as_ptr(), 0, null_mut(), null_mut())
                };
                explain(doing, code)
            }
            known => failed(doing)(known),
        })?;
        Ok(Code { module, entry, _session: self.clone() })
    }
}

/// Global memory.
pub struct Allocation {
    buffer: DeviceBuffer<u8>,
    _session: Session,
}

impl Allocation {
    pub fn address(&self) -> u64 {
        self.buffer.as_device_ptr().as_raw()
    }

    pub fn write(&self, offset: usize, bytes: &[u8]) -> Result<()> {
        assert!(offset + bytes.len() <= self.buffer.len());
        // SAFETY: both ranges are in bounds, and no kernel is running.
        let code = unsafe {
            sys::cuMemcpyHtoD_v2(self.address() + offset as u64, bytes.as_ptr().cast(), bytes.len())
        };
        check("copying to the GPU", code as u32)
    }

    pub fn read(&self, offset: usize, bytes: &mut [u8]) -> Result<()> {
        assert!(offset + bytes.len() <= self.buffer.len());
        // SAFETY: as in `write`.
        let code = unsafe {
            sys::cuMemcpyDtoH_v2(
                bytes.as_mut_ptr().cast(),
                self.address() + offset as u64,
                bytes.len(),
            )
        };
        check("copying from the GPU", code as u32)
    }
}

/// A texture object over an allocation, with one 32-bit integer per texel.
pub struct Texture {
    pub object: u64,
    _memory: Rc<Allocation>,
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
        let mut object = 0;
        // SAFETY: the descriptions are whole, and the texture keeps its memory alive.
        let code = unsafe { sys::cuTexObjectCreate(&mut object, &resource, &sampling, null()) };
        check("making a texture", code as u32).map(|()| Self { object, _memory: memory })
    }
}

impl Drop for Texture {
    fn drop(&mut self) {
        // SAFETY: the object is ours, and no kernel is running.
        unsafe { sys::cuTexObjectDestroy(self.object) };
    }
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
    module: Module,
    entry: String,
    _session: Session,
}

impl Code {
    fn function(&self) -> Result<cust::function::Function<'_>> {
        self.module.get_function(&self.entry).map_err(failed("finding a kernel"))
    }

    pub fn fill_constant_bank(&self, bytes: &[u8]) -> Result<()> {
        use cust::memory::CopyDestination;
        let mut bank = Box::new([0u8; warpsearch_kernels::CONSTANT_BYTES]);
        bank[..bytes.len()].copy_from_slice(bytes);
        let symbol = self.module.get_global(c"constant_inputs");
        symbol
            .and_then(|mut symbol| symbol.copy_from(&*bank))
            .map_err(failed("filling constant memory"))
    }

    /// Allows `shape` its shared memory, and says how many such blocks a multiprocessor holds.
    pub fn occupancy(&self, shape: Shape) -> Result<usize> {
        let function = self.function()?;
        let limit = sys::CUfunction_attribute::CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES;
        // SAFETY: the function is alive.
        let code =
            unsafe { sys::cuFuncSetAttribute(function.to_raw(), limit, shape.shared_bytes as i32) };
        check("reserving shared memory", code as u32)?;
        let blocks = function.max_active_blocks_per_multiprocessor(
            shape.threads.into(),
            shape.shared_bytes as usize,
        );
        Ok(blocks.map_err(failed("asking for the occupancy"))? as usize)
    }

    /// Runs the kernel to its end.
    ///
    /// # Safety
    /// `arguments` must point to the entry's parameters, and those to memory that fits them.
    pub unsafe fn run(&self, shape: Shape, arguments: &mut [*mut c_void]) -> Result<()> {
        let Shape { blocks, threads, shared_bytes, cooperative } = shape;
        let (function, arguments) = (self.function()?.to_raw(), arguments.as_mut_ptr());
        let (stream, extra) = (null_mut(), null_mut());
        #[rustfmt::skip]
        // SAFETY: the caller's promise.
        let code = unsafe {
            match cooperative {
                true => sys::cuLaunchCooperativeKernel(function, blocks, 1, 1, threads, 1, 1, shared_bytes, stream, arguments),
                false => sys::cuLaunchKernel(function, blocks, 1, 1, threads, 1, 1, shared_bytes, stream, arguments, extra),
            }
        };
        check("launching a kernel", code as u32)?;
        check("running a kernel", cuCtxSynchronize())
    }
}
