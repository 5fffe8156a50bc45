//! Streams and pinned memory. Work runs as soon as it is queued, but the host may count on it only
//! after waiting for it. Until then a download's bytes are garbage, and an upload's must not change.

use crate::Fault;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// What the host sees where a download is under way.
const GARBAGE: u8 = 0xA5;

/// A point in a stream's work.
#[derive(Clone, Copy)]
pub struct Position {
    pub stream: u64,
    pub queued: u64,
}

struct Copy {
    position: Position,
    buffer: usize,
    range: Range<usize>,
    /// What an upload took, or what a download will bring.
    bytes: Vec<u8>,
    is_download: bool,
}

#[derive(Default)]
pub struct Streams {
    /// For each stream, the operations that the host has waited for.
    awaited: HashMap<u64, u64>,
    live: HashSet<u64>,
    /// Those with work that no query has asked about yet.
    unpolled: HashSet<u64>,
    /// Those whose work never ends, and from where.
    hung: HashMap<u64, u64>,
    queued: u64,
    /// Pinned memory by its address, in words that align it.
    buffers: HashMap<usize, Vec<u128>>,
    copies: Vec<Copy>,
}

impl Streams {
    pub fn create(&mut self, stream: u64) {
        self.live.insert(stream);
    }

    pub fn destroy(&mut self, stream: u64) -> Result<(), Fault> {
        self.live.remove(&stream).then_some(()).ok_or_else(|| "unknown stream".into())
    }

    /// Counts an operation. The default stream is refused, since it would make all others wait.
    pub fn queue(&mut self, stream: u64) -> Result<Position, Fault> {
        self.queued += 1;
        let position = Position { stream, queued: self.queued };
        self.unpolled.insert(stream);
        self.live.contains(&stream).then_some(position).ok_or_else(|| "unknown stream".into())
    }

    pub fn hang(&mut self, Position { stream, queued }: Position) {
        self.hung.entry(stream).or_insert(queued);
    }

    pub fn has_hung(&self) -> bool {
        !self.hung.is_empty()
    }

    pub fn never_comes(&self, position: Position) -> bool {
        self.hung.get(&position.stream).is_some_and(|&from| from <= position.queued)
    }

    /// Whether all its work has ended. The first query after new work hears that it has not.
    pub fn query(&mut self, stream: u64) -> Result<bool, Fault> {
        let end = Position { stream, queued: self.queued };
        if !self.live.contains(&stream) {
            return Err("unknown stream".into());
        }
        let is_busy = self.unpolled.remove(&stream) || self.never_comes(end);
        if is_busy { Ok(false) } else { self.wait(end).map(|()| true) }
    }

    pub fn has_passed(&self, position: Position) -> bool {
        self.awaited.get(&position.stream).is_some_and(|&awaited| awaited >= position.queued)
    }

    pub fn pin(&mut self, bytes: usize) -> *mut u8 {
        let mut words = vec![u128::from_ne_bytes([GARBAGE; 16]); bytes.div_ceil(16)];
        let start = words.as_mut_ptr().cast::<u8>();
        self.buffers.insert(start.addr(), words);
        start
    }

    pub fn unpin(&mut self, address: usize) -> Result<(), Fault> {
        if self.copies.iter().any(|copy| copy.buffer == address) {
            return Err("buffer reused too early: it is freed while a copy is under way".into());
        }
        self.buffers.remove(&address).map(drop).ok_or_else(|| "this memory is not pinned".into())
    }

    fn bytes(&mut self, buffer: usize, range: Range<usize>) -> &mut [u8] {
        let words = self.buffers.get_mut(&buffer).expect("a buffer outlasts its copies");
        &mut bytemuck::cast_slice_mut(words)[range]
    }

    /// The buffer and the range of a new copy, which must not meet one of another stream.
    fn locate(
        &self,
        stream: u64,
        address: usize,
        length: usize,
    ) -> Result<(usize, Range<usize>), Fault> {
        let holds = |(&start, words): (&usize, &Vec<u128>)| {
            (start <= address && address + length <= start + 16 * words.len()).then_some(start)
        };
        let buffer =
            self.buffers.iter().find_map(holds).ok_or("a queued copy needs pinned memory")?;
        let range = address - buffer..address - buffer + length;
        let meets = |copy: &Copy| {
            copy.buffer == buffer && copy.range.start < range.end && range.start < copy.range.end
        };
        match self.copies.iter().any(|copy| meets(copy) && copy.position.stream != stream) {
            true => Err("buffer reused too early: two streams copy it at once".into()),
            false => Ok((buffer, range)),
        }
    }

