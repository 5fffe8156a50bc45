//! A batch's stream, with the memory at both ends of its copies. The host reaches its end only
//! through here, after the copies that concern it have ended.

use super::Ledger;
use super::context::Context;
use super::failure::RESTART;
use super::objects::{Allocation, Event, Pinned, Stream};
use crate::backend::IsOver;
use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, Instant};
use warpsearch_base::{Error, Result};

/// Work is overdue after this long, and this many times the longest wait that has ended. Ten
/// launches fit in the first, and the second allows for steps that cannot pause and for a shared GPU.
const OVERDUE_AFTER: Duration = Duration::from_millis(500);
const LONGEST_WAITS: u32 = 4;
/// A run that has time left waits this many times as long.
const PATIENCE: u32 = 20;
/// A sleep lasts about this long at least, so a shorter wait keeps its core.
const SHORTEST_SLEEP: Duration = Duration::from_micros(100);
/// A longer wait sleeps for this part of its length so far, which is the most that the GPU then idles.
const SLEEPS_PER_WAIT: u32 = 64;
const LONGEST_SLEEP: Duration = Duration::from_millis(10);

pub struct Queue {
    context: &'static Context,
    ledger: Ledger,
    pub stream: Stream,
    pub memory: Rc<Allocation>,
    /// The host's copy of the start of `memory`.
    mirror: Pinned,
    /// For uploads to the rest of it.
    outbox: Option<Pinned>,
    longest_wait: Duration,
    /// The events before and after each copy, and how many of those are under way.
    timers: Vec<[Event; 2]>,
    copying: usize,
}

impl Queue {
    pub fn new(
        context: &'static Context,
        ledger: Ledger,
        memory: Rc<Allocation>,
        mirrored: usize,
    ) -> Result<Self> {
        let (stream, mirror) =
            (Stream::new(context)?, Pinned::zeroed(context, &ledger.spares, mirrored)?);
        Ok(Self {
            context,
            ledger,
            stream,
            memory,
            mirror,
            outbox: None,
            longest_wait: Duration::ZERO,
            timers: Vec::new(),
            copying: 0,
        })
    }

    /// It polls, since the driver's own ways to wait have no deadline.
    fn wait(&mut self, is_over: IsOver<'_>) -> Result<()> {
        let (began, overdue) = (Instant::now(), OVERDUE_AFTER + LONGEST_WAITS * self.longest_wait);
        loop {
            let waited = began.elapsed();
            if self.stream.is_idle()? {
                self.longest_wait = self.longest_wait.max(waited);
                return Ok(());
            }
            if waited > overdue && (waited > PATIENCE * overdue || is_over()) {
                return Err(Error::device(format!(
                    "the GPU has not ended a kernel after {:.1} s; if it never does, {RESTART}",
                    waited.as_secs_f64()
                )));
            }
            match waited < SHORTEST_SLEEP {
                true => std::thread::yield_now(),
                false => std::thread::sleep((waited / SLEEPS_PER_WAIT).min(LONGEST_SLEEP)),
            }
        }
    }

    /// Waits until all work in the stream has ended, or else abandons it.
    pub fn drain(&mut self, is_over: IsOver<'_>) -> Result<()> {
        self.wait(is_over).inspect_err(|_| self.stream.abandon())?;
        for [began, ended] in &self.timers[..std::mem::take(&mut self.copying)] {
            let seconds = ended.seconds_since(began)?;
            self.ledger.book(|usage| usage.copies += seconds);
        }
        Ok(())
    }

    /// Waits for the copies, if there are any.
    pub fn settle(&mut self) -> Result<()> {
        if self.copying > 0 { self.drain(&mut || false) } else { Ok(()) }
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
            None => Pinned::zeroed(self.context, &self.ledger.spares, range.len())?,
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
        _ = self.drain(&mut || true);
    }
}
