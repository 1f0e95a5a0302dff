//! The Serre-Green-Naghdi equations: long waves of any height, with the dispersion parameter `α` of Bonneton, Chazel,
//! Lannes, Marche and Tissier (doi:10.1016/j.jcp.2010.11.015).
//!
//! The constraint is `z = α (u_t + (u·∇)u) + (α − 1) g ∇η`. In long waves that is the water's acceleration, whatever `α` is.
//! With it no term has more than first derivatives of the unknowns:
//!
//! ```text
//! u_t = z/α − (u·∇)u − (1 − 1/α) g ∇η
//! h (z + g ∇η)/α + h T[h] z + ∇P − p ∇D = 0
//! ```

use serde::{Deserialize, Serialize};
use undular_pde::{
    Coefficient, Invariant, Limit, Pde, PluginError, Point, Position, Real, Treatment, require,
};
use undular_water::{ETA, HELP, Role, VELOCITY, Water};

/// Some terms are quadratic in the velocity's slope. That is infinite at a vertex of a wall which juts into the water, and a
/// high degree resolves enough of it to blow up. This one was stable in all trials with an island, a corner and a thin wall.
const SAFE_DEGREE: usize = 3;

#[derive(Serialize, Deserialize)]
struct GreenNaghdi {
    depth: Coefficient,
    gravity: f64,
    alpha: f64,
}

impl Default for GreenNaghdi {
    fn default() -> Self {
        Self { depth: 1.0.into(), gravity: 1.0, alpha: 1.0 }
    }
}

impl GreenNaghdi {
    /// The pressure beyond the hydrostatic one: summed over the depth, and on the bed. It is that of `T[h] z`, and
    /// `P = h³S/3 − h²B/2` and `p = h²S/2 − hB`.
    #[inline(always)]
    fn pressures<T: Real>(&self, p: &Point<T>) -> [T; 2] {
        let water = Water::new(p, &self.depth);
        // S = Σ ∂_i u_j ∂_j u_i + (∇·u)² and B = Σ u_i u_j ∂_i∂_j D.
        let mut strain = water.divergence(VELOCITY).powi(2);
        let mut bend = T::from(0.0);
        for i in 0..p.dim() {
            for j in 0..p.dim() {
                strain += p.grad(VELOCITY + j, i) * p.grad(VELOCITY + i, j);
                bend += p.u(VELOCITY + i) * p.u(VELOCITY + j) * p.curvature(&self.depth, i, j);
            }
        }
        let h = water.height();
        let [column, bed] = water.pressures(h, water.rate());
        [h * h * (h * strain * (1.0 / 3.0) - bend * 0.5) - column, h * (h * strain * 0.5 - bend) - bed]
    }
}

impl Pde for GreenNaghdi {
    const ABOUT: &str = "Serre-Green-Naghdi equations for the elevation eta and the velocity w = (u, v), with h = depth + eta\n\
        eta_t + div(h w) = 0\n\
        h ((1 + alpha T) (w_t + (w.grad) w) + (1 + (alpha - 1) T) gravity grad eta + Q) = 0\n\
        h T w = -grad(h^3 div w / 3 + h^2 w.grad depth / 2) + (h^2 div w / 2 + h w.grad depth) grad depth\n\
        Q holds the terms that are quadratic in w.";
    const CASE: &str = include_str!("../case.toml");
    const HELP: &[(&str, &str)] = &[
        HELP[0],
        HELP[1],
        ("alpha", "dispersion: 1 is classical and keeps the energy; 1.159 is best for short waves"),
    ];
    const VECTORS: &[usize] = &[VELOCITY];
    const MATERIAL_RATES: bool = true;

    #[inline(always)]
    fn fields(dim: usize) -> &'static [&'static str] {
        undular_water::fields(dim)
    }

    #[inline(always)]
    fn constraints(&self, dim: usize) -> &'static [&'static str] {
        undular_water::rates(dim)
    }

    fn check(&self) -> Result<(), PluginError> {
        undular_water::check(&self.depth, self.gravity)?;
        require(self.alpha >= 1.0, "alpha", "must be at least 1, or short waves grow without bound")
    }

    fn mu(&self, _: &Position, _: usize) -> f64 {
        0.0
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, field: usize, axis: usize) -> T {
        let water = Water::new(p, &self.depth);
        match water.role(field) {
            Role::Mass => water.height() * p.u(VELOCITY + axis),
            Role::Momentum(own) if own == axis => self.pressures(p)[0],
            _ => T::from(0.0),
        }
    }

    #[inline(always)]
    fn source<T: Real>(&self, p: &Point<T>, field: usize) -> T {
        let water = Water::new(p, &self.depth);
        let share = 1.0 / self.alpha;
        match water.role(field) {
            Role::Velocity(axis) => {
                let gravity = p.grad(ETA, axis) * (self.gravity * (1.0 - share));
                p.u(water.rate() + axis) * share - water.advection(axis) - gravity
            }
            Role::Momentum(axis) => {
                let imbalance = p.u(field) + p.grad(ETA, axis) * self.gravity;
                self.pressures(p)[1] * p.slope(&self.depth, axis) - water.height() * imbalance * share
            }
            _ => T::from(0.0),
        }
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        let energy = if self.alpha == 1.0 { Invariant::conserved } else { Invariant::reported };
        vec![Invariant::conserved("mass"), energy("energy")]
    }

    #[inline(always)]
    fn density<T: Real>(&self, p: &Point<T>, name: &str) -> Option<T> {
        let water = Water::new(p, &self.depth);
        let kinetic = water.height() * water.speed_squared() + water.vertical_energy(water.height());
        (name == "energy").then_some((p.u(ETA).powi(2) * self.gravity + kinetic) * 0.5)
    }

    fn treatment(&self) -> Option<Treatment> {
        let mut treatment = undular_water::treatment();
        treatment.safe_degree = Some(SAFE_DEGREE);
        Some(treatment)
    }

    fn limits(&self) -> Vec<Limit> {
        undular_water::limits()
    }

    #[inline(always)]
    fn margin<T: Real>(&self, p: &Point<T>, limit: usize) -> T {
        Water::new(p, &self.depth).margin(limit)
    }
}

undular_pde::register!("green-naghdi", GreenNaghdi);
