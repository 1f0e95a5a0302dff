//! The BBM-BBM member of the Boussinesq family: long water waves that travel in any direction.
//!
//! The velocity's dispersive term is `∇∇·(D² u_t)/6`. Where the bed is flat and the flow has no vorticity, that is `D² Δu_t/6`,
//! which needs no constraints and is much quicker. But a Laplacian would make vorticity at a wall that turns, so it serves
//! only over a flat bed, and in the plane only without walls.

use serde::{Deserialize, Serialize};
use undular_pde::{
    Coefficient, Context, Equation, Factory, Invariant, Limit, Pde, PluginError, Point, Position, Real,
    Treatment,
};
use undular_water::{ETA, Role, VELOCITY, Water};

const ABOUT: &str = "BBM-BBM Boussinesq system for the elevation eta and the velocity w = (u, v)\n\
    eta_t + div((depth + eta) w) - div(depth^2 grad eta_t) / 6 = 0\n\
    w_t + grad(gravity eta + w.w / 2) - grad div(depth^2 w_t) / 6 = 0\n\
    Over a flat bed without walls the last term is depth^2 / 6 Lap w_t, which differs only in the vorticity.\n\
    Its energy is the Hamiltonian, the integral of (gravity eta^2 + (depth + eta) w.w) / 2.";

#[derive(Serialize, Deserialize)]
struct Boussinesq {
    depth: Coefficient,
    gravity: f64,
}

impl Default for Boussinesq {
    fn default() -> Self {
        Self { depth: 1.0.into(), gravity: 1.0 }
    }
}

impl Factory for Boussinesq {
    const ABOUT: &str = ABOUT;
    const CASE: &str = include_str!("../case.toml");
    const HELP: &[(&str, &str)] = &undular_water::HELP;

    fn build(self, name: &str, context: &Context) -> Result<Box<dyn Equation>, PluginError> {
        let Self { depth, gravity } = self;
        undular_water::check(&depth, gravity)?;
        let (depth_varies, has_walls) = (depth.number().is_none(), context.has_walls);
        let may_dry = !depth_varies && !has_walls;
        if depth_varies || has_walls && context.dim > 1 {
            Form::<false> { depth, gravity, may_dry }.build(name, context)
        } else {
            Form::<true> { depth, gravity, may_dry }.build(name, context)
        }
    }
}

/// The system with the Laplacian, or with `u_t` as a constraint.
#[derive(Serialize, Deserialize)]
struct Form<const LAPLACIAN: bool> {
    depth: Coefficient,
    gravity: f64,
    /// Whether a trough below the bed is only worth a warning. The system's exact solutions have one.
    may_dry: bool,
}

impl<const LAPLACIAN: bool> Default for Form<LAPLACIAN> {
    fn default() -> Self {
        let Boussinesq { depth, gravity } = Boussinesq::default();
        Self { depth, gravity, may_dry: true }
    }
}

impl<const LAPLACIAN: bool> Pde for Form<LAPLACIAN> {
    const ABOUT: &str = ABOUT;
    const VECTORS: &[usize] = &[VELOCITY];

    #[inline(always)]
    fn fields(dim: usize) -> &'static [&'static str] {
        undular_water::fields(dim)
    }

    #[inline(always)]
    fn constraints(&self, dim: usize) -> &'static [&'static str] {
        if LAPLACIAN { &[] } else { undular_water::rates(dim) }
    }

    fn mu(&self, x: &Position, field: usize) -> f64 {
        let depth = x.value(&self.depth);
        if LAPLACIAN || field == ETA { depth * depth / 6.0 } else { 0.0 }
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, field: usize, axis: usize) -> T {
        let water = Water::new(p, &self.depth);
        match water.role(field) {
            Role::Mass => water.height() * p.u(VELOCITY + axis),
            Role::Velocity(own) if LAPLACIAN && own == axis => {
                p.u(ETA) * self.gravity + water.speed_squared() * 0.5
            }
            Role::Momentum(own) if own == axis => {
                // −∇·(D² u_t)/6
                let depth = water.still_depth();
                depth
                    * (depth * water.divergence(water.rate()) + water.descent(water.rate()) * 2.0)
                    * (-1.0 / 6.0)
            }
            _ => T::from(0.0),
        }
    }

    /// The gradient stays whole here, so that still water has none on a wall that curves.
    #[inline(always)]
    fn source<T: Real>(&self, p: &Point<T>, field: usize) -> T {
        let water = Water::new(p, &self.depth);
        match water.role(field) {
            Role::Velocity(axis) if !LAPLACIAN => p.u(water.rate() + axis),
            Role::Momentum(axis) => {
                let mut gradient = p.grad(ETA, axis) * self.gravity;
                for component in VELOCITY..VELOCITY + p.dim() {
                    gradient += p.u(component) * p.grad(component, axis);
                }
                -(p.u(field) + gradient)
            }
            _ => T::from(0.0),
        }
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        vec![Invariant::conserved("mass"), Invariant::conserved("energy")]
    }

    #[inline(always)]
    fn density<T: Real>(&self, p: &Point<T>, name: &str) -> Option<T> {
        let water = Water::new(p, &self.depth);
        let eta = p.u(ETA);
        (name == "energy")
            .then_some((eta * eta * self.gravity + water.height() * water.speed_squared()) * 0.5)
    }

    fn treatment(&self) -> Option<Treatment> {
        let mut treatment = Treatment::default();
        treatment.keeps_envelope = !LAPLACIAN;
        Some(treatment)
    }

    fn limits(&self) -> Vec<Limit> {
        let mut limits = undular_water::limits();
        limits.iter_mut().for_each(|limit| limit.is_fatal &= !self.may_dry);
        limits
    }

    #[inline(always)]
    fn margin<T: Real>(&self, p: &Point<T>, limit: usize) -> T {
        Water::new(p, &self.depth).margin(limit)
    }
}

undular_pde::register!("boussinesq", Boussinesq);
