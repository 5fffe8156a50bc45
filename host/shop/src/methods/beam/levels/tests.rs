//! The choice of nodes against a plain sort.

use super::*;
use crate::FlowShop;
use std::collections::HashMap;
use std::sync::Mutex;
use warpsearch_kernels::beam::{Children, Step};
use warpsearch_kernels::{Staged, Stream, Worker};
use warpsearch_runtime::engine::with_run;

const JOBS: usize = 21;
/// The first float names a node by its columns, as digits. Four of them are exact.
const DEPTHS: usize = 4;

/// Each child's guide comes from its name. It notes the nodes that it ranks, and their children.
#[derive(Clone, Copy)]
struct ByName<'a> {
    guide: fn(u64) -> f32,
    seen: &'a Mutex<Vec<(u64, Vec<u64>)>>,
}

fn child(name: u64, column: usize) -> u64 {
    name * 32 + 1 + column as u64
}

impl Ranking for ByName<'_> {
    const NAME: &'static str = "";
    type Room = ();

    fn append<T: Worker>(&self, worker: T, node: Staged<i32>, step: Step) {
        node.set_real(worker, 0, child(node.real(worker, 0) as u64, step.column) as f32);
    }

    fn rank<T: Worker>(&self, node: Staged<i32>, children: &mut Children<T>, _: &mut ()) -> usize {
        let (name, mut names) = (node.real(children.worker, 0) as u64, Vec::new());
        for group in 0..children.groups() {
            let own: [u64; 16] = std::array::from_fn(|lane| child(name, group * GROUP + lane));
            let open = children.eligible(group);
            names.extend((0..GROUP).filter(|lane| open >> lane & 1 == 1).map(|lane| own[lane]));
            children.offer(group, children.worker.sixteen(&own.map(self.guide)), open);
        }
        self.seen.lock().unwrap().push((name, names));
        0
    }
}

fn draw(name: u64, bound: u32) -> f32 {
    Stream::new(1, 1).below(name, bound) as f32
}

#[test]
fn each_depth_keeps_its_width_of_the_lowest_guides_but_for_a_few_ties() {
    let guides: [fn(u64) -> f32; 4] = [
        |name| 5000.0 + draw(name, 1 << 20) / 1e4,
        |name| draw(name, 3),
        |name| (draw(name, 41) - 3.0) * if name.is_multiple_of(2) { 1.0 } else { -0.0 },
        |name| (draw(name, 1000) - 30.0).powi(9),
    ];
    let shop = FlowShop::new(1, vec![1.0; JOBS]).unwrap();
    for (guide, width) in
        guides.into_iter().flat_map(|guide| [1, 2, 15, 100, 3000].map(|width| (guide, width)))
    {
        with_run(&shop, 1, 1, |run| {
            let mut levels =
                Levels::open(run, Beam::new(JOBS, 1, width), (0..JOBS).collect(), &[], false)?;
            let mut offered = HashMap::from([(0, 0.0)]);
            for depth in 0..=DEPTHS {
                let seen = Mutex::default();
                assert!(levels.descend(
                    run,
                    ByName { guide, seen: &seen },
                    1,
                    &mut NodeCount::per_step(1)
                )?);
                let (seen, mut sorted) =
                    (seen.into_inner().unwrap(), Vec::from_iter(offered.values().copied()));
                sorted.sort_by(f32::total_cmp);
                let kept: Vec<f32> = seen
                    .iter()
                    .map(|(name, _)| offered.remove(name).expect("it is a new child"))
                    .collect();
                let worst = sorted[(width + width / TIE_PARTS).min(sorted.len()) - 1];
                assert_eq!(kept.len(), width.min(sorted.len()));
                assert!(
                    kept.contains(&sorted[0]) && kept.iter().all(|&guide| guide <= worst),
                    "{width}"
                );
                assert!(seen.iter().all(|(_, children)| children.len() == JOBS - depth));
                offered = seen
                    .into_iter()
                    .flat_map(|(_, names)| names)
                    .map(|name| (name, guide(name)))
                    .collect();
            }
            run.adopt(JOBS as i64, 0, &Vec::from_iter(0..JOBS as i32));
            Ok(())
        });
    }
}
