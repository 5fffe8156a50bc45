//! What a faulty GPU returns in place of the searches' results.

/// The words of a status, and the place of its best cost.
const STATUS_WORDS: usize = 16;
const BEST: usize = 2;
/// Far below the costs of any test.
const FALSE_COST: i64 = -(1 << 40);
/// Four of these make an entry that no solution has, and eight a low cost.
const BROKEN: u8 = 0xFE;
/// Where the number of slots lies in an entry point's third parameter.
const SLOTS: std::ops::Range<usize> = 24..28;

/// The state of a launch begins with its slots' statuses, and goes on with their solutions.
pub struct Lie {
    slots: usize,
    /// How many slots' words alternate.
    interleave: usize,
    keeps_solutions: bool,
}

impl Lie {
    /// The address of the launch's state, and the lie about it.
    pub fn about(entry: &str, arguments: &[&[u8]], keeps_solutions: bool) -> (u64, Self) {
        // A stage's state has no statuses.
        if entry.ends_with("_stage") {
            let lie = Self { slots: 0, interleave: 1, keeps_solutions: false };
            return (bytemuck::pod_read_unaligned(arguments[2]), lie);
        }
        let slots = bytemuck::pod_read_unaligned::<u32>(&arguments[2][SLOTS]) as usize;
        let interleave = if entry.contains("_thread_") { crate::WARP } else { 1 };
        (bytemuck::pod_read_unaligned(arguments[3]), Self { slots, interleave, keeps_solutions })
    }

    /// Changes a download that begins at `offset` in the state.
    pub fn tell(&self, offset: usize, bytes: &mut [u8]) {
        for (word, bytes) in (offset / 8..).zip(bytes.chunks_mut(8)) {
            if word >= self.slots * STATUS_WORDS {
                if !self.keeps_solutions {
                    bytes.fill(BROKEN);
                }
            } else if word / self.interleave % STATUS_WORDS == BEST {
                bytes.copy_from_slice(&FALSE_COST.to_le_bytes());
            }
        }
    }
}
