//! Recovery against known derivatives; the metric against its defining properties.

use undular_mesh::Mesh;
use undular_mesh::algebra::{Matrix, determinant, identity, product, scaled};
use undular_metric::{Curvature, Recovery, grade, limit_anisotropy, smooth};

fn square(side: f64, elements: usize) -> Mesh<2> {
    Mesh::rectangle([0.0, side], [0.0, side], elements, [false; 2]).unwrap()
}

fn hessians(mesh: &Mesh<2>, u: impl Fn(f64, f64) -> f64) -> Vec<Matrix<2>> {
    Recovery::new(mesh).hessians(mesh, &mesh.vertices().iter().map(|&[x, y]| u(x, y)).collect::<Vec<_>>())
}

fn metric(mesh: &Mesh<2>, u: impl Fn(f64, f64) -> f64) -> Vec<Matrix<2>> {
    let squares: Vec<_> = hessians(mesh, u).iter().map(|hessian| product(hessian, hessian)).collect();
    Curvature::new(1, &squares).metric(mesh, 3.0, 0.0)
}

fn gap(a: &Matrix<2>, b: &Matrix<2>) -> f64 {
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| (a - b).abs()).sum()
}

fn pulse(x: f64, y: f64) -> f64 {
    (-40.0 * (x - 0.4).powi(2) - 90.0 * (y - x).powi(2)).exp()
}

#[test]
fn quadratics_are_exact_on_stretched_and_sheared_meshes() {
    for (elements, stretch) in [(16, 1.0), (400, 1.0), (400, 1e-3)] {
        let mesh = square(1.0, elements);
        let mesh = mesh.with_vertices(
            mesh.vertices().iter().map(|&[x, y]| [x + 0.3 * x * x, x + stretch * y]).collect(),
        );
        for hessian in hessians(&mesh, |x, y| x * x - 3.0 * x * y + 2.0 * y * y + x) {
            assert!(gap(&hessian, &[[2.0, -3.0], [-3.0, 4.0]]) < 1e-5, "{hessian:?}");
        }
    }
}

#[test]
fn a_patch_that_is_too_small_is_widened() {
    // The corner of a strip of right triangles has too few neighbours, even in two rings.
    let vertices = (0..25).map(|n| [f64::from(n % 5), f64::from(n / 5)]).collect();
    let cells =
        (0..16).map(|c| c / 4 * 5 + c % 4).flat_map(|n| [n, n + 1, n + 5, n + 1, n + 6, n + 5]).collect();
    let mesh = Mesh::new(vertices, cells, &[], vec![]).unwrap();
    assert!(
        hessians(&mesh, |x, y| x * y).iter().all(|hessian| gap(hessian, &[[0.0, 1.0], [1.0, 0.0]]) < 1e-9)
    );
}

#[test]
fn hessians_converge_at_second_order_inside() {
    let error = |elements| {
        let mesh = square(1.0, elements);
        let found = hessians(&mesh, |x, y| (x + 2.0 * y).sin());
        let inside =
            (0..found.len()).filter(|&vertex| mesh.vertices()[vertex].iter().all(|c| (c - 0.5).abs() < 0.3));
        let exact =
            |[x, y]: [f64; 2]| [[1.0, 2.0], [2.0, 4.0]].map(|row| row.map(|c: f64| -c * (x + 2.0 * y).sin()));
        inside.map(|vertex| gap(&found[vertex], &exact(mesh.vertices()[vertex]))).fold(0.0, f64::max)
    };
    assert!(((error(400) / error(1600)).log2() - 2.0).abs() < 0.1);
}

#[test]
fn gradients_of_linear_data_are_exact() {
    let mesh = square(2.0, 100);
    let data: Vec<f64> =
        mesh.simplices().map(|simplex| simplex.centroid()).flat_map(|[x, y]| [3.0 * x + y, y]).collect();
    let squares = Recovery::new(&mesh).gradient_squares(&mesh, &data);
    assert!(squares.iter().all(|square| gap(square, &[[9.0, 3.0], [3.0, 2.0]]) < 1e-10));
}

#[test]
fn the_metric_has_no_units() {
    let plain = metric(&square(1.0, 900), pulse);
    let rescaled = metric(&square(1e4, 900), |x, y| 1e-6 * pulse(x / 1e4, y / 1e4));
    assert!(plain.iter().zip(&rescaled).all(|(a, b)| gap(a, b) < 1e-6));
}

#[test]
fn linear_data_give_the_identity() {
    assert!(metric(&square(3.0, 400), |x, y| 5.0 + x / 3.0 - y).iter().all(|tensor| *tensor == identity()));
}

#[test]
fn the_concentration_is_the_mean_density() {
    let mesh = square(1.0, 1600);
    let mut metric = metric(&mesh, pulse);
    let density = |element: usize| {
        mesh.element(element).iter().map(|&v| determinant(&metric[v]).sqrt()).sum::<f64>() / 3.0
    };
    assert!(((0..1600).map(density).sum::<f64>() / 1600.0 - 3.0).abs() < 1e-3);

    let peak = |metric: &[Matrix<2>]| metric.iter().map(|tensor| tensor[0][0]).fold(0.0, f64::max);
    let before = peak(&metric);
    smooth(&mesh, &mut metric, 2);
    assert!(peak(&metric) < before && metric.iter().all(|tensor| determinant(tensor) > 0.99));
}

#[test]
fn a_spike_is_graded_and_a_ridge_only_limited() {
    let mesh = square(2.0, 400);
    let mut spike = vec![identity(); mesh.vertices().len()];
    spike[0] = scaled(1e4, &identity());
    grade(&mesh, &mut spike, 3.0);
    // Vertex 2 lies 0.4 along the bottom side, a fifth of the domain.
    assert!(gap(&spike[2], &scaled(0.61f64.powi(-2), &identity())) < 1e-9 && spike[10] == identity());

    let mut ridge = vec![identity(); mesh.vertices().len()];
    ridge[0] = [[1e4, 0.0], [0.0, 1.0]];
    grade(&mesh, &mut ridge, 3.0);
    limit_anisotropy(&mut ridge, 100.0);
    assert!(gap(&ridge[0], &[[1e4, 0.0], [0.0, 100.99]]) < 1e-9 && ridge[1] == identity());
}
