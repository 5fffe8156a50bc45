//! A batch's stream, with the memory at both ends of its copies. The host reaches its end only
//! through here, after the copies that concern it have ended.

use super::Ledger;
use super::context::Context;
use super::objects::{Allocation, Event, Pinned, Stream};
use crate::Result;
use std::ops::Range;

pub struct Queue {
    context: &'static Context,
    ledger: Ledger,
    pub stream: Stream,
    pub memory: Allocation,
    /// The host's copy of the start of `memory`.
    mirror: Pinned,
    /// For uploads to the rest of it.
    outbox: Option<Pinned>,
    drained: Event,
    /// The events before and after each copy, and how many of those are under way.
    timers: Vec<[Event; 2]>,
    copying: usize,
}

impl Queue {
    pub fn new(
        context: &'static Context,
        ledger: Ledger,
        memory: Allocation,
        mirrored: usize,
    ) -> Result<Self> {
        let (stream, drained) = (Stream::new(context)?, Event::new(context)?);
        let mirror = Pinned::zeroed(context, mirrored)?;
        Ok(Self {
            context,
            ledger,
            stream,
            memory,
            mirror,
            outbox: None,
            drained,
            timers: Vec::new(),
            copying: 0,
        })
    }

    /// Sleeps until all work in the stream has ended.
    pub fn drain(&mut self) -> Result<()> {
        self.drained.record(&self.stream)?;
        self.drained.wait()?;
        for [began, ended] in &self.timers[..std::mem::take(&mut self.copying)] {
            let seconds = ended.seconds_since(began)?;
            self.ledger.book(|usage| usage.copies += seconds);
        }
        Ok(())
    }

    /// Waits for the copies, if there are any.
    fn settle(&mut self) -> Result<()> {
        if self.copying > 0 { self.drain() } else { Ok(()) }
    }

    fn timed(&mut self, copy: impl FnOnce(&Self) -> Result<()>) -> Result<()> {
        if self.copying == self.timers.len() {
            self.timers.push([Event::new(self.context)?, Event::new(self.context)?]);
        }
        self.copying += 1;
        let [began, ended] = &self.timers[self.copying - 1];
        began.record(&self.stream)?;
        copy(self).and(ended.record(&self.stream))
    }

    pub fn mirrored(&self) -> usize {
        self.mirror.length()
    }

    pub fn mirror(&mut self) -> Result<&mut [u8]> {
        self.settle()?;
        // SAFETY: no copy is under way, and none can be queued while this is borrowed.
        Ok(unsafe { self.mirror.bytes_mut() })
    }

    /// Queues a copy of the whole mirror to the GPU.
    pub fn upload(&mut self) -> Result<()> {
        // SAFETY: `mirror` and `drop` wait for it.
        self.timed(|own| unsafe {
            own.stream.upload(&own.mirror, 0..own.mirrored(), &own.memory, 0)
        })
    }

    /// Queues a copy of a range to the mirror.
    pub fn download(&mut self, range: Range<usize>) -> Result<()> {
        // SAFETY: as in `upload`.
        self.timed(|own| unsafe { own.stream.download(&own.memory, range, &own.mirror) })
    }

    /// Queues a copy to a range past the mirror, of the bytes that `fill` writes.
    pub fn send(&mut self, range: Range<usize>, fill: impl FnOnce(&mut [u8])) -> Result<()> {
        self.settle()?;
        let mut outbox = match self.outbox.take().filter(|outbox| outbox.length() >= range.len()) {
            Some(outbox) => outbox,
            None => Pinned::zeroed(self.context, range.len())?,
        };
        // SAFETY: no copy is under way, and the next `send` and `drop` wait for this one.
        let queued = unsafe {
            fill(&mut outbox.bytes_mut()[..range.len()]);
            self.timed(|own| own.stream.upload(&outbox, 0..range.len(), &own.memory, range.start))
        };
        self.outbox = Some(outbox);
        queued
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        _ = self.drain();
    }
}
