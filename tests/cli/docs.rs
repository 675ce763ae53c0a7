//! Runs the manual. A block fenced as `kbp NAME` or `ron NAME` is saved as that file, and each
//! `$ kbp-synth` line in a `console` block must print what follows it. A line `...` skips the rest.
//! With `KBP_BLESS=1` the pages are rewritten with what is printed now.

use crate::harness::{Folder, in_repository, repository_text};

fn transcript(folder: &Folder, block: &str) -> String {
    let session = format!("\n{block}");
    let replay = |exchange: &str| {
        let (line, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let outcome =
            folder.run(line.strip_prefix("kbp-synth").expect("only kbp-synth runs in a console block"));
        let printed = outcome.stdout + &outcome.stderr;
        let shown = match expected.lines().position(|line| line == "...") {
            Some(kept) => printed.lines().take(kept).chain(["..."]).map(|line| format!("{line}\n")).collect(),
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
        let (fence, block) = piece.split_once('\n').filter(|_| at % 2 == 1).unwrap_or_default();
        if let Some(("kbp" | "ron", name)) = fence.split_once(' ') {
            folder.write(name, block);
        } else if fence == "console" {
            commands += block.matches("$ kbp-synth").count();
            return format!("console\n{}", transcript(&folder, block));
        }
        piece.to_owned()
    };
    (page.split("```").enumerate().map(piece).collect::<Vec<_>>().join("```"), commands)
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

#[test]
fn every_link_leads_somewhere_and_every_page_is_listed() {
    for path in pages() {
        let (page, folder) = (repository_text(&path), in_repository(&path).with_file_name(""));
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets
            .filter(|target| [".md", ".png", ".kbp", ".ron", ".rs"].iter().any(|end| target.ends_with(end)))
        {
            assert!(folder.join(target).exists(), "{path} links to {target}");
        }
        assert!(
            path == "README.md" || repository_text("README.md").contains(&format!("({path})")),
            "{path} is not listed"
        );
    }
}
