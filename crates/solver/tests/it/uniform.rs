//! A uniform box shares one cell's matrices among all. That must not show.

use crate::*;
use undular_solver::MeshMode;

fn square() -> Mesh<2> {
    Mesh::rectangle([-4.0, 4.0], [-4.0, 4.0], 100, [false; 2]).unwrap()
}

/// With the centre of the first cell moved along x.
fn disturbed(shift: f64) -> Mesh<2> {
    let mesh = square();
    let mut vertices = mesh.vertices().to_vec();
    vertices[mesh.element(0)[2]][0] += shift;
    mesh.with_vertices(vertices)
}

/// A pulse, with one side that rises and one that has this condition.
fn driven(mesh: Mesh<2>, top: &Condition) -> Problem {
    let mut problem = rlw(mesh, pulse::<2>(1.0));
    problem.fields[0].boundary[0] =
        Condition::Dirichlet(Function::pointwise(|[_, y], t| 0.01 * t * (16.0 - y * y)));
    problem.fields[0].boundary[3] = top.clone();
    problem
}

fn fixed(degree: usize) -> Settings {
    let mut settings = settings(1.0, degree, METHODS[1]);
    (settings.mesh, settings.rtol) = (MeshMode::Fixed, Some(1e-7));
    settings
}

#[track_caller]
fn assert_same(a: &Solver, b: &Solver) {
    let [a, b] = [a, b].map(|solver| solver.frame().values.remove(0));
    let distance = a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(distance < 1e-9, "{distance:e}");
}

#[test]
fn it_gives_what_a_slightly_uneven_one_does() {
    let slope = || Function::constant(0.0);
    for top in [
        Condition::Neumann(slope()),
        Condition::Robin { coefficient: Function::constant(2.0), slope: slope() },
    ] {
        for degree in [1, 3, 6] {
            let [even, uneven] =
                [square(), disturbed(1e-11)].map(|mesh| solver_at_end(&driven(mesh, &top), &fixed(degree)));
            assert_same(&even, &uneven);
        }
    }
}

#[test]
fn a_state_with_other_vertices_is_solved_on_those() {
    let top = Condition::Dirichlet(Function::constant(0.0));
    let (uneven, settings) = (driven(disturbed(0.3), &top), fixed(3));
    let state = Solver::new(&uneven, &settings).unwrap().state();
    let mut resumed = Solver::resume(&driven(square(), &top), &settings, &state).unwrap();
    resumed.advance_to(settings.end, |_, _| {}).unwrap();
    assert_same(&resumed, &solver_at_end(&uneven, &settings));
}
