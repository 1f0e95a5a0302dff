//! Peregrine's equations: long, low waves over a bed that varies (doi:10.1017/S0022112067002605).

use serde::{Deserialize, Serialize};
use undular_pde::{Coefficient, Invariant, Limit, Pde, PluginError, Point, Position, Real, Treatment};
use undular_water::{ETA, Role, VELOCITY, Water};

#[derive(Serialize, Deserialize)]
struct Peregrine {
    depth: Coefficient,
    gravity: f64,
}

impl Default for Peregrine {
    fn default() -> Self {
        Self { depth: 1.0.into(), gravity: 1.0 }
    }
}

impl Pde for Peregrine {
    const ABOUT: &str = "Peregrine's equations for the elevation eta and the velocity w = (u, v), over the depth D\n\
        eta_t + div((D + eta) w) = 0\n\
        D (w_t + T w_t + (w.grad) w + gravity grad eta) = 0\n\
        T w = D^2 / 6 grad div w - D / 2 grad div(D w)";
    const CASE: &str = include_str!("../case.toml");
    const HELP: &[(&str, &str)] = &undular_water::HELP;
    const VECTORS: &[usize] = &[VELOCITY];

    #[inline(always)]
    fn fields(dim: usize) -> &'static [&'static str] {
        undular_water::fields(dim)
    }

    #[inline(always)]
    fn constraints(&self, dim: usize) -> &'static [&'static str] {
        undular_water::rates(dim)
    }

    fn check(&self) -> Result<(), PluginError> {
        undular_water::check(&self.depth, self.gravity)
    }

    fn mu(&self, _: &Position, _: usize) -> f64 {
        0.0
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, field: usize, axis: usize) -> T {
        let water = Water::new(p, &self.depth);
        match water.role(field) {
            Role::Mass => water.height() * p.u(VELOCITY + axis),
            Role::Momentum(own) if own == axis => -water.pressures(water.still_depth(), water.rate())[0],
            _ => T::from(0.0),
        }
    }

    #[inline(always)]
    fn source<T: Real>(&self, p: &Point<T>, field: usize) -> T {
        let water = Water::new(p, &self.depth);
        match water.role(field) {
            Role::Velocity(axis) => p.u(water.rate() + axis),
            Role::Momentum(axis) => {
                let depth = water.still_depth();
                let [_, on_bed] = water.pressures(depth, water.rate());
                let imbalance = p.u(field) + water.advection(axis) + p.grad(ETA, axis) * self.gravity;
                -(depth * imbalance + on_bed * p.slope(&self.depth, axis))
            }
            _ => T::from(0.0),
        }
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        vec![Invariant::conserved("mass")]
    }

    /// Only the linearised equations keep this energy.
    #[inline(always)]
    fn density<T: Real>(&self, p: &Point<T>, name: &str) -> Option<T> {
        let water = Water::new(p, &self.depth);
        let kinetic = water.height() * water.speed_squared() + water.vertical_energy(water.still_depth());
        (name == "energy").then_some((p.u(ETA).powi(2) * self.gravity + kinetic) * 0.5)
    }

    fn treatment(&self) -> Option<Treatment> {
        Some(undular_water::treatment())
    }

    fn limits(&self) -> Vec<Limit> {
        undular_water::limits()
    }

    #[inline(always)]
    fn margin<T: Real>(&self, p: &Point<T>, limit: usize) -> T {
        Water::new(p, &self.depth).margin(limit)
    }
}

undular_pde::register!("peregrine", Peregrine);
