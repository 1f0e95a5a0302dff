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
    alpha_z: Coefficient,
    gamma_z: Coefficient,
}

impl Default for Rlw {
    fn default() -> Self {
        Self {
            alpha: 1.0.into(),
            beta: 0.0.into(),
            gamma: 1.0.into(),
            delta: 0.0.into(),
            mu: 1.0.into(),
            alpha_z: 0.0.into(),
            gamma_z: 0.0.into(),
        }
    }
}

impl Pde for Rlw {
    const ABOUT: &str = "Regularised long wave (Benjamin-Bona-Mahony) equation\n\
        u_t + alpha u_x + beta u_y + gamma u u_x + delta u u_y - div(mu grad u_t) = 0\n\
        In 3D the left side also has alpha_z u_z + gamma_z u u_z";
    const CASE: &str = include_str!("../case.toml");
    const DIMENSIONS: &[usize] = &[1, 2, 3];
    const HELP: &[(&str, &str)] = &[
        ("alpha", "speed of long waves along x"),
        ("beta", "speed of long waves along y"),
        ("gamma", "nonlinearity along x"),
        ("delta", "nonlinearity along y"),
        ("mu", "dispersion, at least 0"),
        ("alpha_z", "speed of long waves along z"),
        ("gamma_z", "nonlinearity along z"),
    ];

    fn check(&self) -> Result<(), PluginError> {
        require(self.mu.least() >= 0.0, "mu", "must not be negative")
    }

    fn mu(&self, x: &Position, _: usize) -> f64 {
        x.value(&self.mu)
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, _: usize, axis: usize) -> T {
        let speed = p.value([&self.alpha, &self.beta, &self.alpha_z][axis]);
        let nonlinearity = p.value([&self.gamma, &self.delta, &self.gamma_z][axis]);
        p.u(0) * (p.u(0) * (nonlinearity * 0.5) + speed)
    }

    /// What the flux's divergence has too much where the parameters vary.
    #[inline(always)]
    fn source<T: Real>(&self, p: &Point<T>, _: usize) -> T {
        p.u(0)
            * (p.u(0) * (p.divergence([&self.gamma, &self.delta, &self.gamma_z]) * 0.5)
                + p.divergence([&self.alpha, &self.beta, &self.alpha_z]))
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        let is_uniform = [self.alpha, self.beta, self.alpha_z, self.gamma, self.delta, self.gamma_z]
            .iter()
            .all(|speed| speed.number().is_some());
        is_uniform.then(|| Invariant::conserved("energy")).into_iter().collect()
    }
}

undular_pde::register!("rlw", Rlw);
