//! The largest inputs that are accepted. Each is checked before memory is set aside for it.

pub use undular_input::most_elements as elements;

/// Bytes in a case file.
pub const CASE_BYTES: u64 = 4 << 20;
/// Bytes in a CSV file.
pub const CSV_BYTES: u64 = 256 << 20;
/// Bytes in a Gmsh file.
pub const MESH_BYTES: u64 = 1 << 30;
/// Output times in one run.
pub const FRAMES: usize = 100_000;
/// Probes in one run.
pub const PROBES: usize = 10_000;
/// Points in one sweep.
pub const SWEEP_POINTS: usize = 100_000;
