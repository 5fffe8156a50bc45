//! From C's pointers to Rust's values. Each is null, or valid as the header says.

use crate::status::{Status, status_of};
use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use warpsearch::{Error, Result};

pub fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| Error::input(format!("`{name}` is null")))
}

/// The place holds null after a failure.
pub fn create<T>(
    place: Option<&mut MaybeUninit<Option<Box<T>>>>,
    make: impl FnOnce() -> Result<T>,
) -> Status {
    status_of(|| {
        let place = given(place, "out")?.write(None);
        make().map(|made| *place = Some(Box::new(made)))
    })
}

/// An array of the caller's, which does not say its length.
pub struct Array<T> {
    start: *const T,
    name: &'static str,
}

impl<T> Array<T> {
    /// # Safety
    /// Unless `start` is null, it must have the shape that this is asked for, for as long as that is used.
    pub unsafe fn new(start: *const T, name: &'static str) -> Self {
        Self { start, name }
    }

    fn length(&self, shape: &[usize]) -> Result<usize> {
        let length = shape.iter().fold(1, |length: usize, &axis| length.saturating_mul(axis));
        if length.saturating_mul(size_of::<T>()) > isize::MAX as usize {
            return Err(Error::input(format!("`{}` cannot have the shape {shape:?}", self.name)));
        }
        given(Some(length).filter(|&length| length == 0 || !self.start.is_null()), self.name)
    }

    pub fn entries<'a>(&self, shape: &[usize]) -> Result<&'a [T]> {
        Ok(match self.length(shape)? {
            0 => &[],
            // SAFETY: the promise that `new` was given.
            length => unsafe { std::slice::from_raw_parts(self.start, length) },
        })
    }

    pub fn copied(&self, shape: &[usize]) -> Result<Vec<T>>
    where
        T: Copy,
    {
        let (length, mut copy) = (self.length(shape)?, Vec::new());
        copy.try_reserve_exact(length).map_err(|_| {
            Error::input(format!("`{}` of the shape {shape:?} does not fit in memory", self.name))
        })?;
        copy.extend(self.entries(shape)?);
        Ok(copy)
    }

    pub fn optional(&self, shape: &[usize]) -> Result<Option<Vec<T>>>
    where
        T: Copy,
    {
        (!self.start.is_null()).then(|| self.copied(shape)).transpose()
    }
}

/// An array for results, filled with zeros or nulls.
///
/// # Safety
/// Unless `start` is null, it must have this shape, and be no other argument's memory.
pub unsafe fn fill<'a, T: Default>(
    start: *mut T,
    shape: &[usize],
    name: &'static str,
) -> Result<&'a mut [T]> {
    let length = Array { start, name }.length(shape)?;
    if length == 0 {
        return Ok(&mut []);
    }
    // SAFETY: the caller's promise. Each entry is written before it is borrowed.
    unsafe {
        (0..length).for_each(|at| start.add(at).write(T::default()));
        Ok(std::slice::from_raw_parts_mut(start, length))
    }
}

/// # Safety
/// Unless it is null, the text must end with a zero.
pub unsafe fn text<'a>(start: *const c_char, name: &str) -> Result<Option<&'a str>> {
    // SAFETY: the caller's promise.
    let text = (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) }.to_str());
    text.transpose().map_err(|_| Error::input(format!("`{name}` is not UTF-8")))
}

/// Gives each pointer the name of its argument.
macro_rules! arrays {
    ($($start:ident),*) => {
        // SAFETY: the header has the caller promise the shapes, which each function states.
        $(let $start = unsafe { $crate::pointers::Array::new($start, stringify!($start)) };)*
    };
}
pub(crate) use arrays;
