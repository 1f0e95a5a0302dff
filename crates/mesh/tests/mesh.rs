//! Meshes against their geometry, known in closed form.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use undular_mesh::algebra::{Matrix, eigen, from_eigen, identity, inverse, product};
use undular_mesh::{Mesh, MeshError, Simplex};

/// Three unit squares in an L, cut into triangles of both orientations.
fn l_shape() -> Mesh<2> {
    let vertices = vec![[0., 0.], [1., 0.], [2., 0.], [0., 1.], [1., 1.], [2., 1.], [0., 2.], [1., 2.]];
    let elements = vec![0, 1, 4, 0, 3, 4, 1, 2, 5, 1, 5, 4, 3, 4, 7, 3, 6, 7];
    Mesh::new(vertices, elements, &[([1, 0], 0)], vec!["inlet".into()]).unwrap()
}

#[test]
fn square_has_the_papers_counts() {
    let mesh = Mesh::rectangle([0.0, 120.0], [0.0, 120.0], 6400, [false; 2]).unwrap();
    assert_eq!((mesh.element_count(), mesh.vertices().len()), (6400, 41 * 41 + 40 * 40));
    let count = |n| (0..mesh.vertices().len()).filter(|&v| mesh.freedom(v).directions == n).count();
    assert_eq!((count(0), count(1)), (4, 4 * 39));
    assert!((mesh.min_quality() - 0.75f64.sqrt()).abs() < 1e-12);
}

#[test]
fn corners_and_meeting_labels_are_pinned() {
    let mesh = l_shape();
    assert_eq!(mesh.labels(), ["inlet", "default"]);
    assert_eq!(mesh.volume(), 3.0);
    let sliding: Vec<_> = (0..8).filter(|&v| mesh.freedom(v).directions > 0).collect();
    assert_eq!(sliding, [3]);
    assert_eq!(mesh.freedom(3).allow(&[1.0, 2.0]), [0.0, 2.0]);
}

#[test]
fn points_are_found_around_a_reentrant_corner() {
    let mesh = l_shape();
    for hint in 0..6 {
        assert_eq!(mesh.locate([0.9, 1.8], hint).unwrap().element, 4);
        assert_eq!(mesh.locate([1.5, 1.5], hint), None);
    }
}

#[test]
fn bad_input_is_named() {
    let points = vec![[0., 0.], [1., 0.], [0., 1.], [1., 1.]];
    let build = |elements: &[usize]| Mesh::new(points.clone(), elements.to_vec(), &[], vec![]).unwrap_err();
    assert_eq!(build(&[0, 1, 2]), MeshError::Vertex(3));
    assert_eq!(build(&[0, 1, 4]), MeshError::Connectivity);
    assert_eq!(build(&[0, 1, 2, 0, 1, 3]), MeshError::Overlap(0, 1));
    assert_eq!(build(&[0, 1, 2, 3, 3, 1]), MeshError::Degenerate(1));
    assert!(matches!(Mesh::interval([1.0, 1.0], 4, false), Err(MeshError::Extent(..))));
}

