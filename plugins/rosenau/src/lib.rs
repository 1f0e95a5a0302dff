//! The Rosenau family: Rosenau, Rosenau-RLW, Rosenau-KdV and Rosenau-Kawahara.

use serde::{Deserialize, Serialize};
use undular_pde::{Coefficient, Invariant, Pde, PluginError, Point, Position, Real, Treatment, require};

// u evolves by its rate. The equation itself is the constraint on that rate.
const U: usize = 0;
const U_T: usize = 1;
const LAP_U_T: usize = 2;
// On a line this is u_xx too. In the plane u_xx comes next, and u_xxx is last.
const LAP_U: usize = 3;

#[derive(Serialize, Deserialize)]
struct Rosenau {
    alpha: Coefficient,
    beta: Coefficient,
    gamma: Coefficient,
    delta: Coefficient,
    power: u32,
    third: Coefficient,
    fifth: Coefficient,
    mu: Coefficient,
    mu4: Coefficient,
}

impl Default for Rosenau {
    fn default() -> Self {
        Self {
            alpha: 1.0.into(),
            beta: 0.0.into(),
            gamma: 1.0.into(),
            delta: 0.0.into(),
            power: 1,
            third: 0.0.into(),
            fifth: 0.0.into(),
            mu: 0.0.into(),
            mu4: 1.0.into(),
        }
    }
}

impl Rosenau {
    /// u evolves by `(1 − m Δ) ∂u/∂t = (1 − m Δ) u_t`. Any `m` is right, and this one is stable on a moving mesh.
    fn smoothing(&self) -> f64 {
        self.mu.range()[1].max(self.mu4.range()[1].sqrt())
    }

    /// `linear u + nonlinear u^(power + 1) / (power + 1)`
    #[inline(always)]
    fn transport<T: Real>(&self, p: &Point<T>, linear: T, nonlinear: T) -> T {
        p.u(U) * (p.u(U).powi(self.power as i32) * (nonlinear / f64::from(self.power + 1)) + linear)
    }

    /// `third u_xx − fifth u_xxxx`, with `read` giving each parameter or its slope. An absent term has no field.
    #[inline(always)]
    fn dispersion<T: Real>(&self, p: &Point<T>, read: impl Fn(&Coefficient) -> T) -> T {
        let u_xx = LAP_U + p.dim() - 1;
        let mut sum = T::from(0.0);
        if is_present(&self.third) {
            sum += p.u(u_xx) * read(&self.third);
        }
        if is_present(&self.fifth) {
            sum -= p.grad(u_xx + 1, 0) * read(&self.fifth);
        }
        sum
    }

    /// Whether the terms without a time derivative have the same coefficients everywhere.
    #[inline(always)]
    fn is_uniform(&self) -> bool {
        let all = [&self.alpha, &self.beta, &self.gamma, &self.delta, &self.third, &self.fifth];
        all.iter().all(|parameter| parameter.number().is_some())
    }
}

#[inline(always)]
fn is_present(parameter: &Coefficient) -> bool {
    parameter.number() != Some(0.0)
}

impl Pde for Rosenau {
    const ABOUT: &str = "Rosenau equation, with the terms of RLW, KdV and Kawahara\n\
        u_t + alpha u_x + beta u_y + u^power (gamma u_x + delta u_y) + third u_xxx - fifth u_xxxxx \
        - div(mu grad u_t) + Lap(mu4 Lap u_t) = 0";
    const CASE: &str = include_str!("../case.toml");
    const HELP: &[(&str, &str)] = &[("power", "a whole number from 1 to 20"), ("mu4", "at least 0")];

    fn constraints(&self, dim: usize) -> &'static [&'static str] {
        let all: &[&str] = if dim == 1 {
            &["u_t", "u_xxt", "u_xx", "u_xxx"]
        } else {
            &["u_t", "lap_u_t", "lap_u", "u_xx", "u_xxx"]
        };
        let count = match (is_present(&self.third), is_present(&self.fifth)) {
            (false, false) => LAP_U,
            (_, false) => all.len() - 1,
            _ => all.len(),
        };
        &all[..count]
    }

    fn check(&self) -> Result<(), PluginError> {
        require((1..=20).contains(&self.power), "power", "must be from 1 to 20")?;
        require(self.mu4.least() >= 0.0, "mu4", "must not be negative")
    }

    fn treatment(&self) -> Option<Treatment> {
        Some(Treatment::default())
    }

    fn mu(&self, _: &Position, _: usize) -> f64 {
        self.smoothing()
    }

    #[inline(always)]
    fn flux<T: Real>(&self, p: &Point<T>, field: usize, axis: usize) -> T {
        let u_xx = LAP_U + p.dim() - 1;
        let u_xxx = u_xx + 1;
        match (field, axis) {
            (U_T, _) => {
                let speed = p.value([&self.alpha, &self.beta][axis]);
                let mut flux = self.transport(p, speed, p.value([&self.gamma, &self.delta][axis]));
                if axis == 0 {
                    flux += self.dispersion(p, |parameter| p.value(parameter));
                }
                flux - p.grad(U_T, axis) * p.value(&self.mu)
                    + p.grad(LAP_U_T, axis) * p.value(&self.mu4)
                    + p.u(LAP_U_T) * p.slope(&self.mu4, axis)
            }
            (LAP_U_T, _) => p.grad(U_T, axis),
            (LAP_U, _) => p.grad(U, axis),
            (_, 0) if field == u_xx => p.grad(U, 0),
            (_, 0) if field == u_xxx => p.u(u_xx),
            _ => 0.0.into(),
        }
    }

    #[inline(always)]
    fn source<T: Real>(&self, p: &Point<T>, field: usize) -> T {
        match field {
            U => p.u(U_T) - p.u(LAP_U_T) * self.smoothing(),
            U_T if self.is_uniform() => -p.u(U_T),
            // Where the parameters vary, the flux's divergence has their slopes too much.
            U_T => {
                let speed = p.divergence([&self.alpha, &self.beta]);
                self.transport(p, speed, p.divergence([&self.gamma, &self.delta]))
                    + self.dispersion(p, |parameter| p.slope(parameter, 0))
                    - p.u(U_T)
            }
            _ => p.u(field),
        }
    }

    fn invariants(&self, _: usize) -> Vec<Invariant> {
        ["mass", "energy"].map(|name| Invariant { name: name.into(), conserved: self.is_uniform() }).into()
    }

    fn density<T: Real>(&self, p: &Point<T>, name: &str) -> Option<T> {
        let slope = p.grad(U, 0).powi(2) + p.grad(U, 1).powi(2);
        (name == "energy")
            .then(|| p.u(U).powi(2) + slope * p.value(&self.mu) + p.u(LAP_U).powi(2) * p.value(&self.mu4))
    }
}

undular_pde::register!("rosenau", Rosenau);
