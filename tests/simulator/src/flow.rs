//! Where the lanes of a warp meet again after a branch: its immediate post-dominator.

use crate::decode::{Instruction, Op};

/// By the iterative algorithm of Cooper, Harvey and Kennedy on the reversed graph.
/// `code.len()` stands for the exit. Paths into a trap do not count.
pub fn rejoin_points(code: &[Instruction]) -> Vec<usize> {
    const UNKNOWN: usize = usize::MAX;
    let exit = code.len();
    let successors = |at: usize| {
        let taken = match code[at].op {
            Op::Branch(target) => Some(target),
            Op::Return => Some(exit),
            Op::Trap => None,
            _ => Some(at + 1),
        };
        taken.into_iter().chain(code[at].guard.map(|_| at + 1))
    };
    let mut predecessors = vec![Vec::new(); exit + 1];
    (0..exit).for_each(|at| successors(at).for_each(|next| predecessors[next].push(at)));

    let (mut postorder, mut rank) = (Vec::new(), vec![UNKNOWN; exit + 1]);
    let mut stack = vec![exit];
    rank[exit] = 0;
    while let Some(&at) = stack.last() {
        match predecessors[at].pop() {
            Some(before) if rank[before] == UNKNOWN => {
                rank[before] = 0;
                stack.push(before);
            }
            Some(_) => {}
            None => {
                rank[at] = postorder.len();
                postorder.extend(stack.pop());
            }
        }
    }

    let mut rejoin = vec![UNKNOWN; exit + 1];
    rejoin[exit] = exit;
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &at in postorder.iter().rev().skip(1) {
            let meet = |mut a: usize, mut b: usize| {
                while a != b {
                    if rank[a] < rank[b] { a = rejoin[a] } else { b = rejoin[b] }
                }
                a
            };
            let point = successors(at)
                .filter(|&next| rejoin[next] != UNKNOWN)
                .reduce(meet)
                .unwrap_or(UNKNOWN);
            changed |= std::mem::replace(&mut rejoin[at], point) != point;
        }
    }
    rejoin.into_iter().map(|point| point.min(exit)).collect()
}