#[test]
fn periodic_corners_share_one_twin() {
    let mesh = Mesh::rectangle([0.0, 2.0], [0.0, 1.0], 32, [true; 2]).unwrap();
    for (vertex, x) in mesh.vertices().iter().enumerate() {
        assert_eq!(mesh.vertices()[mesh.twin(vertex)], [x[0] % 2.0, x[1] % 1.0]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn rectangles_are_tiled_and_searchable(
        width in 0.01..100.0f64, elements in 1..600usize, s in 0.0..=1.0f64, t in 0.0..=1.0f64,
    ) {
        let mesh = Mesh::rectangle([0.0, width], [-1.0, 0.0], elements, [false; 2]).unwrap();
        prop_assert!((mesh.volume() / width - 1.0).abs() < 1e-12 && mesh.min_volume() > 0.0);
        let perimeter: f64 = mesh.facets().iter().map(|f| mesh.simplex(f.element).facet(f.corner).1).sum();
        prop_assert!((perimeter / (2.0 * width + 2.0) - 1.0).abs() < 1e-12);
        let found = mesh.locate([s * width, -t], 0).unwrap();
        let [x, y] = mesh.simplex(found.element).point(&found.local);
        prop_assert!((x - s * width).abs() + (y + t).abs() < 1e-12);
    }

    #[test]
    fn volume_bound_holds_along_the_path(c in prop::array::uniform8(-1.0..1.0f64)) {
        let at = |s: f64| {
            let mix = |i: usize| (1.0 - s) * c[i] + s * c[i + 4];
            Simplex { origin: [0.0; 2], edges: [[mix(0), mix(1)], [mix(2), mix(3)]] }
        };
        let bound = at(0.0).least_volume_towards(&at(1.0));
        prop_assert!((0..=50).all(|i| at(f64::from(i) / 50.0).volume() >= bound - 1e-14));
    }

    #[test]
    fn small_matrices_decompose_and_invert(c in prop::array::uniform6(-1.0..1.0f64)) {
        let a: Matrix<3> = [[3.0 + c[0], c[1], c[2]], [c[1], 4.0 + c[3], c[4]], [c[2], c[4], 5.0 + c[5]]];
        let (values, vectors) = eigen(&a);
        let unit = product(&from_eigen(&values, &vectors), &inverse(&a));
        let wanted = identity::<3>();
        prop_assert!(unit.as_flattened().iter().zip(wanted.as_flattened()).all(|(x, y)| (x - y).abs() < 1e-12));
    }
}

/// A parallelogram of 2 by 2 cells. Its vertices 0, 5, 10 are the left side, and 2, 7, 12 the right.
fn sheared(labelled: &[([usize; 2], usize)]) -> Mesh<2> {
    let square = Mesh::rectangle([0.0, 2.0], [0.0, 2.0], 16, [false; 2]).unwrap();
    let vertices = square.vertices().iter().map(|&[x, y]| [x + 0.3 * y, y + 0.1 * x]).collect();
    let elements = (0..16).flat_map(|element| square.element(element).to_vec()).collect();
    Mesh::new(vertices, elements, labelled, vec!["gate".into()]).unwrap()
}

#[test]
fn joined_sides_share_their_points_and_move_alike() {
    let mut mesh = sheared(&[([2, 7], 0)]);
    assert_eq!([5, 7].map(|vertex| mesh.freedom(vertex).directions), [1, 0]);
    mesh.join(&[[[2, 7], [0, 5]], [[12, 7], [10, 5]]]).unwrap();
    assert_eq!([5, 7].map(|vertex| mesh.freedom(vertex).directions), [0, 0]);
    mesh.join(&[[[0, 1], [10, 11]], [[1, 2], [11, 12]]]).unwrap();
    assert!(mesh.facets().iter().all(|facet| facet.periodic));
    assert_eq!([2, 10, 12, 7, 11, 6].map(|vertex| mesh.twin(vertex)), [0, 0, 0, 5, 1, 6]);
    assert_eq!(mesh.freedom(11).directions, 1);

    let between =
        |a: usize, b: usize| [0, 1].map(|k| (2.0 * mesh.vertices()[a][k] + mesh.vertices()[b][k]) / 3.0);
    let points = [between(0, 5), between(7, 2), between(2, 7), between(5, 0), between(6, 7)];
    assert_eq!(mesh.twins_among(&points), [0, 1, 0, 1, 4]);
}

#[test]
fn only_opposite_sides_that_are_translates_can_be_joined() {
    let mut mesh = sheared(&[]);
    assert_eq!(mesh.join(&[[[0, 5], [0, 1]]]), Err(MeshError::NotPeriodic));
    assert_eq!(mesh.join(&[[[0, 1], [1, 2]]]), Err(MeshError::NotPeriodic));
    assert_eq!(mesh.join(&[[[0, 5], [1, 6]]]), Err(MeshError::Connectivity));
    assert!(mesh.facets().iter().all(|facet| !facet.periodic));
}

#[test]
fn a_cuboid_slides_along_its_faces_and_edges() {
    // 4 by 2 by 3 cubes have 98 faces.
    let mesh = Mesh::cuboid([[0.0, 4.0], [-1.0, 1.0], [2.0, 5.0]], 392, [false; 3]).unwrap();
    assert_eq!(mesh.element_count(), 392);
    assert!((mesh.volume() - 24.0).abs() < 1e-12 && mesh.min_quality() > 0.79);
    assert_eq!(mesh.labels(), ["left", "right", "bottom", "top", "front", "back"]);
    for (vertex, x) in mesh.vertices().iter().enumerate() {
        let is_free = [0, 1, 2].map(|axis| f64::from(!mesh.bounds()[axis].contains(&x[axis])));
        let allowed = mesh.freedom(vertex).allow(&[1.0; 3]);
        assert!((0..3).all(|axis| (allowed[axis] - is_free[axis]).abs() < 1e-12), "{x:?}");
    }
    for facet in mesh.facets() {
        let (normal, _) = mesh.simplex(facet.element).facet(facet.corner);
        assert!((normal[facet.label / 2] - [-1.0, 1.0][facet.label % 2]).abs() < 1e-12);
    }
}

#[test]
fn a_periodic_cuboid_has_two_vertices_for_each_cell_and_one_for_each_pair_of_outer_faces() {
    let mesh = Mesh::cuboid([[1e6, 1e6 + 0.3]; 3], 432, [true; 3]).unwrap();
    let distinct = (0..mesh.vertices().len()).filter(|&vertex| mesh.twin(vertex) == vertex).count();
    assert_eq!(distinct, 2 * 27 + 3 * 9);
    assert!(mesh.facets().iter().all(|facet| facet.periodic));
}

#[test]
fn the_rim_of_a_patch_on_a_flat_face_keeps_its_shape() {
    let cube = Mesh::cuboid([[0.0, 4.0]; 3], 960, [false; 3]).unwrap();
    let x = cube.vertices();
    let is_in_patch = |&vertex: &usize| x[vertex][2] == 0.0 && x[vertex][0] <= 2.0 && x[vertex][1] <= 2.0;
    let facets = cube.facets().iter().map(|facet| cube.facet_vertices(facet));
    let patch: Vec<_> =
        facets.filter(|facet| facet.iter().all(is_in_patch)).map(|facet| (facet, 0)).collect();
    let elements = (0..cube.element_count()).flat_map(|element| cube.element(element)).copied().collect();
    let mesh = Mesh::new(x.to_vec(), elements, &patch, vec!["inlet".into()]).unwrap();
    for (point, expected) in [
        ([1.0, 1.0, 0.0], [1.0, 1.0, 0.0]),
        ([2.0, 1.0, 0.0], [0.0, 1.0, 0.0]),
        ([2.0, 2.0, 0.0], [0.0; 3]),
        ([2.0, 0.0, 0.0], [0.0; 3]),
    ] {
        let allowed = mesh.freedom(x.iter().position(|other| *other == point).unwrap()).allow(&[1.0; 3]);
        assert!((0..3).all(|axis| (allowed[axis] - expected[axis]).abs() < 1e-12), "{point:?}: {allowed:?}");
    }
}

#[test]
fn the_nearest_point_of_a_facet_is_on_it_or_on_its_rim() {
    let simplex = Simplex { origin: [0.0; 3], edges: identity() };
    for (point, nearest) in [
        ([0.2, 0.3, -5.0], [0.2, 0.3, 0.0]),
        ([1.0, 1.0, 2.0], [0.5, 0.5, 0.0]),
        ([3.0, -1.0, 1.0], [1.0, 0.0, 0.0]),
    ] {
        assert_eq!(simplex.nearest_on_facet(3, &point), nearest);
    }
}
