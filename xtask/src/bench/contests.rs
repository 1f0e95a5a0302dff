//! What is measured against what.

use anyhow::Result;
use serde::Serialize;

use crate::cargo;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Group {
    /// Time to a given accuracy, each side at its best settings
    Accuracy,
    /// The same against the strongest baselines, which need FFTW and NGSolve
    Compiled,
    /// --accuracy with no settings, against the released commit
    Search,
    /// The best moving mesh against the best fixed one
    Meshes,
    /// The paper's examples with the default settings
    #[value(alias = "paper")]
    Defaults,
    /// A plugin loaded from a library against the same plugin linked in
    Plugins,
    /// The RLW equation typed into the case against its plugin
    Typed,
    /// Three dimensions, against NGSolve
    Space,
    /// Large meshes, on all cores against one
    Scale,
}

/// What a run must achieve for its time to count.
#[derive(Clone, Copy, Debug)]
pub enum Accuracy {
    /// Nothing is asked.
    Any,
    /// The final L2 error is at most this.
    L2(f64),
    /// Every probe is within a distance of its reference value.
    Probes(f64, &'static [f64]),
}

#[derive(Clone, Debug)]
pub enum Baseline {
    /// A file in `peers/`, with its arguments after the case.
    Peer(&'static str),
    /// The same run of undular, with these options in place of the contest's.
    Undular(&'static [&'static str]),
    /// The same case with these settings in place of the contest's.
    Settings(String),
    /// The same command with the program of the released commit.
    Release,
}

#[derive(Clone, Debug)]
pub struct Contest {
    /// A bundled example.
    pub case: &'static str,
    /// Keys of the case, as `--set` takes them.
    pub settings: Vec<String>,
    pub options: Vec<String>,
    pub baseline: Baseline,
    pub accuracy: Accuracy,
    /// The most time allowed, as a multiple of the baseline's.
    pub target: Option<f64>,
}

fn contest(
    case: &'static str,
    settings: &str,
    baseline: Baseline,
    accuracy: Accuracy,
    target: Option<f64>,
) -> Contest {
    Contest { case, settings: words(settings), options: Vec::new(), baseline, accuracy, target }
}

pub fn words(settings: &str) -> Vec<String> {
    settings.split_whitespace().map(str::to_owned).collect()
}

pub fn of(group: Group) -> Result<Vec<Contest>> {
    Ok(match group {
        Group::Accuracy => accuracy(),
        Group::Compiled => compiled(),
        Group::Search => vec![Contest {
            options: vec!["--accuracy=1e-3".into()],
            ..contest(PULSE.case, "", Baseline::Release, PULSE.accuracy, Some(0.1))
        }],
        Group::Meshes => meshes(),
        Group::Defaults => vec![
            contest(
                "plane-waves-2d",
                "domain.elements=6400",
                Baseline::Peer("fixed_fem.py 160 1 40"),
                Accuracy::L2(1.3),
                Some(2.0),
            ),
            contest(
                "soliton",
                "domain.elements=640",
                Baseline::Peer("fourier.py 160 48"),
                Accuracy::L2(1e-5),
                Some(30.0),
            ),
        ],
        Group::Plugins => plugins()?,
        Group::Typed => typed(),
        Group::Space => space(),
        Group::Scale => scale(),
    })
}

/// An example with an accuracy, and the fastest settings that have been found to meet it on each kind of mesh.
struct Race {
    case: &'static str,
    accuracy: Accuracy,
    moving: &'static str,
    /// With explicit steps.
    fixed: &'static str,
}

// The probes' reference values are Fourier solutions that agree at two resolutions.
const FRONT: Race = Race {
    case: "thin-front",
    accuracy: Accuracy::Probes(0.01, &[0.66, 0.71309, 0.6511, 0.3934, 0.0901, 0.0145, 0.0022]),
    moving: "method.degree=2 domain.elements=120 method.tau=100 time.rtol=1e-3",
    fixed: "method.degree=6 domain.elements=900 domain.focus_x=[2.2,2.95] time.rtol=1.5e-6",
};
const WAVES: Race = Race {
    case: "plane-waves-2d",
    accuracy: Accuracy::L2(0.1),
    moving: "method.degree=4 domain.elements=484 time.rtol=3e-3",
    fixed: "method.degree=6 domain.elements=484 time.rtol=7e-4",
};
const SOLITON: Race = Race {
    case: "soliton",
    accuracy: Accuracy::L2(1e-5),
    moving: "method.degree=4 domain.elements=34 time.rtol=5e-5",
    fixed: "method.degree=8 domain.elements=14 domain.focus_x=[15,90] time.rtol=2e-5",
};
const PULSE: Race = Race {
    case: "maxwellian-2d",
    accuracy: Accuracy::Probes(2e-3, &[0.35720, 0.30325, 0.29662, 0.17987, -0.06570]),
    moving: "method.degree=3 domain.elements=1296 method.concentration=8 method.tau=0.3 time.rtol=1e-3",
    fixed: "method.degree=6 domain.elements=324 domain.focus_x=[36,54] domain.focus_y=[36,54] time.rtol=5e-4",
};
const BORE: Race = Race {
    case: "bore-2d",
    // The probe is on the leading crest.
    accuracy: Accuracy::Probes(0.03 * 0.02658, &[0.02658]),
    moving: "method.degree=3 domain.elements=14400 time.rtol=2e-3",
    fixed: "method.degree=8 domain.elements=3600 domain.focus_x=[-5,255] domain.focus_y=[-5,255] time.rtol=3e-3",
};

impl Race {
    fn moving(&self) -> String {
        format!("{} output.frames=1", self.moving)
    }

