//! Two-phase flow in a porous medium, with dynamic capillary pressure.

use serde::{Deserialize, Serialize};
use undular_pde::{Coefficient, Pde, PluginError, Point, Position, Real, require};

#[derive(Serialize, Deserialize)]
struct BuckleyLeverett {
    mobility_ratio: Coefficient,
    epsilon: Coefficient,
    tau: Coefficient,
    alpha: Coefficient,
    beta: Coefficient,
    alpha_z: Coefficient,
}

impl Default for BuckleyLeverett {
    fn default() -> Self {
        Self {
            mobility_ratio: 0.5.into(),
            epsilon: 1e-3.into(),
            tau: 5.0.into(),
            alpha: 1.0.into(),
            beta: 0.0.into(),
            alpha_z: 0.0.into(),
        }
    }
}

impl BuckleyLeverett {
    /// `f`
    #[inline(always)]
    fn fractional_flow<T: Real>(&self, p: &Point<T>) -> T {
        let water = p.u(0).powi(2);
        let oil = (p.u(0) - 1.0).powi(2) * p.value(&self.mobility_ratio);
        water / (water + oil)
    }
}

impl Pde for BuckleyLeverett {
    const ABOUT: &str = "Modified Buckley-Leverett equation of two-phase flow\n\
        u_t + alpha f_x + beta f_y = div(epsilon grad u + epsilon^2 tau grad u_t)\n\
        f = u^2 / (u^2 + mobility_ratio (1 - u)^2)\n\
        In 3D the left side also has alpha_z f_z";
    const CASE: &str = include_str!("../case.toml");
    const DIMENSIONS: &[usize] = &[1, 2, 3];
    const HELP: &[(&str, &str)] = &[
        ("mobility_ratio", "viscosity of the displacing fluid over that of the displaced, positive"),
        ("epsilon", "capillary diffusion, positive"),
        ("tau", "strength of the dynamic capillary pressure, at least 0"),
        ("alpha", "total velocity along x"),
        ("beta", "total velocity along y"),
        ("alpha_z", "total velocity along z"),
    ];

    fn check(&self) -> Result<(), PluginError> {
        require(self.mobility_ratio.least() > 0.0, "mobility_ratio", "must be positive")?;
        require(self.epsilon.least() > 0.0, "epsilon", "must be positive")?;
        require(self.tau.least() >= 0.0, "tau", "must not be negative")
    }

    fn mu(&self, x: &Position, _: usize) -> f64 {
        x.value(&self.epsilon).powi(2) * x.value(&self.tau)
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, _: usize, axis: usize) -> T {
        self.fractional_flow(p) * p.value([&self.alpha, &self.beta, &self.alpha_z][axis])
            - p.grad(0, axis) * p.value(&self.epsilon)
    }

    /// What the flux's divergence has too much where the velocity varies.
    #[inline(always)]
    fn source<T: Real>(&self, p: &Point<T>, _: usize) -> T {
        if self.alpha.number().and(self.beta.number()).and(self.alpha_z.number()).is_some() {
            return T::from(0.0);
        }
        self.fractional_flow(p) * p.divergence([&self.alpha, &self.beta, &self.alpha_z])
    }
}

undular_pde::register!("buckley-leverett", BuckleyLeverett);
