//! The mover against equidistribution in closed form, and against random metrics.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use undular_mesh::Mesh;
use undular_mesh::algebra::{Matrix, add_scaled, difference, identity, outer, shifted};
use undular_mmpde::{Mover, advance_safely, order_elements};

fn mover<const D: usize>(mesh: &Mesh<D>) -> Mover<D> {
    Mover::new(mesh, &order_elements(mesh))
}

/// A square without its upper right quarter.
fn l_shape() -> Mesh<2> {
    let square = Mesh::rectangle([0.0, 1.0], [0.0, 1.0], 256, [false; 2]).unwrap();
    let kept = (0..256).filter(|&element| square.simplex(element).centroid().iter().any(|&c| c < 0.5));
    let cells: Vec<usize> = kept.flat_map(|element| square.element(element).to_vec()).collect();
    let used: Vec<usize> = (0..square.vertices().len()).filter(|vertex| cells.contains(vertex)).collect();
    let cells = cells.iter().map(|vertex| used.binary_search(vertex).unwrap()).collect();
    Mesh::new(used.iter().map(|&vertex| square.vertices()[vertex]).collect(), cells, &[], vec![]).unwrap()
}

fn assert_valid_all_the_way(from: &Mesh<2>, to: &Mesh<2>) {
    for s in (0..=20).map(|i| f64::from(i) / 20.0) {
        let between =
            from.vertices().iter().zip(to.vertices()).map(|(a, b)| shifted(a, s, &difference(b, a)));
        assert!(from.with_vertices(between.collect()).min_volume() > 0.0);
    }
    assert!((to.volume() - from.volume()).abs() < 1e-12, "the domain has changed");
}

#[test]
fn a_line_is_equidistributed_to_second_order() {
    // With density exp(3x), vertex i of n belongs at ln(1 + (e³ − 1) i / n) / 3.
    let error = |elements: usize| {
        let mut mesh = Mesh::interval([0.0, 1.0], elements, false).unwrap();
        let mut mover = mover(&mesh);
        for _ in 0..10 {
            let metric: Vec<_> = mesh.vertices().iter().map(|[x]| [[(6.0 * x).exp()]]).collect();
            mesh = mover.relax(&mesh, &metric, 100.0, 3);
        }
        let place = |i: usize| (1.0 + 3f64.exp_m1() * i as f64 / elements as f64).ln() / 3.0;
        mesh.vertices().iter().enumerate().map(|(i, [x])| (x - place(i)).abs()).fold(0.0, f64::max)
    };
    assert!(((error(200) / error(400)).log2() - 2.0).abs() < 0.1);
}

#[test]
fn the_mesh_equation_has_no_unit_of_length() {
    let relaxed = |side: f64| {
        let mesh = Mesh::rectangle([0.0, side], [0.0, side], 144, [false; 2]).unwrap();
        let metric: Vec<_> =
            mesh.vertices().iter().map(|[x, _]| [[1.0 + 9.0 * x / side, 0.0], [0.0, 1.0]]).collect();
        mover(&mesh)
            .relax(&mesh, &metric, 0.01, 3)
            .vertices()
            .as_flattened()
            .iter()
            .map(|c| c / side)
            .collect::<Vec<_>>()
    };
    assert!(relaxed(1.0).iter().zip(relaxed(1e5)).all(|(a, b)| (a - b).abs() < 1e-10));
}

#[test]
fn a_travelling_front_gives_its_velocity() {
    let mesh = Mesh::interval([0.0, 1.0], 100, false).unwrap();
    let moments: Vec<_> =
        (0..100).map(|element| f64::from(element == 40) * 100.0).map(|m| ([[m]], [2.5 * m])).collect();
    let velocity = mover(&mesh).feature_velocity(&mesh, &moments, 1e-3);
    assert!(
        (velocity[40][0] - 2.5).abs() < 1e-3 && (velocity[20][0] - 1.25).abs() < 1e-3 && velocity[0] == [0.0]
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(2), ..Default::default() })]

    #[test]
    fn no_metric_tangles_a_mesh(
        ridges in prop::collection::vec((0.0..3.2f64, -0.5..1.0f64, 0.0..7.0f64), 5), periodic: bool,
    ) {
        let mut mesh = if periodic { Mesh::rectangle([0.0, 1.0], [0.0, 1.0], 200, [true; 2]).unwrap() } else { l_shape() };
        let mut mover = mover(&mesh);
        for (angle, offset, decades) in ridges {
            let normal = [angle.cos(), angle.sin()];
            let tensor = |[x, y]: &[f64; 2]| -> Matrix<2> {
                let strength = 10f64.powf(decades) * (-200.0 * (x * normal[0] + y * normal[1] - offset).powi(2)).exp();
                add_scaled(&identity(), strength, &outer(&normal, &normal))
            };
            let next = mover.relax(&mesh, &mesh.vertices().iter().map(tensor).collect::<Vec<_>>(), 10.0, 3);
            assert_valid_all_the_way(&mesh, &next);
            for (vertex, (x, old)) in next.vertices().iter().zip(mesh.vertices()).enumerate() {
                prop_assert!(mesh.freedom(vertex).directions > 0 || x == old);
                let apart = difference(x, &next.vertices()[mesh.twin(vertex)]);
                prop_assert!(apart.iter().all(|c| (c - c.round()).abs() < 1e-12));
            }
            mesh = next;
        }
    }

    #[test]
    fn wild_moves_are_shortened(moves in prop::collection::vec(prop::array::uniform2(-1.0..1.0f64), 113)) {
        let mesh = l_shape();
        let moves: Vec<_> = moves.iter().enumerate().map(|(vertex, way)| mesh.freedom(vertex).allow(way)).collect();
        let end = advance_safely(&mesh, &mesh, &moves, 0.3);
        assert_valid_all_the_way(&mesh, &end);
        prop_assert!(end.min_volume() >= 0.3 * mesh.min_volume() && end.vertices() != mesh.vertices());
    }
}
