//! What `auto` does on a flow shop.

use super::model::Model;
use super::{beams, greedy, memetic};
use crate::engine::{Listing, Site};

pub fn methods<'a>() -> Vec<Listing<'a, Model<'a>>> {
    vec![
        Listing::special("beam", Site::Host, beams::suits, beams::open),
        Listing::general("iterated-greedy", greedy::suits, greedy::open),
        Listing::special("memetic", Site::Kernel, memetic::suits, memetic::open),
    ]
}
