//! Which GPUs a run uses.

use crate::{Error, Result, refuse};

/// The GPUs of a run. The searches are divided among them, which never changes the result.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Devices {
    /// The one that [`crate::Options::device`] names.
    #[default]
    One,
    /// These, from 0.
    Listed(Vec<usize>),
    /// All that the driver shows.
    All,
}

impl Devices {
    /// Out of `count`. With one GPU each, the processes of a node take them in `turn`.
    #[doc(hidden)]
    pub fn ordinals(&self, device: usize, turn: usize, count: usize) -> Vec<usize> {
        let single =
            |first: usize| vec![if first < count { (first + turn) % count } else { first }];
        match self {
            Self::One => single(device),
            Self::Listed(listed) if listed.len() == 1 => single(listed[0]),
            Self::Listed(listed) => listed.clone(),
            Self::All => (0..count.max(1)).collect(),
        }
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        if let Self::Listed(listed) = self
            && (listed.is_empty() || (1..listed.len()).any(|at| listed[..at].contains(&listed[at])))
        {
            refuse!("the list of GPUs must name at least one, and each only once");
        }
        Ok(())
    }
}

/// `all`, or numbers with commas between them.
impl std::str::FromStr for Devices {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split(',').map(|number| number.trim().parse()).collect() {
            Ok(listed) => Ok(Self::Listed(listed)),
            Err(_) if text == "all" => Ok(Self::All),
            Err(_) => refuse!("`{text}` is neither `all` nor numbers of GPUs, such as 0 or 0,1"),
        }
    }
}
