//! bzip2, xz and zstd. The bytes are what those three programs wrote.

use dcstore::ErrorKind;

use super::{read, titles};

/// Each kind with its extension, `title,date / Salt,1999`, and a further row `Dune,2000`.
const STREAMS: [(&str, &str, &str, &str); 3] = [
    (
        "bzip2",
        "bz2",
        "425a6839314159265359d832943a000009db8000100004202008002624040020003100d34d040641a60522989bd38a1ba62d\
         78bb9229c28486c194a1d0",
        "425a68393141592653598e2c5f320000035d800010000450000400020102002000310c08206d466f6501edc1772453850908\
         e2c5f320",
    ),
    (
        "xz",
        "xz",
        "fd377a585a000004e6d6b4460200210116000000742fe5a30100147469746c652c646174650a53616c742c313939390a0000\
         0000d68af9609c162a3c00012d152f0b716d1fb6f37d010000000004595a",
        "fd377a585a000004e6d6b4460200210116000000742fe5a301000944756e652c323030300a000000edd36cfb89a7db420001\
         220a151ae1671fb6f37d010000000004595a",
    ),
    (
        "zstd",
        "zst",
        "28b52ffd0458a900007469746c652c646174650a53616c742c313939390a8b4ac1f3",
        "28b52ffd045851000044756e652c323030300a64ae2a78",
    ),
];

fn bytes(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

#[test]
fn each_kind_is_read_through_all_its_streams() {
    for (_, extension, first, second) in STREAMS {
        for name in [format!("a.csv.{extension}"), "a".into()] {
            assert_eq!(titles(&read(&name, [bytes(first), bytes(second)].concat()).clean()), ["Salt", "Dune"]);
        }
    }
    let skippable = b"\x50\x2A\x4D\x18\x02\0\0\0ab".to_vec();
    assert_eq!(titles(&read("a", [skippable, bytes(STREAMS[2].2)].concat()).clean()), ["Salt"]);
}

#[test]
fn a_stream_that_is_cut_or_changed_is_an_error() {
    for (kind, _, hex, _) in STREAMS {
        let mut whole = bytes(hex);
        for length in 8..whole.len() {
            read("a", &whole[..length]).refused(&format!("the {kind} data is damaged or cut short"));
        }
        let middle = whole.len() / 2;
        whole[middle] ^= 1;
        read("a", whole).refused(&format!("the {kind} data is damaged"));
    }
}

#[test]
fn a_window_past_the_limit_is_refused() {
    // zstd --long=30, and xz with a dictionary of 192 MiB.
    for hex in [
        "28b52ffd04a0a900007469746c652c646174650a53616c742c313939390a8b4ac1f3",
        "fd377a585a000004e6d6b446020021011f000000fe60edde0100147469746c652c646174650a53616c742c313939390a0000\
         0000d68af9609c162a3c00012d152f0b716d1fb6f37d010000000004595a",
    ] {
        assert_eq!(read("a", bytes(hex)).refused("the window of the compression").kind(), ErrorKind::Limit);
    }
}

#[test]
#[ignore = "unpacks 64 MiB, which is slow in a debug build"]
fn expansion_is_limited() {
    // 70,000,000 line feeds.
    let hex = "425a68393141592653592b71bb71015f8e400080100008200030804d4642a025a90a8097314159265359d5c7946400b89840\
         04801000200008200030cc0529a60a2153621442a78bb9229c28484192714300";
    read("a.nt.bz2", bytes(hex)).refused("the expansion of the archive");
}
