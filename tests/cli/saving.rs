//! No command that writes a file costs the user one: not its input, not a bystander, and not on a failure.

use crate::harness::{Folder, assert_has};

const UNTIDY: &str = "agent a{ // The only one.\nprogram{wait;}}";
const TIDY: &str = "agent a {    // The only one.\n    program { wait; }\n}\n";

fn names(folder: &Folder, inside: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path(inside)).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[track_caller]
fn assert_formats(before: &[u8], after: &[u8]) {
    let folder = Folder::new();
    folder.write("m.kbp", before).text("fmt m.kbp");
    let saved = std::fs::read(folder.path("m.kbp")).unwrap();
    assert_eq!(
        saved.escape_ascii().to_string(),
        after.escape_ascii().to_string()
    );
    folder.text("fmt --check m.kbp");
}

#[test]
fn fmt_keeps_the_bytes_of_a_comment() {
    let every_high_byte: Vec<u8> = (0x80..=0xff).collect();
    for comment in [
        &b"\xf1\xe5\xea\xf0\xe5\xf2"[..], // Windows-1251
        b"\xa4\xa0", // Code page 866, whose last letter is a space in Windows-1252
        b"\x94\xe9\x96\xa7\x95\x5c", // Shift JIS
        b"caf\xc3\xa9 \xff voil\xc3\xa0", // UTF-8 with a stray byte
        b"cut \xe2\x88",
        &every_high_byte,
    ] {
        for mark in ["", "\u{feff}"] {
            let before = [
                format!("{mark}agent a{{}}\nspec s:true∧true; // ").as_bytes(),
                comment,
            ]
            .concat();
            let after = [
                format!("{mark}agent a {{ }}\nspec s: true ∧ true;    // ").as_bytes(),
                comment,
                b"\n",
            ]
            .concat();
            assert_formats(&before, &after);
        }
    }
}

