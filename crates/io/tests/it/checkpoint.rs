use std::fs;
use std::io::{self, Write};

use proptest::prelude::*;
use undular_io::checkpoint::{self, Arrays};
use undular_io::{atomic, text};

use crate::seeded;

fn stored(header: &str, arrays: &Arrays) -> Vec<u8> {
    let dir = tempfile::tempdir().unwrap();
    checkpoint::write(&dir.path().join("checkpoint"), &header, arrays).unwrap();
    fs::read(dir.path().join("checkpoint")).unwrap()
}

#[test]
fn any_changed_or_missing_byte_is_noticed() {
    let bytes = stored("header", &Arrays::from([("u".into(), vec![1.0, 2.0])]));
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 2;
        let message = checkpoint::parse::<String>(&changed).unwrap_err().problem;
        assert_eq!(message.contains("newer undular"), (19..23).contains(&place));
        assert!(checkpoint::parse::<String>(&bytes[..place]).is_err());
    }
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("file");
    atomic::write(&path, |file| file.write_all(b"old")).unwrap();
    let failure =
        atomic::write(&path, |file| file.write_all(b"new").and(Err(io::ErrorKind::StorageFull.into())));
    assert_eq!(failure.unwrap_err().cause.kind(), io::ErrorKind::StorageFull);
    assert_eq!(text::read(&path, 3).unwrap(), b"old");
    assert!(text::read(&path, 2).unwrap_err().to_string().contains("limit"));
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 1);
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn every_bit_comes_back(
        header in "(?s).*",
        bits in proptest::collection::btree_map(".*", proptest::collection::vec(any::<u64>(), 0..6000), 0..4),
    ) {
        let arrays = bits.iter().map(|(name, bits)| (name.clone(), bits.iter().copied().map(f64::from_bits).collect()));
        let (read, arrays) = checkpoint::parse::<String>(&stored(&header, &arrays.collect())).unwrap();
        prop_assert_eq!(read, header);
        let read = arrays.into_iter().map(|(name, values)| (name, Vec::from_iter(values.into_iter().map(f64::to_bits))));
        prop_assert!(read.eq(bits));
    }
}
