//! From an author's pointwise [`Pde`] to the solver's batched [`Equation`].

use multiversion::multiversion;

use crate::number::{Block, Dual, LANES, Lanes, Shape};
use crate::{
    Batch, Coefficient, Context, Equation, EquationError, Factory, Features, Invariant, Pde, PluginError,
    Point, Position, Real, Signature, Structure, standard_densities,
};

impl<P: Pde> Factory for P {
    const ABOUT: &str = <P as Pde>::ABOUT;
    const CASE: &str = <P as Pde>::CASE;
    const HELP: &[(&str, &str)] = <P as Pde>::HELP;
    const WORKS_IN_3D: bool = lists(P::DIMENSIONS, 3);

    fn build(self, name: &str, context: &Context) -> Result<Box<dyn Equation>, PluginError> {
        self.check()?;
        match (context.dim, P::DIMENSIONS.contains(&context.dim)) {
            (1, true) => Ok(Box::new(Adapter::<P, 1>::new(self, name, context.varying)?)),
            (2, true) => Ok(Box::new(Adapter::<P, 2>::new(self, name, context.varying)?)),
            // The constant keeps this from being compiled for an equation that has no third axis.
            (3, true) if const { Self::WORKS_IN_3D } => {
                Ok(Box::new(Adapter::<P, 3>::new(self, name, context.varying)?))
            }
            (dim, _) => Err(PluginError::new(format!("it is not defined in {dim}D"))),
        }
    }
}

const fn lists(dimensions: &[usize], dim: usize) -> bool {
    matches!(dimensions, [first, rest @ ..] if *first == dim || lists(rest, dim))
}

struct Adapter<P, const D: usize> {
    pde: P,
    signature: Signature,
    features: Features,
    /// The invariants whose integrand the author gives.
    own_densities: Vec<usize>,
}

impl<P: Pde, const D: usize> Adapter<P, D> {
    fn new(pde: P, name: &str, varying: usize) -> Result<Self, PluginError> {
        let point = Point::<Shape>::new(D, &Batch { len: 0, t: 0.0, x: &[], state: &[] }, 0);
        let origin = Position::new([0.0; 3]);
        let (mut sources, mut fluxes) = (Shape::from(0.0), Shape::from(0.0));
        for field in 0..field_count(&pde, D) {
            sources += pde.source(&point, field);
            (0..D).for_each(|axis| fluxes += pde.flux(&point, field, axis));
        }
        for field in 0..P::fields(D).len() {
            let _ = (pde.a(&origin, field), pde.mu(&origin, field));
        }
        let terms = sources + fluxes;
        let structure = Structure {
            reads_gradient: terms.reads_gradient,
            reads_position: terms.reads_position,
            reads_time: terms.reads_time,
            has_source: !sources.is_zero,
            coefficients_vary: origin.was_read.get(),
            polynomial_degree: terms.degree,
            constraints: pde.constraints(D).len(),
            second_order: P::SECOND_ORDER,
        };

        let invariants = Invariant::with_standard(pde.invariants(D), &structure);
        let is_own = |&index: &usize| pde.density(&point, &invariants[index].name).is_some();
        if let Some(index) = (2..invariants.len()).find(|index| !is_own(index)) {
            let name = &invariants[index].name;
            return Err(PluginError::new(format!(
                "it lists the invariant '{name}' but gives no density for it"
            )));
        }
        let own_densities = (0..invariants.len()).filter(is_own).collect();

        let limits = pde.limits();
        let densities = invariants.iter().filter_map(|invariant| pde.density(&point, &invariant.name));
        let margins = (0..limits.len()).map(|limit| pde.margin(&point, limit));
        let everything = densities.chain(margins).fold(terms, |sum, shape| sum + shape);
        let features = Features {
            derivatives_read: everything.orders.iter().take(varying).map(|&order| order.into()).collect(),
            vectors: P::VECTORS.to_vec(),
            material_rates: P::MATERIAL_RATES,
            limits,
            treatment: pde.treatment(),
        };
        let fields = P::fields(D).iter().chain(pde.constraints(D)).map(|&field| field.into()).collect();
        let signature = Signature { name: name.into(), dim: D, fields, invariants, structure };
        Ok(Self { pde, signature, features, own_densities })
    }

    /// Fills one row of `out` with a function of the point.
    fn fill_row(batch: &Batch<'_>, row: usize, out: &mut [f64], function: impl Fn(&Point<Lanes>) -> Lanes) {
        in_blocks(batch, &mut out[row * batch.len..][..batch.len], |batch, out| {
            let mut point = Point::<Lanes>::new(D, batch, 0);
            for (block, out) in out.iter_mut().enumerate() {
                point.block = block;
                *out = function(&point).0;
            }
        });
    }
}

