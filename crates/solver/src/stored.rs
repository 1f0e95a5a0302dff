//! The parts of a run as the named arrays of a [`State`], and back.
//!
//! The names and the layout of each array are part of the checkpoint format. Each part lists its own with
//! [`checkpointed`]. A state that lacks one leaves it as it was made, and an array that no part knows is ignored.

use crate::{Errors, SolverError, State};
use std::borrow::Cow;
use undular_fem::{Layout, Scheme};
use undular_mesh::Mesh;

/// A part of a run that has a share of the checkpoint.
pub trait Checkpointed {
    fn save(&self, state: &mut State);
    fn load(&mut self, state: &State) -> Result<(), SolverError>;
}

/// Implements [`Checkpointed`] from a list of `"name" => member`. If they are `required`, a state must have them all.
macro_rules! checkpointed {
    ($part:ident $(<$dim:ident>)?, required $arrays:tt) => {
        checkpointed!($part $(<$dim>)?, true, $arrays);
    };
    ($part:ident $(<$dim:ident>)?, $arrays:tt) => {
        checkpointed!($part $(<$dim>)?, false, $arrays);
    };
    ($part:ident $(<$dim:ident>)?, $is_required:literal, { $($name:literal => $($member:ident).+),+ $(,)? }) => {
        impl $(<const $dim: usize>)? $crate::stored::Checkpointed for $part $(<$dim>)? {
            fn save(&self, state: &mut $crate::State) {
                $($crate::stored::save(state, $name, &self.$($member).+);)+
            }

            fn load(&mut self, state: &$crate::State) -> Result<(), $crate::SolverError> {
                $($crate::stored::load(state, $name, &mut self.$($member).+, $is_required)?;)+
                Ok(())
            }
        }
    };
}
pub(crate) use checkpointed;

/// Something that is stored as numbers. Its shape, and so their count, is known before it is read.
pub trait Stored {
    fn write(&self, numbers: &mut Vec<f64>);
    /// `None` if the numbers run out, or make no sense.
    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()>;
}

pub fn save(state: &mut State, name: &str, item: &dyn Stored) {
    item.write(state.entry(name.into()).or_default());
}

pub fn load(state: &State, name: &str, item: &mut dyn Stored, is_required: bool) -> Result<(), SolverError> {
    // An earlier release may have had nothing to store under the name.
    let fits = state.get(name).filter(|numbers| is_required || !numbers.is_empty()).map_or(
        !is_required,
        |numbers| {
            let mut numbers = numbers.iter().copied();
            item.read(&mut numbers).is_some() && numbers.next().is_none()
        },
    );
    match fits {
        true => Ok(()),
        false => Err(SolverError::input("checkpoint", format!("its '{name}' does not fit this problem"))),
    }
}

/// A state of the first release has `v` after `u` even where `μ = 0`. That `v` is `a u`, so nothing is lost with it.
pub fn without_needless_v(state: &State, scheme: Scheme, layout: Layout) -> Cow<'_, State> {
    let mut state = Cow::Borrowed(state);
    for name in ["unknowns", "rates"] {
        let has_v = state.get(name).is_some_and(|numbers| numbers.len() == 2 * layout.unknowns());
        if scheme == Scheme::OneField && has_v {
            state.to_mut().entry(name.into()).or_default().truncate(layout.unknowns());
        }
    }
    state
}

impl Stored for f64 {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        numbers.next().map(|number| *self = number)
    }
}

impl Stored for usize {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self as f64);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        numbers.next().filter(|&count| count >= 0.0).map(|count| *self = count as usize)
    }
}

impl Stored for bool {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(f64::from(*self));
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        numbers.next().map(|flag| *self = flag > 0.0)
    }
}

/// NaN stands for none.
impl Stored for Option<f64> {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(self.unwrap_or(f64::NAN));
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        numbers.next().map(|number| *self = Some(number).filter(|number| !number.is_nan()))
    }
}

impl<const N: usize> Stored for [f64; N] {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend(self);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        self.iter_mut().try_for_each(|number| number.read(numbers))
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn write(&self, numbers: &mut Vec<f64>) {
        self.iter().for_each(|item| item.write(numbers));
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        self.iter_mut().try_for_each(|item| item.read(numbers))
    }
}

/// Only the vertices change.
impl<const D: usize> Stored for Mesh<D> {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend(self.vertices().as_flattened());
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        let mut vertices = self.vertices().to_vec();
        vertices.as_flattened_mut().iter_mut().try_for_each(|coordinate| coordinate.read(numbers))?;
        *self = self.with_vertices(vertices);
        self.simplices().all(|simplex| simplex.volume() > 0.0).then_some(())
    }
}

impl Stored for Errors {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend([self.l2, self.linf, self.l2_integral, self.linf_integral]);
    }

    fn read(&mut self, numbers: &mut dyn Iterator<Item = f64>) -> Option<()> {
        let norms = [&mut self.l2, &mut self.linf, &mut self.l2_integral, &mut self.linf_integral];
        norms.into_iter().try_for_each(|norm| norm.read(numbers))
    }
}
