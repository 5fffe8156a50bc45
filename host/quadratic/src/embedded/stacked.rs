//! A QUBO of a batch that stays where the caller has it, as a matrix.

use super::flat::{Form, MOST_VARIABLES, annealed};
use super::matrix::Matrix;
use crate::Qubo;
use std::borrow::Cow;
use warpsearch_base::{Algorithm, Kind, Result, Sense};
use warpsearch_family::Family;
use warpsearch_family::many::{Brief, Flat, Member};

/// Converting a whole stack of them would take longer than solving it.
#[derive(Clone, Copy)]
pub enum Entries<'a> {
    F64(&'a [f64]),
    F32(&'a [f32]),
    I64(&'a [i64]),
    I32(&'a [i32]),
}

impl<'a> Entries<'a> {
    pub fn floats(self) -> Cow<'a, [f64]> {
        match self {
            Self::F64(entries) => entries.into(),
            Self::F32(entries) => entries.iter().map(|&entry| f64::from(entry)).collect(),
            Self::I64(entries) => entries.iter().map(|&entry| entry as f64).collect(),
            Self::I32(entries) => entries.iter().map(|&entry| f64::from(entry)).collect(),
        }
    }
}

/// `offset` + xᵀQx.
pub struct QuboMatrix<'a> {
    pub size: usize,
    /// Row by row.
    pub entries: Entries<'a>,
    pub offset: f64,
    pub sense: Sense,
}

impl QuboMatrix<'_> {
    pub fn to_qubo(&self) -> Result<Qubo> {
        let (n, entries) = (self.size.max(1), self.entries.floats());
        let rows = (0..).zip(entries.chunks(n));
        let terms = rows.flat_map(|(i, row)| (0..).zip(row).map(move |(j, &value)| (i, j, value)));
        let terms = terms.filter(|term| term.2 != 0.0).collect();
        Ok(Qubo::new(self.size, terms, self.offset)?.with_sense(self.sense))
    }
}

impl Member for QuboMatrix<'_> {
    fn kind(&self) -> Kind {
        Kind::Qubo
    }

    fn size(&self) -> usize {
        self.size
    }

    fn flat(&self, brief: Brief<'_>) -> Result<Option<Flat<'_>>> {
        match brief.options.algorithm {
            _ if !(1..=MOST_VARIABLES).contains(&self.size) => Ok(None),
            Algorithm::Auto => {
                let matrix =
                    Matrix::new(self.size, self.entries.floats(), self.offset, self.sense)?;
                Ok(Some(Form::of(&matrix, brief).flat(Box::new(matrix), 0)))
            }
            Algorithm::SaQubo => annealed(&self.to_qubo()?, brief),
            _ => Ok(None),
        }
    }

    fn to_family(&self) -> Result<Box<dyn Family>> {
        Ok(Box::new(self.to_qubo()?))
    }
}
