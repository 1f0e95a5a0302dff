//! A case file, then after a zero byte one `KEY=VALUE` change.

#![no_main]

use undular_io::case::Document;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    let Ok(mut document) = Document::parse("case", parts.next().unwrap_or_default()) else { return };
    if let Some((key, value)) = String::from_utf8_lossy(parts.next().unwrap_or_default()).split_once('=') {
        let _ = document.set(key, value, "--set");
    }
    match document.case(&[("mu", 1.0)]) {
        Ok(case) => {
            assert!(case.output.times.is_sorted_by(|a, b| a < b) && case.output.times[0] > 0.0);
            // A result folder stores the case in this form.
            Document::parse("copy", document.table().to_string().as_bytes())
                .unwrap()
                .case(&[("mu", 1.0)])
                .unwrap();
        }
        Err(error) => assert!(!document.explain(&error).is_empty()),
    }
});
