//! The BBM-BBM member of the Boussinesq family: long water waves that travel in any direction.

use serde::{Deserialize, Serialize};
use undular_pde::{Invariant, Pde, PluginError, Point, Position, Real, require};

const ETA: usize = 0;

#[derive(Serialize, Deserialize)]
struct Boussinesq {
    depth: f64,
    gravity: f64,
}

impl Default for Boussinesq {
    fn default() -> Self {
        Self { depth: 1.0, gravity: 1.0 }
    }
}

#[inline(always)]
fn speed_squared<T: Real>(p: &Point<T>) -> T {
    if p.dim() == 1 { p.u(1).powi(2) } else { p.u(1).powi(2) + p.u(2).powi(2) }
}

impl Pde for Boussinesq {
    const ABOUT: &str = "BBM-BBM Boussinesq system for the elevation eta and the velocity w = (u, v)\n\
        eta_t + div((depth + eta) w) - depth^2 / 6 Lap eta_t = 0\n\
        w_t + grad(gravity eta + w.w / 2) - depth^2 / 6 Lap w_t = 0\n\
        Its energy is the Hamiltonian, the integral of (gravity eta^2 + (depth + eta) w.w) / 2.";
    const CASE: &str = include_str!("../case.toml");
    const HELP: &[(&str, &str)] = &[
        ("depth", "depth of the water at rest, positive"),
        ("gravity", "acceleration of gravity, positive"),
    ];

    #[inline(always)]
    fn fields(dim: usize) -> &'static [&'static str] {
        &["eta", "u", "v"][..1 + dim]
    }

    fn check(&self) -> Result<(), PluginError> {
        require(self.depth > 0.0, "depth", "must be positive")?;
        require(self.gravity > 0.0, "gravity", "must be positive")
    }

    fn mu(&self, _: &Position, _: usize) -> f64 {
        self.depth * self.depth / 6.0
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, field: usize, axis: usize) -> T {
        match field {
            ETA => (p.u(ETA) + self.depth) * p.u(1 + axis),
            _ if field == 1 + axis => p.u(ETA) * self.gravity + speed_squared(p) * 0.5,
            _ => T::from(0.0),
        }
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        vec![Invariant::conserved("energy")]
    }

    fn density<T: Real>(&self, p: &Point<T>, name: &str) -> Option<T> {
        let eta = p.u(ETA);
        (name == "energy").then(|| (eta * eta * self.gravity + (eta + self.depth) * speed_squared(p)) * 0.5)
    }
}

undular_pde::register!("boussinesq", Boussinesq);
