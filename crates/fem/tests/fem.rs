//! Jacobians against finite differences, the energy identity, and exact integrals, on random moving meshes.

use fastrand::Rng;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use undular_fem::{Condition, Forcing, Function, Inertia, Meter, Operator, Scheme, Space};
use undular_mesh::Mesh;
use undular_mesh::algebra::shifted;
use undular_pde::{Context, Equation, Pde, Point, Position, Real, Registry};

/// Two coupled fields and a constraint, which use all that an equation can state.
#[derive(Default, Serialize, Deserialize)]
struct Busy {}

impl Pde for Busy {
    const ABOUT: &str = "every kind of term";

    fn fields(_: usize) -> &'static [&'static str] {
        &["p", "q"]
    }

    fn constraints(&self, _: usize) -> &'static [&'static str] {
        &["r"]
    }

    fn a(&self, x: &Position, field: usize) -> f64 {
        1.0 + field as f64 + x[0]
    }

    fn mu(&self, x: &Position, _: usize) -> f64 {
        0.3 + 0.2 * x[0]
    }

    fn flux<T: Real>(&self, p: &Point<T>, field: usize, axis: usize) -> T {
        p.u(0) * p.u(1) * p.x(0) - (p.u(field).powi(2) + 1.0) * p.grad((field + 1) % 3, axis)
    }

    fn source<T: Real>(&self, p: &Point<T>, field: usize) -> T {
        p.u(field).sin() * p.grad(0, 0) + p.t()
    }
}

undular_pde::register!("busy", Busy);

mod flowing {
    use super::*;

    /// The same, with the two fields as a vector.
    #[derive(Default, Serialize, Deserialize)]
    struct Flowing {}

    impl Pde for Flowing {
        const ABOUT: &str = "a vector";
        const VECTORS: &[usize] = &[0];

        fn fields(dim: usize) -> &'static [&'static str] {
            Busy::fields(dim)
        }

        fn constraints(&self, dim: usize) -> &'static [&'static str] {
            Busy {}.constraints(dim)
        }

        fn mu(&self, x: &Position, field: usize) -> f64 {
            Busy {}.mu(x, field)
        }

        fn flux<T: Real>(&self, p: &Point<T>, field: usize, axis: usize) -> T {
            Busy {}.flux(p, field, axis)
        }
    }

    undular_pde::register!("flowing", Flowing);
}

mod still {
    use super::*;

    /// `v_t = 0`, so the residual is `K u̇ − B u`.
    #[derive(Default, Serialize, Deserialize)]
    struct Still {}

    impl Pde for Still {
        const ABOUT: &str = "nothing happens";

        fn mu(&self, _: &Position, _: usize) -> f64 {
            0.7
        }

        fn flux<T: Real>(&self, _: &Point<T>, _: usize, _: usize) -> T {
            T::from(0.0)
        }
    }

    undular_pde::register!("still", Still);
}

fn equation(name: &str, dim: usize) -> Arc<dyn Equation> {
    Registry::linked().unwrap().find(name).unwrap().build(&Default::default(), &Context::new(dim)).unwrap()
}

fn line() -> Mesh<1> {
    Mesh::interval([0.0, 2.0], 5, false).unwrap()
}

fn plane() -> Mesh<2> {
    Mesh::rectangle([0.0, 2.0], [0.0, 1.0], 32, [false; 2]).unwrap()
}

fn noise(rng: &mut Rng, len: usize) -> Vec<f64> {
    (0..len).map(|_| rng.f64() - 0.5).collect()
}

/// The mesh with its vertices shaken, and random velocities that keep its boundary.
fn shaken<const D: usize>(mesh: &Mesh<D>, rng: &mut Rng) -> (Mesh<D>, Vec<[f64; D]>) {
    let mut random = |v: usize| mesh.freedom(v).allow(&std::array::from_fn(|_| rng.f64() - 0.5));
    let vertices = mesh.vertices().iter().enumerate().map(|(v, x)| shifted(x, 0.12, &random(v))).collect();
    (mesh.with_vertices(vertices), (0..mesh.vertices().len()).map(random).collect())
}

fn residual<const D: usize>(operator: &mut Operator<D>, t: f64, y: &[f64], rate: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; y.len()];
    operator.residual(t, y, rate, &mut out).unwrap();
    out
}

