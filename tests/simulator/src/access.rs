//! A warp's loads, stores, atomics and texture fetches.

use crate::decode::{Instruction, Op, Space};
use crate::launch::{Block, Launch};
use crate::memory::Touch;
use crate::races::Access;
use crate::warp::Warp;
use crate::{Fault, WARP, lanes};
use rand::RngExt;

fn value_of(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

impl Warp {
    pub fn access(
        &mut self,
        launch: &mut Launch<'_>,
        block: &mut Block,
        instruction: &Instruction,
        mask: u32,
    ) -> Result<(), Fault> {
        let Instruction { op, kind, ref operands, offset, count, .. } = *instruction;
        let (space, touch, base, data) = match op {
            Op::Load { space, atomic: false } => {
                (space, Touch::Read, operands[count], &operands[..count])
            }
            Op::Load { space, atomic: true } => {
                (space, Touch::AtomicRead, operands[1], &operands[..1])
            }
            Op::Store(space) => (space, Touch::Write, operands[0], &operands[1..]),
            Op::Atomic(_) => (Space::Global, Touch::AtomicWrite, operands[1], &operands[..1]),
            _ => (Space::Global, Touch::Read, operands[4], &operands[..1]),
        };
        let (width, first) = (kind.bytes(), mask.trailing_zeros() as usize);
        let size = width * data.len();
        let narrow =
            |address: u64| if space == Space::Global { address } else { u64::from(address as u32) };
        let mut addresses =
            self.registers[base].map(|address| narrow(address.wrapping_add(offset)));
        if space == Space::Parameter {
            let start = addresses[first] as usize;
            let bytes =
                launch.parameters.get(start..start + size).ok_or("out-of-bounds parameter")?;
            for (&register, bytes) in data.iter().zip(bytes.chunks(width)) {
                self.write(register, [kind.extend(value_of(bytes)); WARP], mask);
            }
            return Ok(());
        }
        if matches!(op, Op::Texture) {
            let &(start, texels) =
                launch.device.textures.get(&addresses[first]).ok_or("unknown texture object")?;
            for lane in lanes(mask) {
                let texel = u64::from(self.registers[operands[5]][lane] as u32);
                if texel >= texels {
                    return Err(format!("out-of-bounds fetch of texel {texel} of {texels}"));
                }
                addresses[lane] = start + 4 * texel;
            }
        }
        if space == Space::Shared {
            launch.counts.bank_conflicts += crate::counts::bank_conflicts(&addresses, mask, size);
        }
        let (time, turn) = (launch.device.time, launch.device.random.random_range(0..WARP as u32));
        let (region, origin) = match space {
            Space::Shared => (&mut block.shared, 0),
            Space::Constant => (launch.device.global.find(launch.constant)?.0, 0),
            _ => launch.device.global.find(addresses[first])?,
        };
        let writes = matches!(touch, Touch::Write | Touch::AtomicWrite);
        region.launch_writes = region.launch_writes.max(Some(writes));
        match space {
            _ if matches!(op, Op::Texture) => &mut launch.counts.texture,
            Space::Shared => &mut launch.counts.shared,
            Space::Constant => &mut launch.counts.constant,
            _ => &mut region.traffic,
        }
        .request(&addresses, mask, size);

        for lane in lanes(mask.rotate_right(turn)).map(|lane| (lane + turn as usize) % WARP) {
            let (thread, offset) =
                (self.first_thread + lane as u32, addresses[lane].wrapping_sub(origin));
            let bytes =
                region.touch(offset, size, touch, Access::new(time, thread), &block.known)?;
            for (&register, bytes) in data.iter().zip(bytes.chunks_mut(width)) {
                let old = kind.extend(value_of(bytes));
                match op {
                    Op::Store(_) => bytes
                        .copy_from_slice(&self.registers[register][lane].to_le_bytes()[..width]),
                    Op::Atomic(alu) => {
                        let given = &self.registers[operands[2]];
                        let new = alu.apply(kind, [&[old; WARP], given, given])[lane];
                        bytes.copy_from_slice(&new.to_le_bytes()[..width]);
                    }
                    _ => {}
                }
                if touch != Touch::Write {
                    self.registers[register][lane] = old;
                }
            }
            if matches!(touch, Touch::AtomicRead | Touch::AtomicWrite) {
                let published = &mut region.atomics.entry(offset as usize / 4).or_default().0;
                let signals = block.known.signals.entry(thread).or_default();
                signals.pending.join(published);
                if touch == Touch::AtomicWrite {
                    published.join(&signals.released);
                }
            }
        }
        match touch {
            Touch::Write | Touch::AtomicWrite => launch.progress_at = time,
            Touch::AtomicRead if self.polls.1 == launch.progress_at => self.polls.0 += 1,
            Touch::AtomicRead => self.polls = (1, launch.progress_at),
            Touch::Read => {}
        }
        Ok(())
    }
}
