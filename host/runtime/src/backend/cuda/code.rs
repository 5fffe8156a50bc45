//! Compiled kernels, which last as long as the process.

use super::context::Context;
use super::failure::check;
use super::objects::{Allocation, Event, Stream};
use super::process::locked;
use super::variant::Variant;
use cust::sys::{self, CUjit_option::*};
use std::collections::HashMap;
use std::ffi::{CStr, CString, c_void};
use std::ptr::null_mut;
use std::sync::{Arc, Mutex};
use warpsearch_base::{Error, Result};

/// Room for the compiler's log when a module fails to load.
const LOG_BYTES: usize = 4096;

/// A variant's place. It is locked while that compiles, so others compile side by side.
type Shelf = Arc<Mutex<Option<&'static Code>>>;

#[derive(Default)]
pub struct Codes(Mutex<HashMap<Variant, Shelf>>);

impl Codes {
    fn shelf(&self, variant: &Variant) -> Shelf {
        Arc::clone(locked(&self.0).entry(variant.clone()).or_default())
    }

    pub fn compiled(&self, variant: &Variant) -> Option<&'static Code> {
        *self.shelf(variant).try_lock().ok()?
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
    context: &'static Context,
    module: sys::CUmodule,
    function: sys::CUfunction,
    /// The end of the last kernel that read the constant bank, which runs on other threads share.
    bank_is_free: Mutex<Event>,
}

// SAFETY: the driver's handles may be used on any thread, and these are never destroyed.
unsafe impl Sync for Code {}

impl Code {
    /// Compiles it, unless that has been done.
    pub fn of(context: &'static Context, variant: &Variant) -> Result<&'static Self> {
        let shelf = context.codes.shelf(variant);
        let mut shelf = locked(&shelf);
        if let Some(code) = *shelf {
            return Ok(code);
        }
        let _caller = context.enter()?;
        let (module, mut function) = (load_module(&variant.ptx())?, null_mut());
        let entry = CString::new(variant.entry.clone()).map_err(Error::device)?;
        let limit = sys::CUfunction_attribute::CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES;
        // SAFETY: the module is never unloaded, and the name ends in a zero byte.
        unsafe {
            check(
                "finding a kernel",
                sys::cuModuleGetFunction(&mut function, module, entry.as_ptr()),
            )?;
            let bytes = context.info.shared_bytes as i32;
            check("reserving shared memory", sys::cuFuncSetAttribute(function, limit, bytes))?;
        }
        let bank_is_free = Mutex::new(Event::new(context)?);
        Ok(shelf.insert(Box::leak(Box::new(Self { context, module, function, bank_is_free }))))
    }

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
    /// `arguments` must point to the entry's parameters, and those to memory that fits them. That
    /// and the constants must outlast the kernel.
    pub unsafe fn launch(
        &self,
        shape: Shape,
        stream: &Stream,
        constants: Option<&Allocation>,
        arguments: &mut [*mut c_void],
    ) -> Result<()> {
        let (_caller, bank_is_free) = (self.context.enter()?, locked(&self.bank_is_free));
        if let Some(constants) = constants {
            stream.follow(&bank_is_free)?;
            self.fill_constant_bank(stream, constants)?;
        }
        let Shape { blocks, threads, shared_bytes, cooperative } = shape;
        let (function, arguments, queue, extra) =
            (self.function, arguments.as_mut_ptr(), stream.handle, null_mut());
        #[rustfmt::skip]
        // SAFETY: the caller's promise.
        let code = unsafe {
            match cooperative {
                true => sys::cuLaunchCooperativeKernel(function, blocks, 1, 1, threads, 1, 1, shared_bytes, queue, arguments),
                false => sys::cuLaunchKernel(function, blocks, 1, 1, threads, 1, 1, shared_bytes, queue, arguments, extra),
            }
        };
        check("launching a kernel", code)?;
        constants.map_or(Ok(()), |_| bank_is_free.record(stream))
    }

    fn fill_constant_bank(&self, stream: &Stream, from: &Allocation) -> Result<()> {
        let (doing, symbol, mut bank, mut room) =
            ("filling constant memory", c"constant_inputs".as_ptr(), 0, 0);
        // SAFETY: the copy fits the symbol, and `launch`'s caller keeps its source.
        unsafe {
            check(doing, sys::cuModuleGetGlobal_v2(&mut bank, &mut room, self.module, symbol))?;
            assert!(from.length() <= room);
            let (address, length) = (from.address(), from.length());
            check(doing, sys::cuMemcpyDtoDAsync_v2(bank, address, length, stream.handle))
        }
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
