//! A solution as a table, with the user's names.

use crate::format::spreadsheet;
use crate::{Instance, Problem};

/// The header and the rows: an assignment, the variables' values, or a whole schedule.
pub fn table(instance: &Instance, solution: &[i32]) -> (&'static [&'static str], Vec<Vec<String>>) {
    let rows = |cell: &dyn Fn(i32) -> String| {
        solution
            .iter()
            .enumerate()
            .map(|(item, &entry)| vec![instance.item_name(item), cell(entry)])
            .collect()
    };
    match &instance.problem {
        Problem::Qap(_) => {
            (&["facility", "location"], rows(&|location| instance.place_name(location as usize)))
        }
        Problem::Qubo(_) => (&["variable", "value"], rows(&|value| value.to_string())),
        Problem::FlowShop(shop) => {
            let operations =
                shop.schedule(solution).expect("a result is a valid order").into_iter();
            let rows = operations.map(|it| {
                vec![
                    instance.item_name(it.job),
                    instance.place_name(it.machine),
                    it.start.to_string(),
                    it.end.to_string(),
                ]
            });
            (&["job", "machine", "start", "end"], rows.collect())
        }
    }
}

pub fn write(instance: &Instance, solution: &[i32]) -> String {
    let (header, rows) = table(instance, solution);
    spreadsheet::csv(header, rows)
}
