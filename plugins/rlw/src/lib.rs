//! The regularised long wave equation, also called Benjamin-Bona-Mahony.

use serde::{Deserialize, Serialize};
use undular_pde::{Coefficient, Invariant, Pde, PluginError, Point, Position, Real, require};

#[derive(Serialize, Deserialize)]
struct Rlw {
    alpha: Coefficient,
    beta: Coefficient,
    gamma: Coefficient,
    delta: Coefficient,
    mu: Coefficient,
}

impl Default for Rlw {
    fn default() -> Self {
        Self { alpha: 1.0.into(), beta: 0.0.into(), gamma: 1.0.into(), delta: 0.0.into(), mu: 1.0.into() }
    }
}

impl Pde for Rlw {
    const ABOUT: &str = "Regularised long wave (Benjamin-Bona-Mahony) equation\n\
        u_t + alpha u_x + beta u_y + gamma u u_x + delta u u_y - div(mu grad u_t) = 0";
    const CASE: &str = include_str!("../case.toml");
    const HELP: &[(&str, &str)] = &[
        ("alpha", "speed of long waves along x"),
        ("beta", "speed of long waves along y"),
        ("gamma", "nonlinearity along x"),
        ("delta", "nonlinearity along y"),
        ("mu", "dispersion, at least 0"),
    ];

    fn check(&self) -> Result<(), PluginError> {
        require(self.mu.least() >= 0.0, "mu", "must not be negative")
    }

    fn mu(&self, x: &Position, _: usize) -> f64 {
        x.value(&self.mu)
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, _: usize, axis: usize) -> T {
        let speed = p.value([&self.alpha, &self.beta][axis]);
        let nonlinearity = p.value([&self.gamma, &self.delta][axis]);
        p.u(0) * (p.u(0) * (nonlinearity * 0.5) + speed)
    }

    /// What the flux's divergence has too much where the parameters vary.
    #[inline(always)]
    fn source<T: Real>(&self, p: &Point<T>, _: usize) -> T {
        p.u(0)
            * (p.u(0) * (p.divergence([&self.gamma, &self.delta]) * 0.5)
                + p.divergence([&self.alpha, &self.beta]))
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        let is_uniform =
            [self.alpha, self.beta, self.gamma, self.delta].iter().all(|speed| speed.number().is_some());
        is_uniform.then(|| Invariant::conserved("energy")).into_iter().collect()
    }
}

undular_pde::register!("rlw", Rlw);
