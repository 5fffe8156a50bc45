//! The portfolio, with methods whose gains are scripted.

use super::*;
use crate::Report;
use crate::engine::allowance::Allowance;
use crate::engine::link::Site;
use crate::engine::method::{Opened, Prospect};
use crate::engine::testing::{Anything, with_run};
use std::cell::Cell;

/// The turns that each of two methods has had.
#[derive(Default)]
struct Turns([Cell<u32>; 2]);

struct Scripted<'a> {
    turns: &'a Cell<u32>,
    /// What it takes off the best cost in a turn, by the turn's number.
    gain: fn(u32) -> i64,
}

impl Method for Scripted<'_> {
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        let gain = (self.gain)(self.turns.replace(self.turns.get() + 1));
        run.offer(run.best().cost.min(1 << 40) - gain, 0, &[0, 1, 2]);
        run.spend(1).map(|()| Turn::Continues)
    }

    fn step_nanoseconds(&self) -> f64 {
        1000.0
    }
}

fn scripted<'a>(turns: &'a Cell<u32>, gain: fn(u32) -> i64) -> Opened<'a> {
    Ok(Some(Box::new(Scripted { turns, gain })))
}

type Open<'a> = fn(&mut Run<'_>, &'a Turns) -> Opened<'a>;

/// The first method is general and has a poor prospect. The second is special.
fn race<'a>(turns: &'a Turns, general: Open<'a>, special: Open<'a>) -> Report {
    let listings = vec![
        Listing::general(
            "first",
            |_| Some(Prospect { share: 0.0, first_turn_nanoseconds: 0.0 }),
            general,
        ),
        Listing::special(
            "second",
            Site::Host,
            |_| Some(Prospect { share: 1.0, first_turn_nanoseconds: 0.0 }),
            special,
        ),
    ];
    with_run(&Anything, 1, 2100, |run| {
        let ending = run_portfolio(run, turns, listings, 1);
        assert!(matches!(ending, Err(Halt::Stop(StopReason::Iterations))));
        Ok(())
    })
}

#[test]
fn the_method_that_gains_leads_and_a_general_one_keeps_its_floor() {
    let turns = Turns::default();
    let report = race(
        &turns,
        |_, turns| scripted(&turns.0[0], |_| 0),
        |_, turns| scripted(&turns.0[1], |_| 5),
    );
    assert!((95..=105).contains(&turns.0[0].get()), "{}", turns.0[0].get());
    assert_eq!(report.tally.methods[1].improvements, u64::from(turns.0[1].get()));
}

#[test]
fn the_lead_passes_to_a_method_that_begins_to_gain() {
    let turns = Turns::default();
    race(
        &turns,
        |_, turns| scripted(&turns.0[0], |turn| i64::from(turn > 20)),
        |_, turns| scripted(&turns.0[1], |turn| 1000 * i64::from(turn < 50)),
    );
    assert!(turns.0[0].get() > 2 * turns.0[1].get());
}

#[test]
fn the_run_goes_on_without_a_method_that_panics_and_says_so() {
    let turns = Turns::default();
    let report = race(
        &turns,
        |_, turns| scripted(&turns.0[0], |_| 1),
        |_, turns| scripted(&turns.0[1], |turn| if turn < 3 { 0 } else { panic!("on purpose") }),
    );
    assert_eq!(turns.0[0].get(), 2097);
    let [note] = &report.tally.notes[..] else { panic!("{:?}", report.tally.notes) };
    assert!(["`second`", "on purpose", FAILURE].iter().all(|part| note.contains(part)), "{note}");
}

#[test]
fn a_method_whose_results_were_passed_long_ago_gives_way() {
    struct Lagging<'a>(&'a Cell<u32>);

    impl Method for Lagging<'_> {
        fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
            self.0.set(self.0.get() + 1);
            run.spend(1).map(|()| Turn::Reached(1 << 41))
        }

        fn step_nanoseconds(&self) -> f64 {
            1000.0
        }
    }

    let turns = Turns::default();
    let even = |_: &Turns| Some(Prospect { share: 1.0, first_turn_nanoseconds: 0.0 });
    let listings = vec![
        Listing::general("first", even, |_, turns| scripted(&turns.0[0], |_| 0)),
        Listing::special("second", Site::Host, even, |_, turns| {
            Ok(Some(Box::new(Lagging(&turns.0[1]))))
        }),
    ];
    with_run(&Anything, 1, 2040, |run| {
        _ = run_portfolio(run, &turns, listings, 1);
        Ok(())
    });
    assert!((40..=48).contains(&turns.0[1].get()), "{}", turns.0[1].get());
}
