//! The trait that an author implements.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Invariant, Limit, PluginError, Point, Position, Real, Treatment};

/// An equation, whose struct holds its parameters. For each field, with `v = a u − ∇·(μ ∇u)`:
///
/// ```text
/// ∂v/∂t + ∇·F(u, ∇u, x, t) = S(u, ∇u, x, t)
/// ```
///
/// [`Default`] supplies the parameters that a case leaves out. Derivatives, and the work that the
/// solver may skip, are found from the methods, which must depend on nothing but their arguments.
pub trait Pde: Default + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// A summary in one line, then the equation and any notes.
    const ABOUT: &str;

    /// The text of the default case file, with an `[exact]` table if a solution is known.
    const CASE: &str = "";

    /// What the parameters mean, by name.
    const HELP: &[(&str, &str)] = &[];

    /// The numbers of space dimensions in which the equation makes sense. Only one that lists 3 is ever given the axis 2.
    const DIMENSIONS: &[usize] = &[1, 2];

    /// Whether the equation is of second order in time. Then a field named `u_t` is the rate of `u`.
    const SECOND_ORDER: bool = false;

    /// The first component of each vector among the fields. The others follow it, one for each axis. An equation with a
    /// vector can have walls.
    const VECTORS: &[usize] = &[];

    /// As [`Features::material_rates`](crate::Features::material_rates).
    const MATERIAL_RATES: bool = false;

    /// The names of the fields. Other methods refer to a field by its index here.
    #[inline(always)]
    fn fields(_dim: usize) -> &'static [&'static str] {
        &["u"]
    }

    /// The names of further fields, numbered after those, that have no time derivative: their equation is
    /// `∇·F = S`. One named like `u_xx`, `u_t` or `lap_u_t` stands for that [derivative](crate::Derivative): it gets
    /// its boundary conditions from those of `u`, and results do not show it.
    #[inline(always)]
    fn constraints(&self, _dim: usize) -> &'static [&'static str] {
        &[]
    }

    /// Refuses bad parameters, most simply with [`require`](crate::require).
    fn check(&self) -> Result<(), PluginError> {
        Ok(())
    }

    /// `a`, which must be positive.
    fn a(&self, _x: &Position, _field: usize) -> f64 {
        1.0
    }

    /// `μ`, which must not be negative.
    fn mu(&self, x: &Position, field: usize) -> f64;

    /// One component of `F`.
    fn flux<T: Real>(&self, p: &Point<T>, field: usize, axis: usize) -> T;

    /// `S`.
    #[inline(always)]
    fn source<T: Real>(&self, _p: &Point<T>, _field: usize) -> T {
        T::from(0.0)
    }

    /// Integrals to follow beside `mass` and `energy`. List `energy` to declare it conserved.
    fn invariants(&self, _dim: usize) -> Vec<Invariant> {
        Vec::new()
    }

    /// The integrand of the invariant `name`. `None` leaves `mass` as `a u` of the first field, and
    /// `energy` as `Σ a u² + μ |∇u|²`.
    #[inline(always)]
    fn density<T: Real>(&self, _p: &Point<T>, _name: &str) -> Option<T> {
        None
    }

    /// What the equation asks of the method. It matters only to one with constraints, which should declare it, if only as
    /// `Some(Treatment::default())`. Otherwise it is inferred from the equation's shape.
    fn treatment(&self) -> Option<Treatment> {
        None
    }

    /// The bounds beyond which the model does not hold. They are checked after every step.
    fn limits(&self) -> Vec<Limit> {
        Vec::new()
    }

    /// How far the solution is within the limit of this index: negative beyond it.
    #[inline(always)]
    fn margin<T: Real>(&self, _p: &Point<T>, _limit: usize) -> T {
        T::from(1.0)
    }
}
