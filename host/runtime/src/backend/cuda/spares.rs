//! Memory that one run leaves to the next. The driver takes longer to give it than a short run lasts.

use super::handle::{Handle, Owned};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use warpsearch_base::Result;

/// A run of `auto` holds fewer pieces at once. Beyond that, the oldest is released.
const MOST_SPARES: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Device,
    Host,
}

#[derive(Default)]
pub struct Spares {
    /// Otherwise all memory is released at once.
    pub is_on: Cell<bool>,
    idle: RefCell<Vec<((Place, usize), Owned)>>,
}

/// Memory that goes back to the spares.
pub struct Piece {
    owned: Option<Owned>,
    shape: (Place, usize),
    spares: Rc<Spares>,
}

impl Piece {
    /// A spare one of this place and length, or else a new one.
    pub fn take(
        spares: &Rc<Spares>,
        shape: (Place, usize),
        allocate: impl FnOnce() -> Result<Owned>,
    ) -> Result<Self> {
        let mut idle = spares.idle.borrow_mut();
        let spare = idle.iter().position(|spare| spare.0 == shape).map(|at| idle.remove(at).1);
        Ok(Self { owned: Some(spare.map_or_else(allocate, Ok)?), shape, spares: Rc::clone(spares) })
    }

    pub fn handle(&self) -> Handle {
        self.owned.as_ref().expect("only dropping takes it").handle
    }
}

impl Drop for Piece {
    fn drop(&mut self) {
        let mut idle = self.spares.idle.borrow_mut();
        idle.extend(
            self.owned.take().filter(|_| self.spares.is_on.get()).map(|it| (self.shape, it)),
        );
        if idle.len() > MOST_SPARES {
            idle.remove(0);
        }
    }
}
