//! The direct solvers, checked by multiplying their answers back.

use std::collections::HashMap;
use undular_linalg::{Complex64, Ordering, Pattern, Reuse, Singular, Symbolic, Symmetry};

/// `fields` unknowns at each node of a grid of cells. Every seventh unknown is left out.
fn grid<const D: usize>(cells: usize, fields: usize, periodic: bool) -> (Pattern, Ordering) {
    let side = cells + usize::from(!periodic);
    let digits = |cell: usize| -> [usize; D] { std::array::from_fn(|a| cell / cells.pow(a as u32) % cells) };
    let all = || (0..cells.pow(D as u32)).map(digits);
    let node =
        |at: [usize; D], corner: usize| (0..D).fold(0, |n, a| n * side + (at[a] + (corner >> a & 1)) % side);
    let indices =
        all().flat_map(|at| (0..fields << D).map(move |i| node(at, i / fields) * fields + i % fields));
    let pattern =
        Pattern::new(side.pow(D as u32) * fields, fields << D, indices.map(|i| (i % 7 != 6).then_some(i)));
    let ordering = Ordering::new(&pattern, &all().map(|at| at.map(|c| c as f64)).collect::<Vec<_>>());
    (pattern, ordering)
}

fn random(len: usize, seed: u64) -> Vec<f64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| rng.f64() - 0.5).collect()
}

fn definite(pattern: &Pattern) -> Vec<f64> {
    let (n, noise) = (pattern.block_size(), random(pattern.entries(), 1));
    let entry = |at: usize| {
        let (block, j, i) = (at / (n * n), at / n % n, at % n);
        noise[at] + noise[(block * n + i) * n + j] + if i == j { n as f64 } else { 0.0 }
    };
    (0..noise.len()).map(entry).collect()
}

fn product(pattern: &Pattern, matrix: &[f64], x: &[f64]) -> Vec<f64> {
    let mut y = vec![0.0; x.len()];
    pattern.multiply_add(matrix, x, &mut y);
    y
}

fn assert_recovered(found: impl Iterator<Item = f64>, wanted: &[f64], tolerance: f64) {
    for (i, (found, wanted)) in found.zip(wanted).enumerate().filter(|(i, _)| i % 7 != 6) {
        assert!((found - wanted).abs() < tolerance, "unknown {i}: {found} for {wanted}");
    }
}

fn check((pattern, ordering): (Pattern, Ordering)) {
    let (x, y) = (random(pattern.unknowns(), 2), random(pattern.unknowns(), 3));
    let (symmetric, wild) = (definite(&pattern), random(pattern.entries(), 4));
    // The second matrix has no large diagonal, so it needs pivoting.
    for (matrix, symmetry, tolerance) in
        [(&symmetric, Symmetry::Definite, 1e-13), (&wild, Symmetry::General, 1e-4)]
    {
        let mut factors = Symbolic::new(&pattern, &ordering, symmetry).factors::<f64>();
        factors.factor(&[(1.0, matrix)]).unwrap();
        let mut b = product(&pattern, matrix, &x);
        factors.solve(&mut b);
        assert_recovered(b.into_iter(), &x, tolerance);
        assert_eq!(factors.factor(&[(0.0, matrix)]), Err(Singular));
    }
    // (i S + W)(x + i y)
    let [sx, sy, wx, wy] =
        [(&symmetric, &x), (&symmetric, &y), (&wild, &x), (&wild, &y)].map(|(a, v)| product(&pattern, a, v));
    let symbolic = Symbolic::new(&pattern, &ordering, Symmetry::General);
    for (mut factors, tolerance) in [(symbolic.factors(), 1e-13), (symbolic.rough_factors(), 1e-6)] {
        factors.factor(&[(Complex64::I, &symmetric), (Complex64::ONE, &wild)]).unwrap();
        let mut b: Vec<_> = (0..x.len()).map(|i| Complex64::new(wx[i] - sy[i], sx[i] + wy[i])).collect();
        factors.solve(&mut b);
        assert_recovered(b.iter().map(|z| z.re), &x, tolerance);
        assert_recovered(b.iter().map(|z| z.im), &y, tolerance);
    }
}

#[test]
fn bands_open_and_closed() {
    for (cells, fields) in [(1, 1), (2, 3), (40, 1), (33, 2), (20, 6)] {
        check(grid::<1>(cells, fields, false));
        check(grid::<1>(cells, fields, true));
    }
}

#[test]
fn grids_open_and_closed() {
    for (cells, fields) in [(1, 1), (2, 9), (13, 1), (10, 3), (24, 2)] {
        check(grid::<2>(cells, fields, false));
        check(grid::<2>(cells, fields, true));
    }
    check(grid::<3>(5, 1, false));
}