fn check_jacobians<const D: usize>(mesh: &Mesh<D>, degree: usize, scheme: Scheme) {
    let data = Function::pointwise(|x: [f64; D], t| x[0] * t + 0.2);
    let forcing = |field: usize| {
        let kind = |label: usize| match (label + 2 * field + degree) % 5 {
            0 => Condition::Dirichlet(data.clone()),
            1 => Condition::Clamped { value: data.clone(), slope: data.clone() },
            2 => Condition::Free,
            3 if scheme != Scheme::Conservative => {
                Condition::Robin { coefficient: data.clone(), slope: data.clone() }
            }
            _ => Condition::Neumann(data.clone()),
        };
        Forcing { source: Some(data.clone()), boundary: (0..2 * D).map(kind).collect() }
    };
    compare_jacobians(mesh, degree, scheme, "busy", (0..3).map(forcing).collect());
}

fn compare_jacobians<const D: usize>(
    mesh: &Mesh<D>,
    degree: usize,
    scheme: Scheme,
    name: &str,
    forcing: Vec<Forcing>,
) {
    let rng = &mut Rng::with_seed(degree as u64);
    let (space, (start, velocity)) = (Arc::new(Space::new(mesh, degree)), shaken(mesh, rng));
    let mut operator = Operator::new(mesh, space, equation(name, D), forcing, scheme).unwrap();
    operator.set_mesh(&start, (scheme != Scheme::Fixed).then_some(&velocity));
    let (pattern, t) = (operator.pattern(), 0.02);
    let [y, rate, dy, drate] = [(); 4].map(|()| noise(rng, pattern.unknowns()));
    let (mut by_rate, mut by_value) = (vec![0.0; pattern.entries()], vec![0.0; pattern.entries()]);
    operator.jacobians(t, &y, &mut by_rate, &mut by_value).unwrap();
    let mut predicted = vec![0.0; y.len()];
    pattern.multiply_add(&by_rate, &drate, &mut predicted);
    pattern.multiply_add(&by_value, &dy, &mut predicted);

    let along =
        |x: &[f64], h: f64, dx: &[f64]| x.iter().zip(dx).map(|(x, dx)| x + h * dx).collect::<Vec<_>>();
    let [ahead, behind] =
        [1e-5, -1e-5].map(|h| residual(&mut operator, t, &along(&y, h, &dy), &along(&rate, h, &drate)));
    for (i, predicted) in predicted.into_iter().enumerate() {
        let difference = (ahead[i] - behind[i]) / 2e-5;
        assert!(
            (difference - predicted).abs() < 1e-7,
            "{scheme:?}, degree {degree}, row {i}: {difference} for {predicted}"
        );
    }
}

#[test]
fn jacobians_match_finite_differences() {
    for scheme in [Scheme::Fixed, Scheme::TwoField, Scheme::Conservative, Scheme::OneField] {
        for degree in [1, 2, 3, 4, 6] {
            check_jacobians(&line(), degree, scheme);
            check_jacobians(&plane(), degree, scheme);
        }
    }
}

#[test]
fn so_they_do_between_curved_walls() {
    let square = plane();
    let vertices = square.vertices().iter().map(|&[x, y]| [x + 0.3 * y, y + 0.15 * x * x]).collect();
    let elements = (0..square.element_count()).flat_map(|element| square.element(element).to_vec()).collect();
    let mesh = Mesh::new(vertices, elements, &[], Vec::new()).unwrap();
    let mesh = mesh.clone().with_sliding(&(0..mesh.vertices().len()).collect::<Vec<_>>());
    assert!((0..mesh.vertices().len()).any(|vertex| mesh.slides_on_curve(vertex)));
    let forcing = |condition: &Condition| Forcing {
        source: None,
        boundary: vec![condition.clone(); mesh.labels().len()],
    };
    let wall = Condition::Wall(Function::constant(0.0));
    for scheme in [Scheme::Fixed, Scheme::TwoField, Scheme::OneField] {
        for degree in [1, 2, 4] {
            compare_jacobians(
                &mesh,
                degree,
                scheme,
                "flowing",
                [&wall, &wall, &Condition::Free].map(forcing).into(),
            );
        }
    }
}

