//! Work centres with several machines that are alike.

use super::Draft;
use crate::JobShop;
use crate::format::pieces::without_unit;
use warpsearch_base::{Result, limits, refuse};
use warpsearch_tables::Described;
use warpsearch_tables::table::names::listed;
use warpsearch_tables::table::words;
use warpsearch_tables::text::quoted;

/// Whatever the case, the spaces and the unit.
pub fn is_named(machine: &str, name: &str) -> bool {
    let plain = |name: &str| words(without_unit(name));
    machine == name || plain(machine) == plain(name) && !plain(name).is_empty()
}

/// Takes counts such as `Press=2`. Returns the name of each machine's centre.
pub fn multiply(
    shop: &mut JobShop,
    names: &mut Described,
    given: &[String],
) -> Result<Vec<String>> {
    let centres: Vec<String> =
        (0..shop.given.machines()).map(|machine| names.place_name(machine)).collect();
    if given.is_empty() {
        return Ok(centres);
    }
    let mut counts = vec![1; centres.len()];
    for pair in given {
        let Some((name, Ok(count @ 1..))) =
            pair.rsplit_once('=').map(|(name, count)| (name.trim(), count.trim().parse()))
        else {
            refuse!("{} is no name with a count of 1 or more, such as Press=2", quoted(pair));
        };
        let Some(centre) = centres
            .iter()
            .position(|it| it == name)
            .or(centres.iter().position(|it| is_named(it, name)))
        else {
            refuse!(
                "{} is no machine; those are {}",
                quoted(name),
                listed(centres.iter().map(|it| quoted(it)).collect())
            );
        };
        counts[centre] = count;
    }
    let old = &shop.given;
    let choices =
        old.choices.iter().fold(0usize, |sum, choice| sum.saturating_add(counts[choice.machine]));
    limits::check_size(choices, limits::OPERATIONS, "choices of a machine")?;
    counts.iter().try_for_each(|&count| limits::check_size(count, limits::JOBS, "machines"))?;
    let centre_of: Vec<usize> =
        counts.iter().enumerate().flat_map(|(centre, &count)| vec![centre; count]).collect();
    let members =
        |centre: usize| (centre_of.partition_point(|&it| it < centre)..).take(counts[centre]);
    let mut plant = Draft::new(centre_of.len());
    for job in 0..old.jobs.len() {
        for step in old.steps_of(job) {
            let choices = old.choices[old.choices_of(step)].iter();
            plant.add_step(
                choices.flat_map(|it| members(it.machine).map(|machine| (machine, it.time))),
            );
        }
        plant.end_job();
    }
    (plant.jobs, plant.setups, plant.objective) =
        (old.jobs.clone(), old.setups.clone(), old.objective);
    plant.setups.table =
        centre_of.iter().filter_map(|&centre| old.setups.table.get(centre).copied()).collect();
    let name = |(machine, &centre): (usize, &usize)| match counts[centre] {
        1 => centres[centre].clone(),
        _ => format!(
            "{} {}",
            without_unit(&centres[centre]),
            1 + members(centre).take_while(|&it| it < machine).count()
        ),
    };
    names.place_names = centre_of.iter().enumerate().map(name).collect();
    let mut sorted = Vec::from_iter(&names.place_names);
    sorted.sort_unstable();
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        refuse!("two machines would be called {}; rename one", quoted(pair[0]));
    }
    *shop = JobShop::of(plant)?;
    Ok(centre_of.into_iter().map(|centre| centres[centre].clone()).collect())
}
