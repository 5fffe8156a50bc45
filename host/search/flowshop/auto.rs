use super::{Programs, Times};
use crate::search::{Flow, Run};
pub(super) fn search<W>(
    run: &mut Run<'_>,
    times: &Times,
    _: &Programs<W>,
) -> Flow<crate::StopReason> {
    super::beam::search(run, times)
}
