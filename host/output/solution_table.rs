//! A solution as a table, with the user's names.

use crate::{FlowShop, Instance, Operation, Problem, Value};
use warpsearch_kernels::flowshop::Rule;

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

/// A heading, and the amount below it.
pub type Column = (&'static str, fn(&Operation) -> Value);

/// The last columns stand only where the shop has set-ups, due dates, or blocking.
pub fn schedule_columns(shop: &FlowShop) -> impl Iterator<Item = Column> + Clone + use<> {
    let all: [(bool, Column); 5] = [
        (true, ("start", |it| it.start)),
        (true, ("end", |it| it.end)),
        (shop.has_setups(), ("setup", |it| it.setup)),
        (!shop.due.is_empty(), ("tardiness", |it| it.tardiness)),
        (shop.rule == Rule::Blocking, ("blocked", |it| it.blocked)),
    ];
    all.into_iter().filter_map(|(is_shown, column)| is_shown.then_some(column))
}

fn schedule(
    instance: &Instance,
    shop: &FlowShop,
    order: &[i32],
) -> (Vec<&'static str>, Vec<Vec<String>>) {
    let columns = schedule_columns(shop);
    let row = |it: Operation| {
        let cell = |(heading, amount): Column| match heading {
            "start" | "end" => instance.moment(amount(&it)),
            _ => amount(&it).to_string(),
        };
        let names = [instance.item_name(it.job), instance.place_name(it.machine)];
        names.into_iter().chain(columns.clone().map(cell)).collect()
    };
    let header = ["job", "machine"].into_iter().chain(columns.clone().map(|column| column.0));
    (
        header.collect(),
        shop.schedule(order).expect("a result is a valid order").into_iter().map(row).collect(),
    )
}
