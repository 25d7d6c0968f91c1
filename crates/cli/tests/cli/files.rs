//! Files as people save them.

use std::process::Command;

use crate::{CRACKME, CRACKME_REPLIES, backsolve, has_tool};

#[test]
fn every_encoding_gives_the_same_replies() {
    let text = std::fs::read_to_string(CRACKME).unwrap() + &"; 🔑\n".repeat(3000);
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let variants: [Vec<u8>; 7] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        text.chars().map(|letter| u8::try_from(letter).unwrap_or(b'?')).collect(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
    ];
    for (number, bytes) in variants.iter().enumerate() {
        let run = backsolve(&[], bytes);
        assert_eq!((run.status, &*run.output), (0, CRACKME_REPLIES), "variant {number}");
    }
}

#[test]
fn compressed_files_may_be_joined_but_not_cut_short() {
    for tool in ["gzip", "xz", "zstd"].into_iter().filter(|tool| has_tool(tool, &["--version"])) {
        let packed = Command::new(tool).args(["-c", CRACKME]).output().unwrap().stdout;
        assert_eq!(backsolve(&[], &packed).output, CRACKME_REPLIES, "{tool}");

        let twice = backsolve(&[], packed.repeat(2)).output;
        assert_eq!(twice.lines().filter(|&line| line == "sat").count(), 2, "{tool}");

        let cut = backsolve(&[], &packed[..packed.len() / 2]);
        assert_eq!((cut.status, &*cut.output), (1, ""), "{tool}");
        assert!(
            cut.errors.contains(&format!("its {tool} data is damaged or cut short")),
            "{cut:?}"
        );
    }
}

#[test]
fn what_is_not_text_is_refused_by_name() {
    for (bytes, cause) in [
        (&b"\x7fELF\x02\x01"[..], "it is a program"),
        (b"\xff\xfe\0\0(\0\0\0", "UTF-32"),
        (b"\xff\xfe(\0e\0x", "the middle of a character"),
        (b"BZh91AY", "bzip2"),
        (b"\0\0\0\0\0", "not text"),
    ] {
        let run = backsolve(&[], bytes);
        assert!(run.status == 1 && run.errors.contains(cause), "{run:?}");
    }
}

#[test]
fn replies_can_go_to_a_file() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("replies");
    let script = format!(
        "(set-option :regular-output-channel \"{}\") (check-sat)
         (set-option :regular-output-channel \"stdout\") (echo \"back\")",
        path.display()
    );
    assert_eq!(backsolve(&[], script).output, "back\n");
    assert_eq!(std::fs::read_to_string(path).unwrap(), "sat\n");
}
