//! The keys that each table of a case may have.

/// The newest value of a case's `format` key that this release reads.
pub const FORMAT: usize = 1;

pub(super) const TOP: &[&str] = &[
    "format",
    "pde",
    "constants",
    "domain",
    "initial",
    "exact",
    "source",
    "boundary",
    "wave_maker",
    "sponge",
    "invariants",
    "time",
    "method",
    "output",
];
pub(super) const DOMAIN: &[&str] =
    &["x", "y", "z", "elements", "periodic", "focus_x", "focus_y", "focus_z", "file", "symmetry"];
pub(super) const TIME: &[&str] = &["end", "rtol", "atol", "max_step"];
pub(super) const METHOD: &[&str] = &[
    "accuracy",
    "preset",
    "mesh",
    "form",
    "degree",
    "integrator",
    "concentration",
    "smoothing",
    "tau",
    "damping",
    "predict",
];
pub(super) const WAVE_MAKER: &[&str] = &["x", "y", "height", "period", "record"];
/// The parts of a boundary condition.
pub(super) const CONDITION: &[&str] = &["value", "neumann", "robin", "equation"];
/// The keys of a table of samples, and those that only a record in time or a profile in space has.
pub(super) const TABLE: &[&str] = &["file", "column", "scale", "offset", "missing", "interpolation"];
pub(super) const RECORD: &[&str] = &["time", "start", "time_scale", "date_order"];
pub(super) const PROFILE: &[&str] = &crate::AXES;

/// The table in which a misplaced key would be right.
pub(super) fn home_of(key: &str) -> Option<&'static str> {
    let tables = [("domain", DOMAIN), ("time", TIME), ("method", METHOD), ("output", super::output::KEYS)];
    tables.into_iter().find(|(_, keys)| keys.contains(&key)).map(|(table, _)| table)
}
