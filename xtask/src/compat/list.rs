//! The releases to which promises are made, and what is checked of each.
//!
//! Every `error` is the largest in the maximum norm, over the fields, with which the release itself ends.

pub struct Release {
    pub commit: &'static str,
    /// The folder of what it stored, from the top of the checkout.
    pub fixtures: &'static str,
    pub finished: &'static [Stored],
    pub interrupted: &'static [Stored],
    pub searches: &'static [Search],
    /// The points in the folder `sweep`: one is finished, one is interrupted, and one was never begun.
    pub sweep: [Stored; 3],
    /// Each is a build in CI, so there are only as many as cover the interface.
    pub rust_plugins: &'static [Plugin],
    /// With their files in `docs/examples`.
    pub c_plugins: &'static [(&'static str, Plugin)],
    pub has_python: bool,
}

/// A result folder.
pub struct Stored {
    pub folder: &'static str,
    pub error: f64,
}

/// The folder of an interrupted search for an accuracy.
pub struct Search {
    pub folder: &'static str,
    pub accuracy: f64,
    /// The L2 norm of the exact solution, to which the accuracy is relative.
    pub norm: f64,
}

/// An equation, and a case to run with it.
pub struct Plugin {
    pub name: &'static str,
    /// A file among the fixtures, or else the default case that the library itself holds.
    pub case: Option<&'static str>,
    pub error: f64,
    pub breach: Option<Breach>,
}

/// A change to a case that passes a fatal limit of its equation, and what the equation then says.
#[derive(Clone, Copy)]
pub struct Breach {
    pub change: &'static str,
    pub message: &'static str,
}

impl Plugin {
    const fn on_own_case(name: &'static str, error: f64) -> Self {
        Self { name, case: None, error, breach: None }
    }

    const fn on(case: &'static str, name: &'static str, error: f64) -> Self {
        Self { name, case: Some(case), error, breach: None }
    }
}

/// From the oldest.
pub const RELEASES: [Release; 2] = [FIRST, SECOND];

const FIRST: Release = Release {
    commit: "60c1f14f1fd917ffbebab7bf6bead2ed24a7b40a",
    fixtures: "tests/fixtures/released",
    finished: &[Stored { folder: "finished", error: 1.9e-4 }],
    interrupted: &[
        Stored { folder: "two-field", error: 1.7e-4 },
        Stored { folder: "conservative", error: 6.4e-5 },
        Stored { folder: "explicit-fixed", error: 1.5e-3 },
        Stored { folder: "plane", error: 7.5e-3 },
        Stored { folder: "input-files", error: 2.0e-4 },
    ],
    searches: &[],
    sweep: [
        Stored { folder: "sweep/points/000001", error: 1.9e-4 },
        Stored { folder: "sweep/points/000002", error: 1.7e-4 },
        Stored { folder: "sweep/points/000003", error: 1.8e-4 },
    ],
    // Between them they have one field and two, a flux with a gradient, and a `Factory` written by hand.
    rust_plugins: &[
        Plugin::on_own_case("rlw", 1.8e-4),
        Plugin::on_own_case("sobolev", 2.2e-4),
        Plugin::on_own_case("boussinesq", 7.7e-4),
        Plugin::on_own_case("custom", 1.6e-4),
    ],
    c_plugins: &[("bbm.c", Plugin::on_own_case("bbm", 1.8e-4))],
    has_python: false,
};

/// That of `0.15 sech²(k x)` is `0.15 √(4 / 3k)`, and here `k = 0.5 / √11`.
const SOLITON_NORM: f64 = 0.446;

const SECOND: Release = Release {
    commit: "f054ed2c176b7f030bd25e3638a584de0f176a02",
    fixtures: "tests/fixtures/released/f054ed2",
    finished: &[
        Stored { folder: "line-finished", error: 1.9e-4 },
        Stored { folder: "plane-finished", error: 4.2e-3 },
        Stored { folder: "space-finished", error: 6.0e-2 },
        Stored { folder: "water-finished", error: 1.1e-3 },
    ],
    interrupted: &[
        Stored { folder: "line-moving", error: 1.8e-4 },
        Stored { folder: "line-fixed", error: 1.3e-3 },
        Stored { folder: "line-conservative", error: 2.2e-5 },
        Stored { folder: "plane-moving", error: 2.4e-3 },
        Stored { folder: "plane-fixed", error: 2.1e-3 },
        Stored { folder: "space-moving", error: 1.8e-2 },
        Stored { folder: "space-fixed", error: 2.3e-3 },
        Stored { folder: "water-line", error: 4.1e-5 },
        Stored { folder: "water-plane", error: 2.3e-6 },
        Stored { folder: "typed", error: 1.9e-5 },
    ],
    searches: &[
        Search { folder: "search-focus", accuracy: 1e-4, norm: SOLITON_NORM },
        Search { folder: "search-trial", accuracy: 1e-3, norm: SOLITON_NORM },
        Search { folder: "search-last-run", accuracy: 1e-3, norm: SOLITON_NORM },
    ],
    sweep: [
        Stored { folder: "sweep/points/000001", error: 1.9e-4 },
        Stored { folder: "sweep/points/000002", error: 1.8e-4 },
        Stored { folder: "sweep/points/000003", error: 1.9e-4 },
    ],
    // They add constraints that are rates, a vector at walls, limits, a reduced equation and three dimensions.
    rust_plugins: &[
        Plugin {
            breach: Some(Breach { change: "initial.eta=-2", message: "the bed falls dry" }),
            ..Plugin::on("water-line/case.toml", "green-naghdi", 4.1e-5)
        },
        Plugin::on("typed/case.toml", "custom", 1.9e-5),
        Plugin::on("space-fixed/case.toml", "sobolev", 2.3e-3),
    ],
    c_plugins: &[("kdv_bbm.c", Plugin::on("kdv-bbm-c.toml", "kdv-bbm-c", 2.8e-5))],
    has_python: true,
};
