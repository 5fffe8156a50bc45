//! A schedule as a table, with the user's names.

use crate::{FlowShop, Operation};
use warpsearch_base::Value;
use warpsearch_family::SolutionTable;
use warpsearch_kernels::flowshop::Rule;
use warpsearch_tables::Described;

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

pub(crate) fn schedule(instance: &Described, shop: &FlowShop, order: &[i32]) -> SolutionTable {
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
