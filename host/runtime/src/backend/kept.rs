//! A machine that lasts from one run to the next, with its threads and its GPUs' memory.

use super::Machine;
use std::rc::Rc;
use warpsearch_base::hardware::Hardware;
use warpsearch_base::{Backend, Result};

#[derive(Default)]
pub struct KeptMachine(Option<Kept>);

struct Kept {
    /// What it was opened for. A forked child inherits no threads, and needs its own.
    purpose: (Hardware, Backend, u32),
    machine: Rc<Machine>,
}

// SAFETY: it lends the machine only to a run that borrows it, so between runs it holds every `Rc`
// of the machine's. The driver's objects may be used on any thread.
unsafe impl Send for KeptMachine {}

impl KeptMachine {
    /// The last run's, if that had the same hardware.
    pub(crate) fn open(&mut self, hardware: &Hardware, backend: Backend) -> Result<Rc<Machine>> {
        let purpose = (hardware.clone(), backend, std::process::id());
        self.leave_to_parent();
        self.0.take_if(|kept| kept.purpose != purpose);
        let machine = match self.0.take() {
            Some(kept) => kept.machine,
            None => Machine::new(hardware, backend, None)?.into(),
        };
        machine.reuse();
        Ok(Rc::clone(&self.0.insert(Kept { purpose, machine }).machine))
    }

    fn leave_to_parent(&mut self) {
        std::mem::forget(self.0.take_if(|kept| kept.purpose.2 != std::process::id()));
    }
}

impl Drop for KeptMachine {
    fn drop(&mut self) {
        self.leave_to_parent();
    }
}
