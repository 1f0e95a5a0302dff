//! End-to-end tests of the `undular` program. Set `UNDULAR_PROGRAM` to the full path of another build,
//! such as an installed one, to test that instead.

mod accuracy;
mod commands;
mod converge;
mod force;
mod gallery;
mod inputs;
#[cfg(unix)]
mod links;
#[cfg(target_os = "linux")]
mod memory;
mod meshes;
mod plots;
mod plugins;
mod refusals;
#[cfg(unix)]
mod resume;
mod sample;
mod sweep;
mod tables;
mod water;

use undular_tests::Scratch;

fn scratch() -> Scratch {
    Scratch::new(
        std::env::var_os("UNDULAR_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_undular-under-test").into()),
    )
}