/// The same with `inner` more unknowns that belong to each block alone. None of those is left out.
fn with_insides<const D: usize>(cells: usize, inner: usize, periodic: bool) -> (Pattern, Ordering) {
    let (corners, ordering) = grid::<D>(cells, 1, periodic);
    let side = cells + usize::from(!periodic);
    let node = |block: usize, corner: usize| {
        (0..D).fold(0, |n, a| n * side + (block / cells.pow(a as u32) % cells + (corner >> a & 1)) % side)
    };
    // They go on from the corners, with six numbers in every seven.
    let first = corners.unknowns() - corners.unknowns() / 7;
    let own = |number: usize| first + number + (first + number) / 6;
    let indices = (0..corners.blocks()).flat_map(|block| {
        let shared = (0..1 << D).map(move |corner| Some(node(block, corner)).filter(|i| i % 7 != 6));
        shared.chain((0..inner).map(move |i| Some(own(block * inner + i))))
    });
    (Pattern::new(own(corners.blocks() * inner), (1 << D) + inner, indices), ordering)
}

/// Real and complex systems that need no pivoting.
fn check_dominant(pattern: &Pattern, analyse: impl Fn(Symmetry) -> Symbolic) {
    let (x, y) = (random(pattern.unknowns(), 2), random(pattern.unknowns(), 3));
    let (symmetric, wild) = (definite(pattern), random(pattern.entries(), 4));
    let [sx, sy, wx, wy] =
        [(&symmetric, &x), (&symmetric, &y), (&wild, &x), (&wild, &y)].map(|(a, v)| product(pattern, a, v));

    let mut factors = analyse(Symmetry::Definite).factors::<f64>();
    assert_eq!(factors.factor(&[(0.0, &symmetric)]), Err(Singular));
    factors.factor(&[(1.0, &symmetric)]).unwrap();
    let mut b = sx.clone();
    factors.solve(&mut b);
    assert_recovered(b.into_iter(), &x, 1e-13);

    let mut factors = analyse(Symmetry::General).factors();
    factors.factor(&[(Complex64::I, &symmetric), (Complex64::ONE, &wild)]).unwrap();
    let mut b: Vec<_> = (0..x.len()).map(|i| Complex64::new(wx[i] - sy[i], sx[i] + wy[i])).collect();
    factors.solve(&mut b);
    assert_recovered(b.iter().map(|z| z.re), &x, 1e-13);
    assert_recovered(b.iter().map(|z| z.im), &y, 1e-13);
}

#[test]
fn condensing_solves_real_and_complex_systems() {
    let lines = [(1, 3, false), (5, 1, true), (19, 7, false), (4000, 6, true)];
    let planes = [(3, 2, true), (11, 10, false), (40, 9, false)];
    let lines = lines.map(|(cells, inner, periodic)| with_insides::<1>(cells, inner, periodic));
    let planes = planes.map(|(cells, inner, periodic)| with_insides::<2>(cells, inner, periodic));
    for (pattern, ordering) in lines.into_iter().chain(planes) {
        check_dominant(&pattern, |symmetry| Symbolic::condensing(&pattern, &ordering, symmetry));
    }
}

/// A box of cells that have four triangles each, with so many unknowns on each edge and inside each triangle. Those on
/// the box's left side are left out, unless it is periodic.
fn crossed_cells(cells: [usize; 2], on_edge: usize, inside: usize, periodic: bool) -> (Pattern, Ordering) {
    // A cell is 12 wide, so that all middles and centres are at whole numbers.
    let mut numbers = HashMap::new();
    let mut unknown = |mut place: [usize; 2], index: usize| {
        place[0] %= 12 * cells[0] + usize::from(!periodic);
        let next = numbers.len();
        (periodic || place[0] > 0).then(|| *numbers.entry((place, index)).or_insert(next)).map(|i| i + i / 6)
    };
    let (mut indices, mut positions) = (Vec::new(), Vec::new());
    for cell in 0..cells[0] * cells[1] {
        let at = |[i, j]: [usize; 2]| [12 * (cell % cells[0]) + i, 12 * (cell / cells[0]) + j];
        let around = [[0, 0], [12, 0], [12, 12], [0, 12]].map(at);
        for side in 0..4 {
            let [a, b, c] = [around[side], around[(side + 1) % 4], at([6, 6])];
            let middles = [[a, b], [b, c], [c, a]].map(|[p, q]| [0, 1].map(|axis| (p[axis] + q[axis]) / 2));
            let centre = [0, 1].map(|axis| (a[axis] + b[axis] + c[axis]) / 3);
            for (places, count) in [(&[a, b, c][..], 1), (&middles, on_edge), (&[centre], inside)] {
                for &place in places {
                    indices.extend((0..count).map(|index| unknown(place, index)));
                }
            }
            positions.push(centre.map(|coordinate| coordinate as f64));
        }
    }
    let unknowns = indices.iter().flatten().max().unwrap() + 1;
    let pattern = Pattern::new(unknowns, 3 + 3 * on_edge + inside, indices);
    let ordering = Ordering::new(&pattern, &positions);
    (pattern, ordering)
}

