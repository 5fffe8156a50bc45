//! Orders four jobs on three machines: `cargo run --release --example schedule`.

use warpsearch::{FlowShop, Options};

fn main() -> warpsearch::Result<()> {
    let times = [[5., 9., 8.], [9., 3., 10.], [9., 4., 5.], [4., 8., 8.]];
    let shop = FlowShop::new(3, times.concat())?;
    let mut options = Options::default();
    options.time_limit = Some(0.1);

    let outcome = warpsearch::solve(&shop.clone().into(), &options)?;
    println!("makespan {}", outcome.objective);
    for it in shop.schedule(&outcome.solution)? {
        println!("job {} on machine {}: {} to {}", it.job, it.machine, it.start, it.end);
    }
    Ok(())
}
