//! MPI. Every send is asynchronous. A rank's last message to each other rank is its report, and
//! it reads until it has all theirs. So no message is left behind, and no rank waits for ever.

use super::{Migrant, Rank, Transport};
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;
use std::cell::RefCell;
use warpsearch_base::options::draw_seed;
use warpsearch_base::{Error, ErrorKind, Outcome, Result, Sense, StopReason};

#[derive(serde::Serialize, serde::Deserialize)]
enum Message {
    Migrant(Migrant),
    Best(Box<Outcome>),
    Report(Box<Report>),
}

#[derive(Default, serde::Serialize, serde::Deserialize)]
struct Report {
    rank: i32,
    /// The others should stop at once.
    urgent: bool,
    /// Only rank 0 is sent these two. The flag is true for bad input.
    failure: Option<(bool, String)>,
    outcome: Option<Outcome>,
}

pub struct Mpi {
    communicator: SimpleCommunicator,
    /// This rank's number on its node.
    local_rank: usize,
    seed: u64,
    threads: Vec<u64>,
    announced: RefCell<Vec<Outcome>>,
    sends: RefCell<Vec<Request<'static, [u8]>>>,
    migrants: RefCell<Vec<Migrant>>,
    reports: RefCell<Vec<Report>>,
    /// Last, since dropping it ends MPI.
    _universe: mpi::environment::Universe,
}

impl Mpi {
    /// `given` is the number of threads that the user asked for.
    pub fn join(given: Option<usize>) -> Result<Self> {
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or_else(|| Error::system("MPI did not start"))?;
        let (communicator, mut seed) = (universe.world(), draw_seed());
        communicator.process_at_rank(0).broadcast_into(&mut seed);
        let node = communicator.split_shared(0);
        let local_rank = node.rank() as usize;
        let own = given
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
            as u64;
        let (mut threads, mut on_node) =
            (vec![0; communicator.size() as usize], vec![0; node.size() as usize]);
        communicator.all_gather_into(&own, &mut threads[..]);
        node.all_gather_into(&own, &mut on_node[..]);
        let (used, cores) = (on_node.iter().sum::<u64>(), num_cpus::get_physical() as u64);
        if communicator.rank() == 0 && given.is_none() && used < cores {
            log::warn!(
                "note: the ranks on this node are bound to {used} of its {cores} cores; start one rank per node with `--bind-to none`, or one per core"
            );
        }
        if communicator.rank() != 0 {
            log::set_max_level(log::LevelFilter::Off);
        }
        Ok(Self {
            communicator,
            local_rank,
            seed,
            threads,
            announced: RefCell::default(),
            sends: RefCell::default(),
            migrants: RefCell::default(),
            reports: RefCell::default(),
            _universe: universe,
        })
    }

    fn post(&self, rank: i32, message: &Message) {
        let bytes =
            serde_json::to_vec(message).expect("a message is plain data").into_boxed_slice();
        let bytes: &'static [u8] = Box::leak(bytes);
        self.sends
            .borrow_mut()
            .push(self.communicator.process_at_rank(rank).immediate_send(StaticScope, bytes));
    }

    /// Takes in what has arrived, and frees what has left.
    fn poll(&self) {
        while let Some(arrival) = self.communicator.any_process().immediate_matched_probe() {
            match serde_json::from_slice(&arrival.matched_receive_vec::<u8>().0)
                .expect("all ranks run this program")
            {
                Message::Migrant(migrant) => self.migrants.borrow_mut().push(migrant),
                Message::Best(best) => self.announced.borrow_mut().push(*best),
                Message::Report(report) => self.reports.borrow_mut().push(*report),
            }
        }
        let pending = self.sends.take().into_iter().filter_map(|send| {
            let (_, bytes) = match send.test_with_data() {
                Ok(sent) => sent,
                Err(unsent) => return Some(unsent),
            };
            // SAFETY: `post` leaked this box, and MPI is done with it.
            drop(unsafe { Box::from_raw(std::ptr::from_ref(bytes).cast_mut()) });
            None
        });
        self.sends.replace(pending.collect());
    }
}

