//! The direct solvers, checked by multiplying their answers back.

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
    let (pattern, ordering) = grid::<2>(60, 2, false);
    let solve = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut factors = Symbolic::new(&pattern, &ordering, Symmetry::Definite).factors::<f64>();
            let mut x = random(pattern.unknowns(), 5);
            factors.factor(&[(1.0, &definite(&pattern))]).unwrap();
            factors.solve(&mut x);
            x
        })
    };
    assert_eq!(solve(1), solve(3));
}
