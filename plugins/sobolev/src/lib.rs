//! The Sobolev, or pseudo-parabolic, equation. With convection it is the BBM-Burgers equation.

use serde::{Deserialize, Serialize};
use undular_pde::{Invariant, Pde, PluginError, Point, Position, Real, require};

#[derive(Serialize, Deserialize)]
struct Sobolev {
    mu: f64,
    nu: f64,
    alpha: f64,
    beta: f64,
    gamma: f64,
    delta: f64,
}

impl Default for Sobolev {
    fn default() -> Self {
        Self { mu: 1.0, nu: 1.0, alpha: 0.0, beta: 0.0, gamma: 0.0, delta: 0.0 }
    }
}

impl Pde for Sobolev {
    const ABOUT: &str = "Sobolev (pseudo-parabolic, BBM-Burgers) equation\n\
        u_t + alpha u_x + beta u_y + gamma u u_x + delta u u_y - mu Lap u_t = nu Lap u";
    const CASE: &str = include_str!("../case.toml");
    const HELP: &[(&str, &str)] = &[
        ("mu", "dispersion, at least 0"),
        ("nu", "diffusion, at least 0"),
        ("alpha", "convection along x"),
        ("beta", "convection along y"),
        ("gamma", "nonlinear convection along x"),
        ("delta", "nonlinear convection along y"),
    ];

    fn check(&self) -> Result<(), PluginError> {
        require(self.mu >= 0.0, "mu", "must not be negative")?;
        require(self.nu >= 0.0, "nu", "must not be negative")
    }

    fn mu(&self, _: &Position, _: usize) -> f64 {
        self.mu
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, _: usize, axis: usize) -> T {
        let speed = p.u(0) * ([self.gamma, self.delta][axis] / 2.0) + [self.alpha, self.beta][axis];
        p.u(0) * speed - p.grad(0, axis) * self.nu
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        if self.nu == 0.0 { vec![Invariant::conserved("energy")] } else { Vec::new() }
    }
}

undular_pde::register!("sobolev", Sobolev);
