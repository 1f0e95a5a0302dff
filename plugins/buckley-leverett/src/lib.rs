//! Two-phase flow in a porous medium, with dynamic capillary pressure.

use serde::{Deserialize, Serialize};
use undular_pde::{Pde, PluginError, Point, Position, Real, require};

#[derive(Serialize, Deserialize)]
struct BuckleyLeverett {
    mobility_ratio: f64,
    epsilon: f64,
    tau: f64,
    alpha: f64,
    beta: f64,
}

impl Default for BuckleyLeverett {
    fn default() -> Self {
        Self { mobility_ratio: 0.5, epsilon: 1e-3, tau: 5.0, alpha: 1.0, beta: 0.0 }
    }
}

impl Pde for BuckleyLeverett {
    const ABOUT: &str = "Modified Buckley-Leverett equation of two-phase flow\n\
        u_t + alpha f_x + beta f_y = epsilon Lap u + epsilon^2 tau Lap u_t\n\
        f = u^2 / (u^2 + mobility_ratio (1 - u)^2)";
    const CASE: &str = include_str!("../case.toml");
    const HELP: &[(&str, &str)] = &[
        ("mobility_ratio", "viscosity of the displacing fluid over that of the displaced, positive"),
        ("epsilon", "capillary diffusion, positive"),
        ("tau", "strength of the dynamic capillary pressure, at least 0"),
        ("alpha", "total velocity along x"),
        ("beta", "total velocity along y"),
    ];

    fn check(&self) -> Result<(), PluginError> {
        require(self.mobility_ratio > 0.0, "mobility_ratio", "must be positive")?;
        require(self.epsilon > 0.0, "epsilon", "must be positive")?;
        require(self.tau >= 0.0, "tau", "must not be negative")
    }

    fn mu(&self, _: &Position, _: usize) -> f64 {
        self.epsilon * self.epsilon * self.tau
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, _: usize, axis: usize) -> T {
        let (water, oil) = (p.u(0).powi(2), (p.u(0) - 1.0).powi(2) * self.mobility_ratio);
        water / (water + oil) * [self.alpha, self.beta][axis] - p.grad(0, axis) * self.epsilon
    }
}

undular_pde::register!("buckley-leverett", BuckleyLeverett);
