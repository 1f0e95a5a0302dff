//! The kernels for each size of element, compiled in this crate so that those which use it need not.
//!
//! The loops over a small element's nodes are so short that they take twice as long unless their length is a constant.

use super::{
    Arguments, InertiaBlock, Kernel, Moment, Scratch, add_sized_jacobian, sized_inertia, sized_residual,
};
use crate::FemError;
use crate::batches::Batch;
use crate::table::ANY;
use std::any::Any;
use std::ops::Range;
use undular_pde::Lanes;

type Outcome = Result<(), FemError>;
type Residual<const D: usize> =
    fn(&Kernel<D>, &Arguments<'_>, &Batch<D>, &mut Scratch, &mut [Lanes]) -> Outcome;
type Jacobian<const D: usize> =
    fn(&Kernel<D>, Moment, &[f64], Range<usize>, &Batch<D>, &mut Scratch, &mut [f64]) -> Outcome;
type Inertia<const D: usize> =
    fn(&Kernel<D>, f64, InertiaBlock, &Batch<D>, &mut Scratch, &mut [f64]) -> Outcome;

/// The kernels for elements of so many nodes, or of [`ANY`] number.
pub struct Routines<const D: usize> {
    nodes: usize,
    pub residual: Residual<D>,
    pub add_jacobian: Jacobian<D>,
    pub inertia: Inertia<D>,
}

static ALL: [&(dyn Any + Sync); 7] = [
    &Routines::<1>::new::<2>(),
    &Routines::<1>::new::<3>(),
    &Routines::<1>::new::<4>(),
    &Routines::<1>::new::<ANY>(),
    &Routines::<2>::new::<3>(),
    &Routines::<2>::new::<ANY>(),
    &Routines::<3>::new::<ANY>(),
];

impl<const D: usize> Routines<D> {
    const fn new<const N: usize>() -> Self {
        Self {
            nodes: N,
            residual: sized_residual::<D, N>,
            add_jacobian: add_sized_jacobian::<D, N>,
            inertia: sized_inertia::<D, N>,
        }
    }

    pub fn for_nodes(nodes: usize) -> &'static Self {
        let mut of_dimension = ALL.iter().filter_map(|&sized| <dyn Any>::downcast_ref::<Self>(sized));
        of_dimension
            .find(|sized| [nodes, ANY].contains(&sized.nodes))
            .expect("a mesh has one to three dimensions")
    }
}

/// Whether the version of a `#[multiversion]` function that is being compiled is the fallback for an x86-64 processor
/// without AVX2. That version is the largest and is seldom run, so one copy of it serves all sizes.
macro_rules! is_fallback {
    () => {
        multiversion::target::target_cfg_f!(all(target_arch = "x86_64", not(target_feature = "avx2")))
    };
}
pub(super) use is_fallback;