impl Drop for Mpi {
    /// Unwinding would wait in MPI's finalisation, while a death makes mpirun end all ranks.
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.communicator.abort(1);
        }
    }
}

impl Transport for Mpi {
    fn rank(&self) -> Rank {
        Rank { index: self.communicator.rank() as u64, count: self.communicator.size() as u64 }
    }

    fn threads(&self) -> Option<&[u64]> {
        Some(&self.threads)
    }

    fn share_standard_input(&self) -> Option<Vec<u8>> {
        /// MPI counts in 32 bits.
        const PIECE: usize = 1 << 30;
        let (first, mut bytes) = (self.communicator.process_at_rank(0), Vec::new());
        // A failure leaves nothing, which every rank then refuses alike.
        if self.communicator.rank() == 0
            && std::io::Read::read_to_end(&mut std::io::stdin(), &mut bytes).is_err()
        {
            bytes.clear();
        }
        let mut length = bytes.len() as u64;
        first.broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        bytes.chunks_mut(PIECE).for_each(|piece| first.broadcast_into(piece));
        Some(bytes)
    }

    fn announce(&self, best: Outcome) {
        self.post(0, &Message::Best(Box::new(best)));
    }

    fn announced(&self) -> Vec<Outcome> {
        self.announced.take()
    }

    fn send(&self, rank: u64, migrant: Migrant) {
        self.post(rank as i32, &Message::Migrant(migrant));
    }

    fn receive(&self) -> Vec<Migrant> {
        self.poll();
        self.migrants.take()
    }

    fn align(&self, seed: &mut Option<u64>, rank_on_node: &mut usize) {
        seed.get_or_insert(self.seed);
        *rank_on_node = self.local_rank;
    }

    fn is_over(&self) -> bool {
        self.poll();
        self.reports.borrow().iter().any(|report| report.urgent)
    }

    fn conclude(&self, result: Result<Outcome>, sense: Sense) -> Option<Result<Outcome>> {
        let (rank, size) = (self.communicator.rank(), self.communicator.size());
        let decisive = |outcome: &Outcome| {
            matches!(outcome.stop_reason, StopReason::Target | StopReason::Interrupted)
                || outcome.optimal
        };
        let urgent = result.as_ref().map_or(true, decisive);
        let failure = result
            .as_ref()
            .err()
            .map(|error| (error.kind() == ErrorKind::Input, error.to_string()));
        let own = Report {
            rank,
            urgent,
            failure,
            outcome: result.map_or_else(|error| error.best_so_far().cloned(), Some),
        };
        for other in (1..size).filter(|&other| other != rank) {
            self.post(
                other,
                &Message::Report(Box::new(Report { rank, urgent, ..Report::default() })),
            );
        }
        if rank == 0 {
            self.reports.borrow_mut().push(own)
        } else {
            self.post(0, &Message::Report(Box::new(own)))
        }
        let expected = size as usize - usize::from(rank != 0);
        while self.reports.borrow().len() < expected || !self.sends.borrow().is_empty() {
            std::thread::sleep(std::time::Duration::from_micros(500));
            self.receive();
        }
        (rank == 0).then(|| merge(self.reports.take(), sense))
    }
}

fn merge(mut reports: Vec<Report>, sense: Sense) -> Result<Outcome> {
    // Lower ranks have the lower searches, which win ties. A rank without searches has no say.
    reports.sort_by_key(|report| report.rank);
    let failure = reports.iter().find_map(|report| Some((report.rank, report.failure.clone()?)));
    let outcomes = reports.into_iter().filter_map(|report| {
        report.outcome.filter(|outcome| report.rank == 0 || outcome.starts > 0)
    });
    let joint = outcomes.reduce(|a, b| a.joined(b, sense));
    match (failure, joint) {
        (Some((rank, (bad_input, message))), joint) => {
            let error = if bad_input { Error::input(message) } else { Error::system(message) }
                .at(format!("rank {rank}"));
            Err(joint.filter(|_| !bad_input).into_iter().fold(error, Error::with_best))
        }
        (None, joint) => Ok(joint.expect("rank 0 has an outcome or a failure")),
    }
}
