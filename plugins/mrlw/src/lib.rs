//! The regularised long wave equation with a higher power in its nonlinear term.

use serde::{Deserialize, Serialize};
use undular_pde::{Coefficient, Invariant, Pde, PluginError, Point, Position, Real, require};

#[derive(Serialize, Deserialize)]
struct Mrlw {
    alpha: Coefficient,
    beta: Coefficient,
    gamma: Coefficient,
    delta: Coefficient,
    mu: Coefficient,
    power: i32,
    alpha_z: Coefficient,
    gamma_z: Coefficient,
}

impl Default for Mrlw {
    fn default() -> Self {
        Self {
            alpha: 1.0.into(),
            beta: 0.0.into(),
            gamma: 6.0.into(),
            delta: 0.0.into(),
            mu: 1.0.into(),
            power: 2,
            alpha_z: 0.0.into(),
            gamma_z: 0.0.into(),
        }
    }
}

impl Mrlw {
    /// `linear u + nonlinear u^(power + 1) / (power + 1)`
    #[inline(always)]
    fn transport<T: Real>(&self, p: &Point<T>, linear: T, nonlinear: T) -> T {
        p.u(0) * (p.u(0).powi(self.power) * (nonlinear * f64::from(self.power + 1).recip()) + linear)
    }
}

impl Pde for Mrlw {
    const ABOUT: &str = "Modified regularised long wave equation\n\
        u_t + alpha u_x + beta u_y + u^power (gamma u_x + delta u_y) - div(mu grad u_t) = 0\n\
        In 3D the left side also has alpha_z u_z + gamma_z u^power u_z";
    const CASE: &str = include_str!("../case.toml");
    const DIMENSIONS: &[usize] = &[1, 2, 3];
    const HELP: &[(&str, &str)] = &[
        ("alpha", "speed of long waves along x"),
        ("beta", "speed of long waves along y"),
        ("gamma", "nonlinearity along x"),
        ("delta", "nonlinearity along y"),
        ("mu", "dispersion, at least 0"),
        ("power", "a whole number from 1 to 64"),
        ("alpha_z", "speed of long waves along z"),
        ("gamma_z", "nonlinearity along z"),
    ];

    fn check(&self) -> Result<(), PluginError> {
        require((1..=64).contains(&self.power), "power", "must be from 1 to 64")?;
        require(self.mu.least() >= 0.0, "mu", "must not be negative")
    }

    fn mu(&self, x: &Position, _: usize) -> f64 {
        x.value(&self.mu)
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, _: usize, axis: usize) -> T {
        self.transport(
            p,
            p.value([&self.alpha, &self.beta, &self.alpha_z][axis]),
            p.value([&self.gamma, &self.delta, &self.gamma_z][axis]),
        )
    }

    /// What the flux's divergence has too much where the parameters vary.
    #[inline(always)]
    fn source<T: Real>(&self, p: &Point<T>, _: usize) -> T {
        self.transport(
            p,
            p.divergence([&self.alpha, &self.beta, &self.alpha_z]),
            p.divergence([&self.gamma, &self.delta, &self.gamma_z]),
        )
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        let is_uniform = [self.alpha, self.beta, self.alpha_z, self.gamma, self.delta, self.gamma_z]
            .iter()
            .all(|speed| speed.number().is_some());
        is_uniform.then(|| Invariant::conserved("energy")).into_iter().collect()
    }
}

undular_pde::register!("mrlw", Mrlw);
