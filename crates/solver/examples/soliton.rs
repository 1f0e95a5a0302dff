//! A solitary wave of the RLW equation on a moving mesh: `cargo run -p undular-solver --example soliton`.

use undular_pde::{Context, Registry};
use undular_rlw as _; // Naming the plugin links it in.
use undular_solver::{Condition, Field, Function, Mesh, Problem, Settings, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // u_t + u_x + u u_x − u_xxt = 0, the plugin's default.
    let equation = Registry::linked()?.find("rlw")?.build(&Default::default(), &Context::new(1))?;
    let wave = Function::pointwise(|[x], t| 1.0 / (0.25 * (x - 4.0 / 3.0 * t)).cosh().powi(2));
    let mut field = Field::new(wave.clone(), vec![Condition::Dirichlet(wave.clone()); 2]);
    field.exact = Some(wave);
    let problem = Problem::new(equation, Mesh::interval([-60.0, 100.0], 100, false)?, vec![field]);

    let mut settings = Settings::new(30.0);
    settings.degree = 2;
    let mut solver = Solver::new(&problem, &settings)?;
    solver.advance_to(settings.end, |_, step| println!("t = {:.2}", step.time))?;

    let u = &solver.report().fields[0];
    println!("crest {:.5} at x = {:.3}, {:?}", u.max, u.max_at[0], u.error);
    Ok(())
}