#[test]
fn fmt_keeps_utf16_with_its_line_ending() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for (mark, ending) in [
            ("\u{feff}", "\n"),
            ("\u{feff}", "\r\n"),
            ("", "\n"),
            ("", "\r"),
        ] {
            // One byte of `č` is that of a carriage return, and one of `上` that of a line feed.
            let saved = |text: &str| -> Vec<u8> {
                let text = format!(
                    "{mark}{}",
                    text.replace("only", "č上🙂").replace('\n', ending)
                );
                text.encode_utf16().flat_map(order).collect()
            };
            assert_formats(&saved(UNTIDY), &saved(TIDY));
        }
    }
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_hard_links_and_its_owner() {
    use std::os::unix::fs::{MetadataExt, chown};

    let folder = Folder::new();
    let padded = UNTIDY.replace("wait", &format!("{}wait", " ".repeat(200)));
    for untidy in [UNTIDY, &padded] {
        folder.write("a.kbp", untidy);
        std::fs::hard_link(folder.path("a.kbp"), folder.path("b.kbp")).unwrap();
        folder.text("fmt a.kbp");
        assert_eq!([folder.read("a.kbp"), folder.read("b.kbp")], [TIDY; 2]);
        std::fs::remove_file(folder.path("b.kbp")).unwrap();
    }
    assert_eq!(names(&folder, ""), ["a.kbp"]);

    // Only root can give a file away. For anyone else, the owner that must stay is themselves.
    let _ = chown(
        folder.write("a.kbp", UNTIDY).path("a.kbp"),
        Some(1234),
        Some(4321),
    );
    let identity = |name| {
        folder
            .path(name)
            .metadata()
            .map(|file| (file.uid(), file.gid(), file.mode()))
            .unwrap()
    };
    let before = identity("a.kbp");
    for line in ["fmt a.kbp", "export -p robot --to kbp --out a.kbp"] {
        folder.text(line);
        assert_eq!(identity("a.kbp"), before);
    }
    folder
        .write("usual", "")
        .text("export -p robot --to kbp --out new.kbp");
    assert_eq!(identity("new.kbp"), identity("usual"));
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_what_was_there() {
    let folder = Folder::new();
    folder.text("-p robot --log l.ron");
    folder.text("export -p 2pc-byz -n 2 --to dimacs --out proof");
    folder.write("m.kbp", format!("{UNTIDY} // {}", "long ".repeat(1_000)));
    folder.write("earlier", "mine").write("linked", "mine too");
    std::fs::hard_link(folder.path("linked"), folder.path("link")).unwrap();
    let everything = || {
        let in_proof = names(&folder, "proof")
            .into_iter()
            .map(|name| format!("proof/{name}"));
        let files = names(&folder, "")
            .into_iter()
            .filter(|name| name != "proof")
            .chain(in_proof);
        files
            .map(|name| (folder.read(&name), name))
            .collect::<Vec<_>>()
    };
    let before = everything();
    for line in [
        "fmt m.kbp",
        "export -p 2pc-byz -n 2 --to kbp --out earlier",
        "export -p 2pc-byz -n 2 --to kbp --out linked",
        "export -p 2pc-byz -n 2 --to kbp --out new",
        "export -p 2pc-byz -n 3 --to dimacs --out proof",
        "report l.ron --out earlier",
        "check -p robot --report earlier",
    ] {
        // No file may grow past one block, as on a disk that is nearly full.
        let outcome = folder.run_after("trap '' XFSZ; ulimit -f 1", line);
        assert_eq!(outcome.code, 2, "{line}");
        assert_has(&outcome.stderr, "cannot write");
        assert!(everything() == before, "{line}");
    }
}

#[test]
fn obligations_replace_only_an_earlier_export() {
    let export = "export -p 2pc-byz -n 2 --to dimacs --out .";
    for name in ["key.txt", "obligation-0002.cnf"] {
        let folder = Folder::new();
        assert_has(
            &folder.write(name, "mine").exits(2, export).stderr,
            "will not overwrite",
        );
        assert_eq!(
            (names(&folder, ""), folder.read(name)),
            (vec![name.to_owned()], "mine".to_owned())
        );
    }
    let folder = Folder::new();
    folder.text(export);
    folder.text(export);
    let annotated = folder.read("key.txt") + "All checked on Monday.\n";
    folder.write("key.txt", &annotated).exits(2, export);
    assert_eq!(folder.read("key.txt"), annotated);
}

#[cfg(unix)]
#[test]
fn no_output_replaces_a_file_of_the_model() {
    let folder = Folder::new();
    let files = [
        (
            "m.kbp",
            "extends \"base.kbp\"; use \"lib.kbp\"; spec s: true;",
        ),
        (
            "base.kbp",
            "horizon 1; agent a { var x: bool = any; program { if [t: K[a](x)] { } } }",
        ),
        ("lib.kbp", "library; def fine = true;"),
    ];
    for (name, text) in files {
        folder.write(name, text);
    }
    folder.text("-p m.kbp --log l.ron");
    for (name, text) in files {
        let [soft, hard] = ["soft", "hard"].map(|kind| format!("{name}.{kind}"));
        std::os::unix::fs::symlink(name, folder.path(&soft)).unwrap();
        std::fs::hard_link(folder.path(name), folder.path(&hard)).unwrap();
        for out in [name, &soft, &hard] {
            for command in [
                "report l.ron --out",
                "--resume l.ron --log",
                "-p m.kbp --log",
                "check -p m.kbp --report",
                "export -p m.kbp --to kbp --out",
            ] {
                assert_has(
                    &folder.exits(2, &format!("{command} {out}")).stderr,
                    "will not overwrite",
                );
            }
            // From another folder, the paths in the log lead nowhere.
            let elsewhere = Folder::new();
            let [log, out] = ["l.ron", out].map(|name| folder.path(name).display().to_string());
            elsewhere.exits(2, &format!("report '{log}' --out '{out}'"));
        }
        assert_eq!(folder.read(name), text);
    }
    assert_has(
        &folder.exits(2, "report l.ron --out l.ron").stderr,
        "which this run reads",
    );
}