    /// Queues an upload, and returns its bytes.
    pub fn upload(&mut self, stream: u64, address: usize, length: usize) -> Result<Vec<u8>, Fault> {
        let (position, (buffer, range)) =
            (self.queue(stream)?, self.locate(stream, address, length)?);
        let bytes = self.bytes(buffer, range.clone()).to_vec();
        self.copies.push(Copy {
            position,
            buffer,
            range,
            bytes: bytes.clone(),
            is_download: false,
        });
        Ok(bytes)
    }

    pub fn download(&mut self, stream: u64, address: usize, bytes: Vec<u8>) -> Result<(), Fault> {
        let (position, (buffer, range)) =
            (self.queue(stream)?, self.locate(stream, address, bytes.len())?);
        self.check_copies()?;
        self.bytes(buffer, range.clone()).fill(GARBAGE);
        // The earlier copies of these bytes come first in the stream, and now expect the garbage too.
        for earlier in
            self.copies.iter_mut().filter(|copy| copy.buffer == buffer && !copy.is_download)
        {
            let [from, to] = [range.start, range.end]
                .map(|at| at.clamp(earlier.range.start, earlier.range.end) - earlier.range.start);
            earlier.bytes[from..to].fill(GARBAGE);
        }
        self.copies.push(Copy { position, buffer, range, bytes, is_download: true });
        Ok(())
    }

    fn check_copies(&self) -> Result<(), Fault> {
        let is_intact = |copy: &Copy| {
            let now =
                &bytemuck::cast_slice::<_, u8>(&self.buffers[&copy.buffer])[copy.range.clone()];
            if copy.is_download {
                now.iter().all(|&byte| byte == GARBAGE)
            } else {
                now == copy.bytes
            }
        };
        match self.copies.iter().all(is_intact) {
            true => Ok(()),
            false => {
                Err("buffer reused too early: the host wrote to it while a copy was under way"
                    .into())
            }
        }
    }

    /// The host has waited for this point, so the copies before it end.
    pub fn wait(&mut self, Position { stream, queued }: Position) -> Result<(), Fault> {
        let verdict = self.check_copies();
        let awaited = self.awaited.entry(stream).or_default();
        *awaited = queued.max(*awaited);
        let has_ended =
            |copy: &mut Copy| copy.position.stream == stream && copy.position.queued <= queued;
        for copy in self.copies.extract_if(.., has_ended).collect::<Vec<_>>() {
            if copy.is_download {
                self.bytes(copy.buffer, copy.range).copy_from_slice(&copy.bytes);
            }
        }
        verdict
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_a_buffer() -> (Streams, usize) {
        let mut streams = Streams::default();
        (1..=2).for_each(|stream| streams.create(stream));
        let buffer = streams.pin(32).addr();
        (streams, buffer)
    }

    fn drain(streams: &mut Streams) -> Result<(), Fault> {
        streams.queue(1).and_then(|end| streams.wait(end))
    }

    #[test]
    fn a_download_arrives_only_when_the_host_waits() {
        let (mut streams, buffer) = with_a_buffer();
        streams.bytes(buffer, 0..4).fill(1);
        assert_eq!(streams.upload(1, buffer, 4), Ok(vec![1; 4]));
        streams.download(1, buffer + 2, vec![7; 2]).unwrap();
        assert_eq!(streams.bytes(buffer, 0..4), [1, 1, GARBAGE, GARBAGE]);
        drain(&mut streams).unwrap();
        assert_eq!(streams.bytes(buffer, 0..4), [1, 1, 7, 7]);
        assert_eq!(streams.unpin(buffer), Ok(()));
    }

    #[test]
    fn a_buffer_must_be_left_alone_until_its_copy_has_ended() {
        type Misuse = fn(&mut Streams, usize) -> Result<(), Fault>;
        let misuses: [Misuse; 3] = [
            |streams, buffer| {
                streams.bytes(buffer, 3..4).fill(9);
                drain(streams)
            },
            |streams, buffer| streams.unpin(buffer),
            |streams, buffer| streams.download(2, buffer, vec![0; 4]),
        ];
        for (misuse, is_download) in misuses.into_iter().flat_map(|one| [(one, false), (one, true)])
        {
            for waits in [false, true] {
                let (mut streams, buffer) = with_a_buffer();
                match is_download {
                    true => streams.download(1, buffer, vec![1; 8]).unwrap(),
                    false => _ = streams.upload(1, buffer, 8).unwrap(),
                }
                if waits {
                    drain(&mut streams).unwrap();
                }
                let fault = misuse(&mut streams, buffer).err();
                assert_eq!(fault.is_some_and(|fault| fault.contains("too early")), !waits);
            }
        }
    }

    #[test]
    fn pageable_memory_and_the_default_stream_are_refused() {
        let (mut streams, buffer) = with_a_buffer();
        assert!(streams.upload(1, buffer, 33).is_err() && streams.upload(0, buffer, 8).is_err());
    }
}