#[test]
fn cells_of_every_degree_are_condensed() {
    for (degree, periodic) in [1, 2, 3, 4, 6].into_iter().flat_map(|degree| [(degree, false), (degree, true)])
    {
        for cells in [[1, 2], [2, 1], [7, 1], [11, 9]] {
            let (pattern, ordering) =
                crossed_cells(cells, degree - 1, (degree - 1) * degree.saturating_sub(2) / 2, periodic);
            let analyse = |symmetry| Symbolic::condensing(&pattern, &ordering, symmetry);
            let by_cells = format!("patches: {},", cells[0] * cells[1]);
            assert!(
                format!("{:?}", analyse(Symmetry::General)).contains(&by_cells),
                "{cells:?}, degree {degree}"
            );
            check_dominant(&pattern, analyse);
        }
    }
}

#[test]
fn every_solver_takes_blocks_that_repeat() {
    let patterns = [
        grid::<1>(9, 2, true),
        with_insides::<1>(13, 3, false),
        with_insides::<1>(41, 2, false),
        grid::<2>(9, 1, false),
        with_insides::<2>(7, 5, false),
        crossed_cells([9, 5], 4, 6, false),
    ];
    for ((whole, ordering), period) in patterns.iter().flat_map(|pair| [1, 3, 4].map(|period| (pair, period)))
    {
        let pattern = whole.clone().repeating(period);
        let (matrix, x) = (definite(&pattern), random(pattern.unknowns(), 2));
        assert_eq!(matrix.len(), period * pattern.block_size().pow(2));
        let written_out: Vec<f64> = matrix.iter().copied().cycle().take(whole.entries()).collect();
        let b = product(whole, &written_out, &x);
        assert_eq!(product(&pattern, &matrix, &x), b);

        let quickest = |symmetry| Symbolic::quickest(&pattern, ordering, symmetry, Reuse::Run);
        check_dominant(&pattern, quickest);
        let iteration = Symbolic::iterative(&pattern, Symmetry::Definite).factors();
        for mut factors in [iteration, quickest(Symmetry::Definite).rough_factors()] {
            let mut solution = b.clone();
            factors.factor(&[(1.0, &matrix)]).unwrap();
            factors.solve(&mut solution);
            assert_recovered(solution.into_iter(), &x, 1e-6);
        }
    }
}

#[test]
fn lines_of_any_length_are_solved_as_chains() {
    for (cells, periodic) in (24..=41).chain([3001]).flat_map(|cells| [(cells, false), (cells, true)]) {
        let plain = [1, 2, 5].map(|fields| grid::<1>(cells, fields, periodic));
        let filled = [1, 4].map(|inner| with_insides::<1>(cells, inner, periodic));
        for (pattern, ordering) in plain.into_iter().chain(filled) {
            let analyse = |symmetry| Symbolic::quickest(&pattern, &ordering, symmetry, Reuse::Step);
            assert!(format!("{:?}", analyse(Symmetry::General)).contains("Chains"), "{cells} cells");
            check_dominant(&pattern, analyse);
        }
    }
}

#[test]
fn a_line_that_is_not_a_chain_is_solved_too() {
    const CELLS: usize = 42;
    let positions: Vec<_> = (0..CELLS).map(|cell| [cell as f64]).collect();
    // An unknown that is in every block, and blocks that overlap by two.
    let with_common = |cell: usize| [cell, cell + 1, CELLS + 1];
    let overlapping = |cell: usize| [cell, cell + 1, cell + 2];
    for block in [&with_common as &dyn Fn(usize) -> [usize; 3], &overlapping] {
        let indices = (0..CELLS).flat_map(block).map(|i| (i % 7 != 6).then_some(i));
        let pattern = Pattern::new(CELLS + 2, 3, indices);
        let ordering = Ordering::new(&pattern, &positions);
        check_dominant(&pattern, |symmetry| Symbolic::quickest(&pattern, &ordering, symmetry, Reuse::Step));
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    for (pattern, ordering) in [grid::<2>(60, 2, false), crossed_cells([20, 20], 3, 3, false)] {
        let solve = |threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut factors =
                    Symbolic::condensing(&pattern, &ordering, Symmetry::Definite).factors::<f64>();
                let mut x = random(pattern.unknowns(), 5);
                factors.factor(&[(1.0, &definite(&pattern))]).unwrap();
                factors.solve(&mut x);
                x
            })
        };
        assert_eq!(solve(1), solve(3));
    }
}
