//! The same physics stated in other units, on a background, elsewhere, or beside a field that does nothing.

use fastrand::Rng;
use undular_run::ndarray::Array2;
use undular_run::values_at;

use crate::*;

/// A problem on [0, 10] whose fields are zero at both ends. Each name stands in braces, as `{u_xx}` or `{t}`.
struct Physics {
    /// Each field's name, its equation as a sum that is zero, and its initial values.
    fields: &'static [[&'static str; 3]],
    end: f64,
}

const PROBLEMS: [Physics; 4] = [
    // A wave with dispersion.
    Physics { fields: &[["u", "{u_t} + {u}*{u_x} - 0.05*{u_xxt}", "exp(-2*({x} - 4)^2)"]], end: 1.5 },
    // A source that starts from rest, and is over long before the end.
    Physics {
        fields: &[["u", "{u_t} - 0.3*{u_xx} + {u} - 4*exp(-({x} - 5)^2 - 9*({t} - 1)^2)", "0"]],
        end: 4.0,
    },
    // One field feeds another.
    Physics {
        fields: &[
            ["u", "{u_t} - 0.2*{u_xx} + {u}^2", "exp(-2*({x} - 4)^2)"],
            ["w", "{w_t} + 0.5*{w_x} - 0.05*{w_xx} - {u}^2", "0"],
        ],
        end: 2.0,
    },
    // A beam, which needs fields for derivatives.
    Physics { fields: &[["u", "{u_t} + 0.01*{u_xxxx} - 0.1*{u_xx}", "exp(-2*({x} - 5)^2)"]], end: 2.0 },
];

/// How a problem is stated. The lists are by field.
#[derive(Debug)]
struct Statement {
    length: f64,
    duration: f64,
    origin: f64,
    units: [f64; 2],
    backgrounds: [f64; 2],
    /// What each equation is multiplied by.
    factors: [f64; 2],
    idle_value: Option<f64>,
}

impl Statement {
    const PLAIN: Self = Self {
        length: 1.0,
        duration: 1.0,
        origin: 0.0,
        units: [1.0; 2],
        backgrounds: [0.0; 2],
        factors: [1.0; 2],
        idle_value: None,
    };

    fn random(rng: &mut Rng) -> Self {
        let [length, duration, first, second, idle] = [(); 5].map(|()| 10f64.powf(14.0 * rng.f64() - 8.0));
        Self {
            length,
            duration,
            origin: f64::from(rng.bool()) * 1000.0 * length,
            units: [first, second],
            backgrounds: [first, second].map(|unit| f64::from(rng.bool()) * 300.0 * unit),
            factors: [(); 2].map(|()| 10f64.powi(rng.i32(-16..=16))),
            idle_value: rng.bool().then_some(idle),
        }
    }

    /// A formula of the plain problem, in the new variables.
    fn formula(&self, physics: &Physics, text: &str) -> String {
        let restated = |name: &str| {
            let (field, letters) = name.split_once('_').unwrap_or((name, ""));
            let Some(index) = physics.fields.iter().position(|[own, ..]| *own == field) else {
                let (zero, unit) =
                    if name == "x" { (self.origin, self.length) } else { (0.0, self.duration) };
                return format!("(({name} - {zero:e}) / {unit:e})");
            };
            let per: f64 = letters
                .chars()
                .map(|letter| if letter == 't' { self.duration } else { self.length })
                .product();
            match letters {
                "" => format!("(({name} - {:e}) / {:e})", self.backgrounds[index], self.units[index]),
                _ => format!("({name} * {:e})", per / self.units[index]),
            }
        };
        text.split(['{', '}'])
            .enumerate()
            .map(|(place, part)| if place % 2 == 1 { restated(part) } else { part.into() })
            .collect()
    }

    fn solve(&self, physics: &Physics, mesh: &str) -> Solution {
        let (mut names, mut equations, mut data) = (Vec::new(), Vec::new(), String::new());
        for (index, [name, equation, initial]) in physics.fields.iter().enumerate() {
            let (background, unit) = (self.backgrounds[index], self.units[index]);
            names.push(*name);
            equations.push(format!("{:e} * ({}) = 0", self.factors[index], self.formula(physics, equation)));
            data += &format!(
                "initial.{name} = '{background:e} + {unit:e} * {}'\n",
                self.formula(physics, initial)
            );
            let slope = if equation.contains("xxxx") { ", neumann = 0" } else { "" };
            data += &format!("boundary.default.{name} = {{ value = {background:e}{slope} }}\n");
        }
        if let Some(value) = self.idle_value {
            names.push("idle");
            equations.push("idle_t = 0".into());
            data += &format!("initial.idle = {value:e}\nboundary.default.idle = {value:e}\n");
        }
        solution_of(&format!(
            "pde = {{ name = 'custom', fields = {names:?}, equations = {equations:?} }}
            domain = {{ x = [{:e}, {:e}], elements = 30 }}
            time.end = {:e}
            method = {{ mesh = '{mesh}', degree = 3 }}
            output.frames = 5
            {data}",
            self.origin,
            self.origin + 10.0 * self.length,
            physics.end * self.duration,
        ))
    }

    /// The values at the end, in the plain problem's units.
    fn plain_values(&self, physics: &Physics, solution: &Solution) -> Vec<f64> {
        let points =
            Array2::from_shape_fn((49, 1), |(point, _)| self.origin + 0.2 * (point + 1) as f64 * self.length);
        let values = values_at(&solution.frame(solution.times.len() - 1).unwrap(), points.view()).unwrap();
        let plain = |field: usize| {
            values.row(field).mapv(|value| (value - self.backgrounds[field]) / self.units[field])
        };
        (0..physics.fields.len()).flat_map(plain).collect()
    }
}

/// The error at the end is also measured against the field's norm, of which a background is a part.
fn estimate_on_the_way(solution: &Solution) -> f64 {
    let fields = solution.summary.fields.values();
    fields
        .flat_map(|field| field.estimated_errors.iter().rev().skip(1))
        .fold(0.0, |most, &error| error.max(most))
}

#[test]
fn the_statement_of_a_problem_changes_neither_the_result_nor_the_work() {
    let mut rng = Rng::with_seed(25);
    for (physics, mesh) in PROBLEMS.iter().flat_map(|physics| [(physics, "fixed"), (physics, "moving")]) {
        let plain = Statement::PLAIN.solve(physics, mesh);
        let expected = Statement::PLAIN.plain_values(physics, &plain);
        let (estimate, steps) = (estimate_on_the_way(&plain), plain.summary.steps as f64);
        for _ in 0..4 {
            let statement = Statement::random(&mut rng);
            let restated = statement.solve(physics, mesh);
            let context = (physics.fields, mesh, &statement);
            // Round-off can tip the choice of a step, and so move the result by a small part of its error.
            for (found, expected) in statement.plain_values(physics, &restated).into_iter().zip(&expected) {
                assert_near(found, *expected, 0.02 * estimate, context);
            }
            assert_near(restated.summary.steps as f64, steps, 1.0, context);
            assert_near(estimate_on_the_way(&restated), estimate, 0.1 * estimate, context);
            assert_eq!(restated.summary.warnings.len(), plain.summary.warnings.len(), "{context:?}");
        }
    }
}