fn check_energy_identity<const D: usize>(mesh: &Mesh<D>, degree: usize, seed: u64) {
    let (space, (start, velocity)) =
        (Arc::new(Space::new(mesh, degree)), shaken(mesh, &mut Rng::with_seed(seed)));
    let forcing =
        Forcing { source: None, boundary: vec![Condition::Neumann(Function::constant(0.0)); 2 * D] };
    let mut operator =
        Operator::new(mesh, space.clone(), equation("still", D), vec![forcing], Scheme::Conservative)
            .unwrap();
    operator.set_mesh(&start, Some(&velocity));
    let (n, len, t) = (space.dof_count(), operator.unknowns(), 0.01);
    let unit = |j: usize| (0..len).map(|i| f64::from(i == j)).collect::<Vec<_>>();
    let minus_b: Vec<_> = (0..n)
        .map(|j| {
            let mut y = unit(j);
            operator.update_jumps(t, &mut y).unwrap();
            residual(&mut operator, t, &y, &vec![0.0; len])
        })
        .collect();
    let (mut k_rate, nodes) = (vec![vec![0.0; n]; n], space.nodes_per_element());
    for (offset, weight) in [(-2.0, 1.0), (-1.0, -8.0), (1.0, 8.0), (2.0, -1.0)] {
        let mut blocks = vec![0.0; space.cells().len() * nodes];
        operator.inertia(t + offset * 1e-4, Inertia::Energy, 0, &mut blocks).unwrap();
        for (element, block) in blocks.chunks(nodes * nodes).enumerate() {
            for (j, column) in space.element_dofs(element).zip(block.chunks(nodes)) {
                space
                    .element_dofs(element)
                    .zip(column)
                    .for_each(|(i, entry)| k_rate[j][i] += weight * entry / 12e-4);
            }
        }
    }
    let scale = k_rate.iter().flatten().fold(0f64, |largest, entry| largest.max(entry.abs()));
    for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let defect = k_rate[j][i] - minus_b[j][i] - minus_b[i][j];
        assert!(defect.abs() < 1e-9 * scale, "degree {degree}, entry ({i}, {j}): {defect:e} of {scale}");
    }
}

#[test]
fn b_plus_its_transpose_is_minus_the_rate_of_k() {
    for (degree, seed) in (1..=4).flat_map(|degree| (0..3).map(move |seed| (degree, seed))) {
        check_energy_identity(&line(), degree, seed);
        check_energy_identity(&plane(), degree, seed);
    }
}

#[test]
fn polynomials_of_the_degree_are_exact() {
    let (mesh, _) = shaken(&plane(), &mut Rng::with_seed(9));
    for degree in 1..=8 {
        let (space, p) = (Space::new(&mesh, degree), degree as i32);
        let function = Function::pointwise(move |[x, y], _| (x + 2.0 * y).powi(p));
        let field = space.to_field(&function.at(&space.points(&mesh), 0.0));
        let mut meter = Meter::new(&mesh, &space, equation("still", 2));
        assert!(meter.distance(0.0, &field, &function).linf < 4e-15 * 4f64.powi(p.max(4)));
        assert!((space.value(&field, &mesh.locate([0.7, 0.4], 0).unwrap()) - 1.5f64.powi(p)).abs() < 1e-12);
        let at_points = function.at(&space.equispaced_points(&mesh), 0.0);
        for (found, exact) in space.to_equispaced(&field).iter().zip(at_points) {
            assert!((found - exact).abs() < 1e-14 * 4f64.powi(p));
        }

        let integral =
            |p: i32| (4f64.powi(p + 2) - 2.0 * 2f64.powi(p + 2)) / f64::from(2 * (p + 1) * (p + 2));
        assert!((meter.invariants(0.0, &field).unwrap()[0] / integral(p) - 1.0).abs() < 1e-12);
        assert!(
            (meter.distance(0.0, &field, &Function::constant(0.0)).l2.powi(2) / integral(2 * p) - 1.0).abs()
                < 1e-12
        );

        // The tensor of highest derivatives is p! (1, 2)⊗…⊗(1, 2). Each order magnifies round-off some twenty times.
        let size = f64::from((1..=p).product::<i32>()) * 5f64.sqrt().powi(p);
        for components in space.top_derivatives(&mesh, &field).chunks(degree + 1) {
            assert!(
                (components.iter().map(|c| c * c).sum::<f64>().sqrt() / size - 1.0).abs()
                    < if p <= 4 { 1e-8 } else { 1e-3 }
            );
        }
    }
}

#[test]
fn periodic_sides_share_their_dofs() {
    let mesh = Mesh::rectangle([0.0, 2.0], [0.0, 1.0], 32, [true; 2]).unwrap();
    // A torus with 32 triangles has 16 vertices and 48 edges.
    assert_eq!(Space::new(&mesh, 3).dof_count(), 16 + 2 * 48 + 32);
}
