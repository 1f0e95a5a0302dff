//! The regularised long wave equation with a higher power in its nonlinear term.

use serde::{Deserialize, Serialize};
use undular_pde::{Invariant, Pde, PluginError, Point, Position, Real, require};

#[derive(Serialize, Deserialize)]
struct Mrlw {
    alpha: f64,
    beta: f64,
    gamma: f64,
    delta: f64,
    mu: f64,
    power: i32,
}

impl Default for Mrlw {
    fn default() -> Self {
        Self { alpha: 1.0, beta: 0.0, gamma: 6.0, delta: 0.0, mu: 1.0, power: 2 }
    }
}

impl Pde for Mrlw {
    const ABOUT: &str = "Modified regularised long wave equation\n\
        u_t + alpha u_x + beta u_y + u^power (gamma u_x + delta u_y) - mu Lap u_t = 0";
    const CASE: &str = include_str!("../case.toml");
    const HELP: &[(&str, &str)] = &[
        ("alpha", "speed of long waves along x"),
        ("beta", "speed of long waves along y"),
        ("gamma", "nonlinearity along x"),
        ("delta", "nonlinearity along y"),
        ("mu", "dispersion, at least 0"),
        ("power", "a whole number from 1 to 64"),
    ];

    fn check(&self) -> Result<(), PluginError> {
        require((1..=64).contains(&self.power), "power", "must be from 1 to 64")?;
        require(self.mu >= 0.0, "mu", "must not be negative")
    }

    fn mu(&self, _: &Position, _: usize) -> f64 {
        self.mu
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, _: usize, axis: usize) -> T {
        let nonlinear = [self.gamma, self.delta][axis] / f64::from(self.power + 1);
        p.u(0) * (p.u(0).powi(self.power) * nonlinear + [self.alpha, self.beta][axis])
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        vec![Invariant::conserved("energy")]
    }
}

undular_pde::register!("mrlw", Mrlw);