impl<P: Pde, const D: usize> Equation for Adapter<P, D> {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), EquationError> {
        let len = x.len() / self.features.position_rows(D);
        for field in 0..P::fields(D).len() {
            let (a, mu) = (&mut a[field * len..][..len], &mut mu[field * len..][..len]);
            for i in 0..len {
                let mut at =
                    Position::new(std::array::from_fn(|axis| if axis < D { x[axis * len + i] } else { 0.0 }));
                for index in 0..self.features.derivatives_read.len() {
                    at.values[index] = x[(D + index * Coefficient::rows(D)) * len + i];
                }
                (a[i], mu[i]) = (self.pde.a(&at, field), self.pde.mu(&at, field));
            }
        }
        let of_constraints = P::fields(D).len() * len..field_count(&self.pde, D) * len;
        a[of_constraints.clone()].fill(0.0);
        mu[of_constraints].fill(0.0);
        Ok(())
    }

    fn terms(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        in_blocks(batch, out, |batch, out| {
            sweep::<P, Lanes, D>(&self.pde, batch, 0, self.signature.structure.has_source, out)
        });
        Ok(())
    }

    fn derivatives(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        let rows = field_count(&self.pde, D) * (1 + D);
        in_blocks(batch, out, |batch, out| {
            for (seed, out) in out.chunks_mut(rows * batch.len / LANES).take(rows).enumerate() {
                if seed % (1 + D) == 0 || self.signature.structure.reads_gradient {
                    sweep::<P, Dual, D>(&self.pde, batch, seed, self.signature.structure.has_source, out);
                } else {
                    out.fill([0.0; LANES]);
                }
            }
        });
        Ok(())
    }

    fn densities(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        standard_densities(self, batch, out)?;
        for &index in &self.own_densities {
            let name = &self.signature.invariants[index].name;
            Self::fill_row(batch, index, out, |point| {
                self.pde.density(point, name).unwrap_or(f64::NAN.into())
            });
        }
        Ok(())
    }

    fn features(&self) -> &Features {
        &self.features
    }

    fn margins(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        for limit in 0..self.features.limits.len() {
            Self::fill_row(batch, limit, out, |point| self.pde.margin(point, limit));
        }
        Ok(())
    }
}

/// The fields and the constraints together. Without constraints it is known when the plugin is compiled.
#[inline(always)]
fn field_count<P: Pde>(pde: &P, dim: usize) -> usize {
    P::fields(dim).len() + pde.constraints(dim).len()
}

/// The part of a number that goes to the solver.
trait Outcome: Real {
    fn outcome(self) -> Block;
}

impl Outcome for Lanes {
    #[inline(always)]
    fn outcome(self) -> Block {
        self.0
    }
}

impl Outcome for Dual {
    #[inline(always)]
    fn outcome(self) -> Block {
        self.slope.0
    }
}

/// The hot loop. It leaves out fused multiply-adds, so that a plugin's terms round as their author wrote them.
#[multiversion(targets("x86_64+avx+avx2"))]
fn sweep<P: Pde, T: Outcome, const D: usize>(
    pde: &P,
    batch: &Batch<'_>,
    seed: usize,
    has_source: bool,
    out: &mut [Block],
) {
    let blocks = batch.len / LANES;
    let mut point = Point::<T>::new(D, batch, seed);
    for field in 0..field_count(pde, D) {
        let out = &mut out[field * (1 + D) * blocks..][..(1 + D) * blocks];
        for block in 0..blocks {
            point.block = block;
            out[block] = if has_source { pde.source(&point, field).outcome() } else { [0.0; LANES] };
            // Written out, so that each axis is a constant and they share subexpressions.
            out[blocks + block] = pde.flux(&point, field, 0).outcome();
            if D > 1 {
                out[2 * blocks + block] = pde.flux(&point, field, 1).outcome();
            }
            if D > 2 {
                out[3 * blocks + block] = pde.flux(&point, field, 2).outcome();
            }
        }
    }
}

/// Runs `kernel` on whole blocks. Only a batch with a ragged end is copied.
#[inline]
fn in_blocks(batch: &Batch<'_>, out: &mut [f64], kernel: impl Fn(&Batch<'_>, &mut [Block])) {
    let (len, padded) = (batch.len, batch.len.next_multiple_of(LANES));
    if len == 0 {
        return;
    } else if len == padded {
        return kernel(batch, out.as_chunks_mut().0);
    }
    let pad = |rows: &[f64]| -> Vec<f64> {
        rows.chunks_exact(len).flat_map(|row| (0..padded).map(|i| row[i.min(len - 1)])).collect()
    };
    let mut wide = pad(out);
    kernel(
        &Batch { len: padded, t: batch.t, x: &pad(batch.x), state: &pad(batch.state) },
        wide.as_chunks_mut().0,
    );
    for (row, wide) in out.chunks_exact_mut(len).zip(wide.chunks_exact(padded)) {
        row.copy_from_slice(&wide[..len]);
    }
}
