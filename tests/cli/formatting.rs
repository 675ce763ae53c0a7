//! `fmt` on files.

use crate::harness::{Folder, assert_has, in_repository};

const UNTIDY: &str = "agent a{ // The only one.\nprogram{wait;}}";
const TIDY: &str = "agent a {    // The only one.\n    program { wait; }\n}\n";

#[test]
fn check_changes_nothing_and_fmt_leaves_nothing_to_change() {
    let folder = Folder::new();
    folder.write("a.kbp", UNTIDY).write("b.kbp", TIDY);
    assert_eq!(
        folder.exits(1, "fmt --check a.kbp b.kbp").stdout,
        "would format a.kbp\n"
    );
    assert_eq!(
        folder.json(1, "fmt --check a.kbp b.kbp")["changed"],
        serde_json::json!(["a.kbp"])
    );
    assert_eq!(folder.read("a.kbp"), UNTIDY);
    assert_eq!(folder.text("fmt a.kbp b.kbp"), "formatted a.kbp\n");
    assert_eq!(folder.read("a.kbp"), TIDY);
    assert_eq!(folder.text("fmt --check a.kbp b.kbp"), "");
}

#[test]
fn a_bad_file_is_left_alone_and_the_rest_are_done() {
    let folder = Folder::new();
    folder
        .write("bad.kbp", "agent a {  var }")
        .write("a.kbp", UNTIDY);
    let outcome = folder.exits(2, "fmt bad.kbp missing.kbp a.kbp");
    assert_has(&outcome.stderr, "bad.kbp:1:16");
    assert_has(&outcome.stderr, "cannot read missing.kbp");
    assert_eq!(folder.read("bad.kbp"), "agent a {  var }");
    assert_eq!(folder.read("a.kbp"), TIDY);
}

#[test]
fn the_built_ins_and_the_libraries_are_formatted() {
    let folder = Folder::new();
    for place in ["protocols", "protocols/library"] {
        let paths = std::fs::read_dir(in_repository(place))
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let models: Vec<_> = paths.filter(|path| path.is_file()).collect();
        let outcome = folder
            .command("fmt --check")
            .args(&models)
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&outcome.stdout), "");
        assert!(outcome.status.success() && !models.is_empty());
    }
}

#[test]
fn line_endings_are_kept() {
    let folder = Folder::new();
    folder
        .write("a.kbp", UNTIDY.replace('\n', "\r\n"))
        .text("fmt a.kbp");
    assert_eq!(folder.read("a.kbp"), TIDY.replace('\n', "\r\n"));
    folder.text("fmt --check a.kbp");
}

#[test]
#[cfg(unix)]
fn links_and_permissions_are_kept() {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    folder.write("a.kbp", UNTIDY);
    symlink("a.kbp", folder.path("link.kbp")).unwrap();
    set_permissions(folder.path("a.kbp"), Permissions::from_mode(0o444)).unwrap();
    assert_has(&folder.exits(2, "fmt link.kbp").stderr, "read-only");
    set_permissions(folder.path("a.kbp"), Permissions::from_mode(0o640)).unwrap();
    folder.text("fmt link.kbp");
    assert!(folder.path("link.kbp").is_symlink());
    assert_eq!(folder.read("a.kbp"), TIDY);
    assert_eq!(
        folder
            .path("a.kbp")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
}
