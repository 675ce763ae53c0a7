//! Runs the manual. A block fenced as `kbp NAME` or `ron NAME` is saved as that file, and each
//! `$ kbp-synth` line in a `console` block must print what follows it. A line `...` skips the rest.
//! With `KBP_BLESS=1` the pages are rewritten with what is printed now.

use crate::harness::{Folder, in_repository, repository_text};

fn transcript(folder: &Folder, block: &str) -> String {
    let session = format!("\n{block}");
    let replay = |exchange: &str| {
        let (line, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let outcome = folder.run(
            line.strip_prefix("kbp-synth")
                .expect("only kbp-synth runs in a console block"),
        );
        let printed = outcome.stdout + &outcome.stderr;
        let shown = match expected.lines().position(|line| line == "...") {
            Some(kept) => printed
                .lines()
                .take(kept)
                .chain(["..."])
                .map(|line| format!("{line}\n"))
                .collect(),
            None => printed,
        };
        format!("$ {line}\n{shown}")
    };
    session.split("\n$ ").skip(1).map(replay).collect()
}

/// The page as it should be, and how many commands it ran.
fn refreshed(page: &str) -> (String, usize) {
    let (folder, mut commands) = (Folder::new(), 0);
    let piece = |(at, piece): (usize, &str)| {
        let (fence, block) = piece
            .split_once('\n')
            .filter(|_| at % 2 == 1)
            .unwrap_or_default();
        if let Some(("kbp" | "ron", name)) = fence.split_once(' ') {
            folder.write(name, block);
        } else if fence == "console" {
            commands += block.matches("$ kbp-synth").count();
            return format!("console\n{}", transcript(&folder, block));
        }
        piece.to_owned()
    };
    (
        page.split("```")
            .enumerate()
            .map(piece)
            .collect::<Vec<_>>()
            .join("```"),
        commands,
    )
}

fn pages() -> Vec<String> {
    let mut pages = vec!["README.md".to_owned()];
    for folder in ["docs", "docs/internals"] {
        for entry in std::fs::read_dir(in_repository(folder)).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            if name.ends_with(".md") {
                pages.push(format!("{folder}/{name}"));
            }
        }
    }
    pages
}

#[test]
fn the_commands_in_the_manual_print_what_it_says() {
    for path in pages() {
        let page = repository_text(&path);
        let (current, commands) = refreshed(&page);
        assert!(path != "docs/tutorial.md" || commands >= 6);
        if std::env::var_os("KBP_BLESS").is_some() {
            std::fs::write(in_repository(&path), &current).unwrap();
        } else {
            assert!(
                current == page,
                "{path} is out of date; run the tests with KBP_BLESS=1 and read the change"
            );
        }
    }
}

/// The text outside fenced blocks.
fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

/// Where the links and pictures of a page lead, other than to the web.
fn links(page: &str) -> Vec<String> {
    let text: String = prose(page).split('`').step_by(2).collect();
    let targets = text
        .split("](")
        .skip(1)
        .filter_map(|rest| rest.split(')').next());
    targets
        .filter(|target| !target.contains("://"))
        .map(str::to_owned)
        .collect()
}

/// The anchors that GitHub gives to the headings of a page.
fn anchors(page: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let title = heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-");
        title
            .chars()
            .filter(|&c| c.is_alphanumeric() || c == '-' || c == '_')
            .collect()
    };
    prose(page)
        .lines()
        .filter(|line| line.starts_with('#'))
        .map(anchor)
        .collect()
}

/// Whether a link on the page at `path` leads to a file, and to a heading in it if it names one.
fn resolves(path: &str, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let page = in_repository(path);
    let target = if file.is_empty() {
        page
    } else {
        page.with_file_name(file)
    };
    if anchor.is_empty() {
        return target.exists();
    }
    std::fs::read_to_string(target)
        .is_ok_and(|text| anchors(&text).iter().any(|known| known == anchor))
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = Vec::new();
    for path in pages() {
        for link in links(&repository_text(&path)) {
            if !resolves(&path, &link) {
                broken.push(format!("{path} links to {link}"));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn a_missing_file_or_heading_is_a_broken_link() {
    assert_eq!(
        links("`K[a](x)` and [`a`](b.md#c), [d](https://example.org)"),
        ["b.md#c"]
    );
    assert!(resolves("docs/tutorial.md", "../README.md#manual"));
    assert!(resolves("README.md", "#manual"));
    assert!(!resolves("docs/tutorial.md", "README.md"));
    assert!(!resolves(
        "docs/tutorial.md",
        "../README.md#no-such-heading"
    ));
    assert!(!resolves("docs/tutorial.md", "#manual"));
}

#[test]
fn every_page_is_listed_in_the_readme() {
    let listed = links(&repository_text("README.md"));
    for path in pages() {
        assert!(
            path == "README.md" || listed.contains(&path),
            "{path} is not listed"
        );
    }
}
