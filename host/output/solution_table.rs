//! A solution as a table, with the user's names.

use crate::{FlowShop, Instance, Operation, Problem};

/// The header and the rows: an assignment, the variables' values, or a whole schedule.
pub fn table(instance: &Instance, solution: &[i32]) -> (Vec<&'static str>, Vec<Vec<String>>) {
    let rows = |cell: &dyn Fn(i32) -> String| {
        solution
            .iter()
            .enumerate()
            .map(|(item, &entry)| vec![instance.item_name(item), cell(entry)])
            .collect()
    };
    match &instance.problem {
        Problem::Qap(_) => {
            (vec!["facility", "location"], rows(&|location| instance.place_name(location as usize)))
        }
        Problem::Qubo(_) => (vec!["variable", "value"], rows(&|value| value.to_string())),
        Problem::Constrained(model) => {
            let mut rows: Vec<_> = rows(&|value| value.to_string());
            let others = model.continuous(solution).filter(|(one, _)| !one.is_in_solution());
            rows.extend(others.map(|(one, value)| vec![one.name.clone(), value.to_string()]));
            (vec!["variable", "value"], rows)
        }
        Problem::FlowShop(shop) => schedule(instance, shop, solution),
    }
}

/// The last two columns stand only where the shop has set-ups, or due dates.
fn schedule(
    instance: &Instance,
    shop: &FlowShop,
    order: &[i32],
) -> (Vec<&'static str>, Vec<Vec<String>>) {
    let (has_setups, has_dates) = (!shop.setups.is_empty(), !shop.due.is_empty());
    let row = |it: Operation| {
        let times = [it.start, it.end]
            .into_iter()
            .chain(has_setups.then_some(it.setup))
            .chain(has_dates.then_some(it.tardiness));
        [instance.item_name(it.job), instance.place_name(it.machine)]
            .into_iter()
            .chain(times.map(|time| time.to_string()))
            .collect()
    };
    let header = ["job", "machine", "start", "end"]
        .into_iter()
        .chain(has_setups.then_some("setup"))
        .chain(has_dates.then_some("tardiness"));
    (
        header.collect(),
        shop.schedule(order).expect("a result is a valid order").into_iter().map(row).collect(),
    )
}
