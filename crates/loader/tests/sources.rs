//! Sources that are no library. The workspace's `tests` load real ones.

use std::fs;
use std::path::{Path, PathBuf};

use undular_loader::{absolute, load};
use undular_pde::Registry;

fn refusal(source: PathBuf) -> String {
    load(&mut Registry::default(), &[source]).unwrap_err().message
}

#[test]
fn files_that_are_no_library_are_named() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("no-libraries");
    fs::create_dir_all(&folder).unwrap();
    let file = folder.join("a=b").with_extension(std::env::consts::DLL_EXTENSION);
    fs::write(&file, "not a library").unwrap();
    for source in [file, folder.clone()] {
        let message = refusal(source);
        assert!(message.contains("a=b") && message.contains("not a shared library"), "{message}");
    }
    assert!(refusal(folder.join("missing")).contains("missing"));
}

#[test]
fn a_bare_name_is_not_sought_among_the_system_libraries() {
    let error = fs::metadata("libm.so.6").unwrap_err();
    assert_eq!(refusal("libm.so.6".into()), format!("cannot load plugin libm.so.6: {error}"));
}

#[test]
fn absolute_sources_keep_the_name() {
    let full = std::env::current_dir().unwrap().join("lib.so");
    assert_eq!(absolute(Path::new("lib.so")), full);
    assert_eq!(absolute(Path::new("rlw=lib.so")), Path::new(&format!("rlw={}", full.display())));
}
