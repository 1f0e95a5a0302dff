//! The Sobolev, or pseudo-parabolic, equation. With convection it is the BBM-Burgers equation.

use serde::{Deserialize, Serialize};
use undular_pde::{Coefficient, Invariant, Pde, PluginError, Point, Position, Real, require};

#[derive(Serialize, Deserialize)]
struct Sobolev {
    mu: Coefficient,
    nu: Coefficient,
    alpha: Coefficient,
    beta: Coefficient,
    gamma: Coefficient,
    delta: Coefficient,
    alpha_z: Coefficient,
    gamma_z: Coefficient,
}

impl Default for Sobolev {
    fn default() -> Self {
        Self {
            mu: 1.0.into(),
            nu: 1.0.into(),
            alpha: 0.0.into(),
            beta: 0.0.into(),
            gamma: 0.0.into(),
            delta: 0.0.into(),
            alpha_z: 0.0.into(),
            gamma_z: 0.0.into(),
        }
    }
}

impl Pde for Sobolev {
    const ABOUT: &str = "Sobolev (pseudo-parabolic, BBM-Burgers) equation\n\
        u_t + alpha u_x + beta u_y + gamma u u_x + delta u u_y - div(mu grad u_t) = div(nu grad u)\n\
        In 3D the left side also has alpha_z u_z + gamma_z u u_z";
    const CASE: &str = include_str!("../case.toml");
    const DIMENSIONS: &[usize] = &[1, 2, 3];
    const HELP: &[(&str, &str)] = &[
        ("mu", "dispersion, at least 0"),
        ("nu", "diffusion, at least 0"),
        ("alpha", "convection along x"),
        ("beta", "convection along y"),
        ("gamma", "nonlinear convection along x"),
        ("delta", "nonlinear convection along y"),
        ("alpha_z", "convection along z"),
        ("gamma_z", "nonlinear convection along z"),
    ];

    fn check(&self) -> Result<(), PluginError> {
        require(self.mu.least() >= 0.0, "mu", "must not be negative")?;
        require(self.nu.least() >= 0.0, "nu", "must not be negative")
    }

    fn mu(&self, x: &Position, _: usize) -> f64 {
        x.value(&self.mu)
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, _: usize, axis: usize) -> T {
        let nonlinearity = p.value([&self.gamma, &self.delta, &self.gamma_z][axis]);
        let speed = p.u(0) * (nonlinearity * 0.5) + p.value([&self.alpha, &self.beta, &self.alpha_z][axis]);
        p.u(0) * speed - p.grad(0, axis) * p.value(&self.nu)
    }

    /// What the flux's divergence has too much where the convection varies.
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
        if is_uniform && self.nu.number() == Some(0.0) {
            vec![Invariant::conserved("energy")]
        } else {
            Vec::new()
        }
    }
}

undular_pde::register!("sobolev", Sobolev);
