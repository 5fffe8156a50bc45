//! What the driver remembers, and its settings from the environment.

use super::lies::Lie;
use super::order::Order;
use super::process::{Capture, is_fork};
use super::streams::{Position, Streams};
use crate::device::SHARED_AT_MOST;
use crate::memory::base_of;
use crate::{Counts, Device, Fault, Module};
use std::cell::Cell;
use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};
use std::time::Instant;

/// A `CUresult` other than success.
pub type Code = u32;
pub const INVALID_VALUE: Code = 1;
pub const OUT_OF_MEMORY: Code = 2;
pub const NOT_INITIALIZED: Code = 3;
pub const NO_DEVICE: Code = 100;
pub const INVALID_DEVICE: Code = 101;
pub const INVALID_CONTEXT: Code = 201;
pub const INVALID_PTX: Code = 218;
pub const UNSUPPORTED_PTX_VERSION: Code = 222;
pub const INVALID_HANDLE: Code = 400;
pub const NOT_FOUND: Code = 500;
pub const NOT_READY: Code = 600;
pub const LAUNCH_FAILED: Code = 719;
pub const COOPERATIVE_LAUNCH_TOO_LARGE: Code = 720;
/// No code: the call waits for a kernel that never ends.
pub const NEVER_RETURNS: Code = Code::MAX;

/// The number in `WARPSEARCH_SIM_{name}`.
pub fn setting(name: &str, default: u64) -> u64 {
    let value = std::env::var(format!("WARPSEARCH_SIM_{name}"));
    value
        .map_or(default, |value| value.parse().expect("the simulator's settings are whole numbers"))
}

pub fn trace(event: std::fmt::Arguments<'_>) {
    if setting("TRACE", 0) != 0 {
        // One write, so that the program's own log cannot split the line.
        let line = format!("simulator: {event}\n");
        eprint!("{line}");
    }
}

/// Reports a fault, and gives the code that a real driver would return.
pub fn report(code: Code) -> impl Fn(Fault) -> Code {
    move |fault| {
        eprintln!("simulator: {fault}");
        code
    }
}

pub struct Loaded {
    pub module: Module,
    pub constant: u64,
    /// Each kernel's limit on dynamic shared memory.
    pub shared_limits: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct Recorded {
    pub time: Instant,
    pub position: Position,
}

pub struct Driver {
    pub initialised: bool,
    pub device: Device,
    pub memory: usize,
    /// A handle's low 16 bits are free for the number of a kernel.
    pub modules: HashMap<u64, Loaded>,
    pub handles: u64,
    /// How often each context is retained.
    pub context_users: HashMap<u64, u32>,
    /// The context of each allocation and module.
    owners: HashMap<u64, u64>,
    /// When each event was last recorded.
    pub events: HashMap<u64, Option<Recorded>>,
    pub streams: Streams,
    pub order: Order,
    /// By the address of the state that they are about.
    pub lies: HashMap<u64, Lie>,
    pub capture: Option<Capture>,
    pub allocations: u64,
    pub launches: u64,
    /// A kernel's failure, which every later call returns.
    pub sticky: Option<Code>,
}

impl Driver {
    pub fn handle(&mut self) -> u64 {
        self.handles += 1;
        self.handles << 16
    }

    /// Gives an allocation or a module to the current context.
    pub fn adopt(&mut self, object: u64) {
        self.owners.insert(object, CONTEXT.get());
    }

    /// Refuses what belongs to another context. An address counts as its allocation.
    pub fn owns(&self, object: u64) -> Result<(), Code> {
        let owner = self.owners.get(&object).or_else(|| self.owners.get(&base_of(object)));
        if owner == Some(&CONTEXT.get()) { Ok(()) } else { Err(INVALID_CONTEXT) }
    }

    /// Queues work that reads or writes an allocation.
    pub fn touch(&mut self, stream: u64, address: u64, writes: bool) -> Result<(), Code> {
        self.owns(address).and(self.owns(stream))?;
        let now = self.streams.queue(stream).map_err(report(INVALID_HANDLE))?;
        self.order.touch(&self.streams, now, address, writes).map_err(report(INVALID_VALUE))
    }

    pub fn event(&mut self, event: u64) -> Result<&mut Option<Recorded>, Code> {
        self.events.get_mut(&event).ok_or(INVALID_HANDLE)
    }
}

/// The module and the kernel's number for a function handle.
pub fn function(
    modules: &mut HashMap<u64, Loaded>,
    handle: u64,
) -> Result<(&mut Loaded, usize), Code> {
    Ok((modules.get_mut(&(handle >> 16 << 16)).ok_or(INVALID_HANDLE)?, handle as usize & 0xFFFF))
}

static DRIVER: LazyLock<Mutex<Driver>> = LazyLock::new(|| {
    Mutex::new(Driver {
        initialised: false,
        device: Device {
            shared: setting("SHARED", SHARED_AT_MOST as u64) as usize,
            ..Device::new(setting("MULTIPROCESSORS", 3) as usize, setting("SEED", 1))
        },
        memory: setting("MEMORY", 2 << 30) as usize,
        modules: HashMap::new(),
        handles: 0,
        context_users: HashMap::new(),
        owners: HashMap::new(),
        events: HashMap::new(),
        streams: Streams::default(),
        order: Order::default(),
        lies: HashMap::new(),
        capture: None,
        allocations: 0,
        launches: 0,
        sticky: None,
    })
});

thread_local! {
    /// As on a real driver, a context is current only on the thread that set it.
    pub static CONTEXT: Cell<u64> = const { Cell::new(0) };
    /// The sum over this thread's launches.
    pub static COUNTS: Cell<Counts> = Cell::new(Counts::default());
}

/// What a call needs before it may run.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Needs {
    Nothing,
    Init,
    Context,
    /// It may not run beside the capture of a graph.
    NoCapture,
    /// It also waits for all kernels.
    Idle,
}

pub fn call(needs: Needs, body: impl FnOnce(&mut Driver) -> Result<(), Code>) -> u32 {
    if is_fork() {
        return NOT_INITIALIZED;
    }
    let result = locked_call(needs, body);
    if result == Err(NEVER_RETURNS) {
        loop {
            std::thread::park();
        }
    }
    result.err().unwrap_or(0)
}

fn locked_call(
    needs: Needs,
    body: impl FnOnce(&mut Driver) -> Result<(), Code>,
) -> Result<(), Code> {
    let mut driver = DRIVER.lock().expect("no call panics");
    if let Some(capture) = driver.capture.as_mut().filter(|_| needs >= Needs::NoCapture) {
        capture.meet_unsafe_call()?;
    }
    match driver.sticky {
        _ if needs >= Needs::Init && !driver.initialised => Err(NOT_INITIALIZED),
        _ if needs >= Needs::Context && CONTEXT.get() == 0 => Err(INVALID_CONTEXT),
        Some(code) if needs >= Needs::Context => Err(code),
        _ if needs == Needs::Idle && driver.streams.has_hung() => Err(NEVER_RETURNS),
        _ => body(&mut driver),
    }
}