    fn fixed(&self) -> String {
        format!("method.mesh=fixed method.integrator=explicit {} output.frames=1", self.fixed)
    }

    /// The faster of the two meshes against a peer.
    fn against(&self, peer: &'static str, target: f64) -> Contest {
        let settings = if self.case == FRONT.case { self.moving() } else { self.fixed() };
        contest(self.case, &settings, Baseline::Peer(peer), self.accuracy, Some(target))
    }
}

fn accuracy() -> Vec<Contest> {
    vec![
        FRONT.against("fourier.py 16384 5000", 0.1),
        WAVES.against("fixed_fem.py 32 4 50", 0.2),
        SOLITON.against("fourier.py 160 48", 1.0),
        PULSE.against("fourier.py 192 40", 5.0),
    ]
}

fn compiled() -> Vec<Contest> {
    vec![
        FRONT.against("fourier.c 16384 5000", 0.01),
        WAVES.against("compiled_fem.py 14 6 36", 0.1),
        SOLITON.against("fourier.c 160 48", 3.0),
        PULSE.against("fourier.c 192 40", 4.0),
        BORE.against("fourier.py 512 300", 5.0),
    ]
}

/// The best settings that have been found, and the best with linear elements, against NGSolve's best.
fn space() -> Vec<Contest> {
    let of_size = |size: &str| {
        let settings = format!("{size} method.concentration=8 time.rtol=1e-3 output.frames=1");
        // That is about 0.6% of the solution's norm.
        contest("plane-wave-3d", &settings, Baseline::Peer("compiled_fem.py 6 5 20"), Accuracy::L2(1.2), None)
    };
    ["method.degree=2 domain.elements=6000", "method.degree=1 domain.elements=90000"].map(of_size).to_vec()
}

fn meshes() -> Vec<Contest> {
    let of_race = |race: Race| {
        contest(race.case, &race.moving(), Baseline::Settings(race.fixed()), race.accuracy, None)
    };
    [FRONT, WAVES, SOLITON, PULSE, BORE].map(of_race).to_vec()
}

/// Explicit steps on a fixed mesh spend the largest share of their time in the plugin.
fn plugins() -> Result<Vec<Contest>> {
    let settings =
        "method.mesh=fixed method.integrator=explicit method.degree=3 domain.elements=6400 output.frames=1";
    let of_plugin = |(plugin, case): (&str, &'static str)| {
        let option = format!("--plugin={plugin}={}", cargo::build_plugin(plugin)?.display());
        let linked = contest(case, settings, Baseline::Undular(&["--threads=1"]), Accuracy::Any, Some(1.1));
        Ok(Contest { options: vec![option, "--threads=1".into()], ..linked })
    };
    [("rlw", "plane-waves-2d"), ("mrlw", "maxwellian-2d"), ("sobolev", "sobolev-2d")]
        .into_iter()
        .map(of_plugin)
        .collect()
}

/// The default method, and the explicit steps that spend the most time in the equation.
fn typed() -> Vec<Contest> {
    const EXPLICIT: &str = "method.mesh=fixed method.integrator=explicit method.degree=3";
    let line = ("soliton", "u_t + u_x + 2*u*u_x - u_xxt = 0");
    let plane = ("plane-waves-2d", "u_t + (1 + u) * (u_x + u_y) - lap(u_t) = 0");
    let of_run = |((case, equation), method): ((&'static str, &str), &str)| {
        let settings = format!("{method} domain.elements=6400 output.frames=1");
        let plugin = contest(case, &settings, Baseline::Undular(&["--threads=1"]), Accuracy::Any, Some(1.3));
        let option = format!("--set=pde={{ name = 'custom', equations = ['{equation}'] }}");
        Contest { options: vec![option, "--threads=1".into()], ..plugin }
    };
    [(line, ""), (line, EXPLICIT), (plane, ""), (plane, EXPLICIT)].map(of_run).to_vec()
}

/// Equal steps at every size, so that the time per step compares like with like.
fn scale() -> Vec<Contest> {
    let sized = |case, times: &str, elements: u32| {
        let settings = format!("domain.elements={elements} {times} output.frames=1");
        contest(case, &settings, Baseline::Undular(&["--threads=1"]), Accuracy::Any, None)
    };
    let lines = [640, 6400, 64_000].map(|elements| sized("soliton", "time.max_step=1", elements));
    let planes = [6400, 25_600, 64_000, 250_000, 640_000]
        .map(|elements| sized("plane-waves-2d", "time.end=1 time.max_step=0.2", elements));
    let solids = [6000, 25_000, 200_000]
        .map(|elements| sized("plane-wave-3d", "time.end=3 time.max_step=0.3", elements));
    lines.into_iter().chain(planes).chain(solids).collect()
}
