//! The flow shop's names, and its cases for `selftest` and `bench`.

use crate::{FlowShop, bench, generate, methods};
use std::sync::Arc;
use warpsearch_base::Algorithm::*;
use warpsearch_base::Objective;
use warpsearch_base::{Kind, Result};
use warpsearch_family::random::random_numbers;
use warpsearch_family::{Case, Catalogue, Family, Series, Steady};
use warpsearch_runtime::backend::DeviceInfo;

pub const CATALOGUE: Catalogue = Catalogue {
    kind: Kind::FlowShop,
    usual_instance: "ta051",
    methods: || {
        methods::list::methods()
            .iter()
            .map(|listing| listing.name)
            .chain([methods::beams::PATHS])
            .collect()
    },
    kernels: &[NehFsp, HcFsp, SaFsp, TsFsp, IgFsp],
    cases,
    series,
    measurements: &[
        ("lanes", bench::lanes),
        ("ig-fsp", bench::greedy),
        ("diagonals", bench::diagonals),
    ],
    steady,
};

fn steady() -> Result<Vec<Steady>> {
    Ok(vec![
        Steady::new("ig-fsp, ta081", generate::named("ta081")?, IgFsp, [2, 10]),
        // The difference is one pass, of width 128.
        Steady::new("beam-fsp, ta051", generate::named("ta051")?, BeamFsp, [50 * 127, 50 * 255]),
    ])
}

fn shop(jobs: usize, machines: usize, longest: i64) -> Result<FlowShop> {
    FlowShop::new(machines, random_numbers(jobs * machines, 0, longest, 4))
}

fn cases() -> Result<Vec<Case>> {
    let all = &[(NehFsp, 1), (HcFsp, 2), (SaFsp, 40), (TsFsp, 4), (IgFsp, 2)];
    let wide = shop(5, 3, 1 << 40)?;
    let late = shop(6, 4, 99)?
        .with_due_dates(random_numbers(6, 0, 400, 5))?
        .with_weights(random_numbers(6, 1, 9, 6))?
        .with_release_dates(random_numbers(6, 0, 99, 7))?
        .with_objective(Objective::Tardiness);
    let set_up = shop(6, 3, 99)?.with_setups(random_numbers(108, 0, 50, 11))?;
    let late_and_set_up = late.clone().with_setups(random_numbers(144, 0, 50, 11))?;
    let blocking = wide.clone().with_release_dates(random_numbers(5, 1, 99, 7))?.with_blocking();
    let no_beam = |case| Case { without: &["beam"], ..case };
    let beam = |name, shop, searches| Case {
        without: &["iterated-greedy"],
        is_by_thread: true,
        ..Case::new(name, shop, searches)
    };
    Ok(vec![
        Case::new("makespan, 32-bit", shop(7, 9, 99)?, all).evaluating(HcFsp),
        Case::new("flowtime, 64-bit", wide.with_objective(Objective::Flowtime), all)
            .evaluating(HcFsp),
        Case::new("set-ups", set_up, &[(TsFsp, 3), (IgFsp, 1)]).evaluating(IgFsp),
        Case::new("dates and set-ups", late_and_set_up, &[(SaFsp, 20), (IgFsp, 1)])
            .evaluating(IgFsp),
        no_beam(Case::new("blocking, 64-bit", blocking, &[(Auto, 6)])),
        no_beam(Case::new("late and blocking", late.with_blocking(), &[(Auto, 6), (TsFsp, 2)]))
            .evaluating(TsFsp),
        beam("beam by bounds", shop(19, 9, 99)?, &[(BeamFsp, 150)]),
        beam("beam by paths", shop(19, 17, 99)?, &[(Auto, 1)]),
        beam(
            "beam, flowtime",
            shop(19, 3, 99)?.with_objective(Objective::Flowtime),
            &[(BeamFsp, 150)],
        ),
    ])
}

fn series(_: &DeviceInfo) -> Vec<Series> {
    fn make(jobs: usize) -> Result<Arc<dyn Family>> {
        Ok(Arc::new(shop(jobs, 20, 99)?))
    }
    vec![
        Series::new("shop", make, [20, 2000], &[(HcFsp, 1)]),
        Series::new("shop", make, [500, 2000], &[(SaFsp, 20)]),
    ]
}
