//! A shop's plan as a table, for `eval` and for `--init`.

use super::solution::Reading;
use crate::{Instance, JobShop, Problem};
use std::collections::{HashMap, VecDeque};
use warpsearch_base::{Kind, Result};
use warpsearch_shop::plant::format::as_job_shop;
use warpsearch_shop::plant::plan::{self, Entry, Plan, spaced};
use warpsearch_tables::Described;
use warpsearch_tables::text::Text;

pub fn is_for(text: &Text, instance: &Instance) -> bool {
    matches!(instance.problem.kind(), Kind::FlowShop | Kind::JobShop) && plan::is_in(text)
}

/// A plan with numbered steps may hold begun work or overtaking, which a flow shop's order cannot.
pub fn widen_for(text: &Text, instance: &mut Instance) -> Result<()> {
    if let (Problem::FlowShop(shop), true) = (&instance.problem, plan::has_steps(text)) {
        instance.problem = as_job_shop(shop, true, "a plan with a column of steps")?.into();
    }
    Ok(())
}

/// As it stands. What it has before the start is taken as done.
pub fn check(text: &Text, shop: &JobShop, names: &Described) -> Result<Reading> {
    let plan = Plan::new(plan::entries(text, names)?, shop, names);
    let has_start = names.calendar.is_some() || names.now > 0.0;
    let shop = &if has_start { plan.with_begun(shop, names)? } else { shop.clone() };
    let ((objective, violated), solution) = (plan.verdict(shop, names, text)?, plan.solution(shop));
    let (earliest, mut notes) =
        (Problem::from(shop.clone()).evaluate(&solution)?, plan.notes(shop, names));
    if violated.is_empty() && earliest < objective {
        notes.push(format!("with each step as early as it can be, the plan would cost {earliest}"));
    }
    Ok(Reading { solution, objective, notes, violated })
}

/// The plan's jobs by their starts, and then the new ones.
fn order(
    mut entries: Vec<Entry<'_>>,
    names: &Described,
    jobs: usize,
    machines: usize,
) -> (Vec<i32>, Vec<String>) {
    // Jobs may share a name, so each name has a queue, and a count of its rows.
    let mut known = HashMap::<String, (VecDeque<i32>, usize)>::new();
    (0..jobs).for_each(|job| {
        known.entry(spaced(&names.item_name(job))).or_default().0.push_back(job as i32)
    });
    entries.sort_by(|a, b| a.start.total_cmp(&b.start));
    let (mut order, mut strange) = (Vec::new(), 0);
    for entry in &entries {
        match known.get_mut(&entry.job) {
            Some((queue, rows)) => {
                order.extend(rows.is_multiple_of(machines).then(|| queue.pop_front()).flatten());
                *rows += 1;
            }
            None => strange += 1,
        }
    }
    let mut new: Vec<i32> = known.into_values().flat_map(|own| own.0).collect();
    new.sort_unstable();
    let counts = [
        (new.len(), "new jobs"),
        (strange, "rows that are left out, since the shop has no such job"),
    ];
    let notes = counts
        .into_iter()
        .filter(|count| count.0 > 0)
        .map(|(count, fact)| format!("{fact}: {count}"));
    ([order, new].concat(), notes.collect())
}

/// A start from an earlier plan. A flow shop with work that has begun becomes a job shop that keeps one order.
pub fn resume(text: &Text, instance: &mut Instance) -> Result<Reading> {
    let (names, family) = (instance.names(), instance.problem.family());
    let entries = plan::entries(text, &names)?;
    let has_begun = entries.iter().any(|entry| entry.start < names.now);
    let shop = match &instance.problem {
        Problem::FlowShop(shop) if has_begun => {
            Some(as_job_shop(shop, true, "work that has begun")?)
        }
        problem => problem.part().cloned(),
    };
    let (solution, notes) = match shop {
        None => order(entries, &names, family.size(), family.places()),
        Some(shop) => {
            let plan = Plan::new(entries, &shop, &names);
            let shop = plan.with_begun(&shop, &names)?;
            let read = (plan.solution(&shop), plan.notes(&shop, &names));
            instance.problem = shop.into();
            read
        }
    };
    Ok(Reading {
        objective: instance.problem.evaluate(&solution)?,
        solution,
        notes,
        violated: Vec::new(),
    })
}
