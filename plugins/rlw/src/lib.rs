//! The regularised long wave equation, also called Benjamin-Bona-Mahony.

use serde::{Deserialize, Serialize};
use undular_pde::{Invariant, Pde, PluginError, Point, Position, Real, require};

#[derive(Serialize, Deserialize)]
struct Rlw {
    alpha: f64,
    beta: f64,
    gamma: f64,
    delta: f64,
    mu: f64,
}

impl Default for Rlw {
    fn default() -> Self {
        Self { alpha: 1.0, beta: 0.0, gamma: 1.0, delta: 0.0, mu: 1.0 }
    }
}

impl Pde for Rlw {
    const ABOUT: &str = "Regularised long wave (Benjamin-Bona-Mahony) equation\n\
        u_t + alpha u_x + beta u_y + gamma u u_x + delta u u_y - mu Lap u_t = 0";
    const CASE: &str = include_str!("../case.toml");
    const HELP: &[(&str, &str)] = &[
        ("alpha", "speed of long waves along x"),
        ("beta", "speed of long waves along y"),
        ("gamma", "nonlinearity along x"),
        ("delta", "nonlinearity along y"),
        ("mu", "dispersion, at least 0"),
    ];

    fn check(&self) -> Result<(), PluginError> {
        require(self.mu >= 0.0, "mu", "must not be negative")
    }

    fn mu(&self, _: &Position, _: usize) -> f64 {
        self.mu
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, _: usize, axis: usize) -> T {
        p.u(0) * (p.u(0) * ([self.gamma, self.delta][axis] / 2.0) + [self.alpha, self.beta][axis])
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        vec![Invariant::conserved("energy")]
    }
}

undular_pde::register!("rlw", Rlw);
