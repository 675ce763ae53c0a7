//! `report`: what the page holds, what it must never hold, and its keys in a real browser.

use std::process::Command;

use kbp_synth::log::{Entry, Step};
use serde_json::json;

use crate::harness::{Folder, assert_has};

/// A folder with `log.ron`, made with these flags.
fn logged(flags: &str) -> Folder {
    let folder = Folder::new();
    folder.text(&format!("{flags} --log log.ron"));
    folder
}

fn page(flags: &str) -> String {
    logged(flags).text("report log.ron")
}

/// The page for the folder's log once `edit` has been at it.
fn edited(folder: &Folder, edit: impl FnOnce(String) -> String) -> String {
    folder
        .write("edited.ron", edit(folder.read("log.ron")))
        .text("report edited.ron")
}

/// Each stretch of `html` from `open` up to the next `close`.
fn parts<'a>(html: &'a str, open: &str, close: &str) -> Vec<&'a str> {
    html.split(open)
        .skip(1)
        .map(|rest| rest.split_once(close).unwrap().0)
        .collect()
}

fn charts(html: &str) -> Vec<&str> {
    parts(html, "<svg", "</svg>")
}

fn lifelines(chart: &str) -> Vec<&str> {
    let groups = parts(chart, "<g class=\"lifeline", "</title>");
    groups
        .into_iter()
        .map(|group| group.split_once("<title>").unwrap().1)
        .collect()
}

#[test]
fn each_test_stands_beside_its_predicate() {
    let html = page("-p 2pc-byz -n 4");
    let lines = parts(&html, "<div class=\"line tested\">", "\n");
    assert_eq!(lines.len(), 7);
    assert_has(lines[2], "<span class=\"number\">62</span>");
    assert_has(
        lines[2],
        "[cheating1: <span class=\"test\">K[i](cheating)</span>]",
    );
    assert_has(lines[2], "vote == no and decision == commit");
    assert_has(&html, "Exact for 4 agents, for all time.");
}

#[test]
fn a_test_is_marked_in_the_file_that_it_comes_from() {
    let html = page("-p 2pc-lossy -n 3");
    let files: Vec<_> = html.split("<div class=\"source\">").skip(1).collect();
    let marked: Vec<_> = files
        .iter()
        .map(|file| parts(file, "<span class=\"test\">", "</span>"))
        .collect();
    assert_eq!(
        marked[0],
        ["not K[i](K[c](informed(i)))", "K[i](K[c](informed(i)))"]
    );
    assert_eq!(marked[1], ["not K[c](informed(i))", "K[c](informed(i))"]);
}

#[test]
fn a_refuted_claim_has_its_run_and_twin() {
    let html = page("-p 2pc-byz -n 4");
    let claim = parts(
        &html,
        "<article class=\"card\" id=\"claim-3\">",
        "</article>",
    )[0];
    assert_has(
        claim,
        "table1-row3 <span class=\"badge bad\">too strong</span>",
    );
    let [run, twin] = charts(claim)[..] else {
        panic!("not two charts: {claim}")
    };
    assert_eq!(lifelines(run), ["environment", "c", "p[2]", "p[3]", "p[4]"]);
    assert_eq!(lifelines(run), lifelines(twin));
    let seen = |chart| parts(chart, "<g class=\"note seen\">", "</g>");
    assert_has(seen(run)[0], ">not trap<");
    assert_eq!(seen(run), seen(twin));
    assert_has(
        parts(run, "<g class=\"note differs\">", "</g>")[0],
        ">byzantine<",
    );
    assert_has(
        parts(twin, "<g class=\"note differs\">", "</g>")[0],
        ">not byzantine<",
    );
    assert_has(
        parts(run, "<g class=\"message differs\">", "</text>")[0],
        "decision(commit)",
    );
    assert_has(claim, "c.byzantine is false, not true");
}

#[test]
fn every_step_is_drawn_and_every_link_leads_somewhere() {
    let protocols = [
        "2pc-byz",
        "muddy-children",
        "robot",
        "dining-cryptographers",
        "floodset",
        "ring-election",
    ];
    for protocol in protocols {
        let folder = logged(&format!("-p {protocol}"));
        let (html, story) = (
            folder.text("report log.ron"),
            folder.json(0, "history log.ron"),
        );
        let history: Vec<Entry> = serde_json::from_value(story["history"].clone()).unwrap();
        let steps: Vec<&Step> = history
            .iter()
            .filter_map(|entry| {
                if let Entry::Step(step) = entry {
                    Some(step)
                } else {
                    None
                }
            })
            .collect();
        let mut frames = parts(&html, "<article class=\"card frame\"", "</article>");
        frames.retain(|frame| frame.contains("<svg"));
        assert_eq!(frames.len(), steps.len(), "{protocol}");
        for (frame, step) in frames.iter().zip(steps) {
            assert_has(
                frame,
                &format!("<h3>{} <span class=\"badge\">step {}<", step.at, step.step),
            );
            assert_has(
                frame,
                &format!("<g class=\"lifeline viewer\"><title>{}<", step.at.agent),
            );
        }
        for target in parts(&html, "href=\"", "\"") {
            assert_eq!(
                html.matches(&format!(" id=\"{}\"", &target[1..])).count(),
                1,
                "{protocol}: {target}"
            );
        }
    }
}

#[test]
fn a_repair_says_where_it_started_and_marks_what_each_step_adds() {
    let html = page("-p 2pc-byz -n 4 --guess 'cheating2=true'");
    assert_has(&html, "starting from the guess `cheating2`");
    assert_has(&html, ") <ins>and ");
}

#[test]
fn a_lost_message_ends_in_a_cross() {
    let html = page("-p bit-transmission");
    let lost = parts(&html, "<g class=\"message lost\">", "</text>");
    assert!(!lost.is_empty());
    for arrow in lost {
        assert!(
            arrow.contains("class=\"cross\"") && !arrow.contains("class=\"tip\""),
            "{arrow}"
        );
        assert!(arrow.ends_with(", lost"), "{arrow}");
    }
}

#[test]
fn a_forgotten_message_is_not_part_of_a_clock_view() {
    let folder = logged("-p 2pc-byz -n 3");
    let marks_start = |html: &str| {
        parts(html, "<g class=\"message seen\">", "</text>")
            .iter()
            .any(|a| a.ends_with(">start"))
    };
    assert!(marks_start(&folder.text("report log.ron")));
    assert!(!marks_start(
        &edited(&folder, |log| log.replace("PerfectRecall", "Clock"))
    ));
}

#[test]
fn the_page_refers_to_nothing_outside_and_is_the_same_each_time() {
    let folder = logged("-p 2pc-byz -n 3");
    let html = folder.text("report log.ron");
    assert_eq!(html, folder.text("report log.ron"));
    assert_has(
        &html,
        "content=\"default-src &#39;none&#39;; style-src &#39;sha256-",
    );
    for outside in [
        "://", "src=", "url(", "@import", "<link", "<img", "<iframe", "unsafe-", " style=",
    ] {
        assert!(!html.contains(outside), "{outside}");
    }
    assert!(
        parts(&html, "href=\"", "\"")
            .iter()
            .all(|target| target.starts_with('#'))
    );
    // Without the script, the buttons are all that is hidden.
    assert_eq!(
        parts(&html, "<main>", "</main>")[0]
            .matches(" hidden")
            .count(),
        1
    );
}

const HOSTILE: &str = "</script></svg><evil a='1'>&amp;";

#[test]
fn comments_stay_text() {
    let folder = Folder::new();
    let source = format!(
        "// {HOSTILE}\n/* é\n{HOSTILE} */\n{}",
        folder.text("list robot")
    );
    folder
        .write("mine.kbp", source)
        .text("-p mine.kbp --log log.ron");
    let html = folder.text("report log.ron");
    assert_eq!(
        html.matches("&lt;/script&gt;&lt;/svg&gt;&lt;evil a=&#39;1&#39;&gt;&amp;amp;")
            .count(),
        2
    );
    assert_has(
        &html,
        "<span class=\"test\">K[robot](position in 2..4)</span>",
    );
    assert!(!html.contains("<evil"));
}

#[test]
fn every_string_of_a_log_stays_text() {
    let html = edited(&logged("-p 2pc-byz -n 4"), |log| {
        let hidden = log.replace("\\\"", "");
        let poison = |(at, piece): (usize, &str)| match at % 2 {
            0 => piece.to_owned(),
            _ => format!("\"{HOSTILE}\\\" evil=\\\"{piece}\""),
        };
        hidden.split('"').enumerate().map(poison).collect()
    });
    assert!(!html.contains("<evil") && !html.contains("\" evil="));
    assert_eq!(html.matches("</script>").count(), 1);
    assert_eq!(html.matches("</svg>").count(), html.matches("<svg").count());
    assert_has(&html, "The model in this log cannot be built");
    assert!(charts(&html).len() > 9);
}

#[test]
fn odd_content_gives_a_page_of_bounded_size() {
    let folder = logged("-p 2pc-byz -n 4");
    let long = format!("\"{}\"", "界é, ".repeat(200));
    let edits = [
        ("time: 2", "time: 4294967295"),
        ("time: 5", "time: 4294967295"),
        ("time: 3", "time: 0"),
        ("agents: 4", "agents: 4294967295"),
        ("p[2..4]", "p[-2147483648..2147483647]"),
        ("p[2..4]", "p[1..4000]"),
        ("p[2..4]", "p[4..2]"),
        ("\"p[2]\"", "\"\""),
        ("\"c\"", "\"][.\""),
        ("\"start\"", &long),
        ("\"no\"", &long),
        ("\"// Figure 1\"", "\"/* \\n */ //\""),
    ];
    for (old, new) in edits {
        assert_has(&folder.read("log.ron"), old);
        let html = edited(&folder, |log| log.replace(old, new));
        assert!(
            html.ends_with("</html>\n") && html.len() < 400_000,
            "{new}: {} bytes",
            html.len()
        );
    }
}

#[test]
fn sixty_four_agents_fold_into_a_few_lifelines() {
    let html = page("-p 2pc-byz -n 64 --from-scratch");
    assert!(html.len() < 300_000, "{} bytes", html.len());
    let charts = charts(&html);
    assert!(
        charts
            .iter()
            .any(|chart| lifelines(chart) == ["environment", "c", "p[2]", "p[3..64]"])
    );
    assert!(
        charts.iter().any(|chart| chart.contains("openDecision(")),
        "no run is opened"
    );
    for chart in charts {
        assert!(lifelines(chart).len() <= 6, "{:?}", lifelines(chart));
        assert!(chart.matches("<g class=\"message").count() <= 24);
    }
}

#[test]
fn agents_that_all_differ_share_a_lifeline_that_says_so() {
    let chatter: String = (2..=64)
        .map(|i| format!("(from: \"p[{i}]\", to: \"p[2..64]\", message: \"id({i})\"),"))
        .collect();
    let html = edited(&logged("-p 2pc-byz -n 3"), |log| {
        log.replacen("sent: [", &format!("sent: [{chatter}"), 1)
    });
    let chart = charts(&html)
        .into_iter()
        .find(|chart| chart.contains("id("))
        .unwrap();
    assert_eq!(lifelines(chart).len(), 8);
    for remark in [" unlike<", " more arrows<", ", some<"] {
        assert_has(chart, remark);
    }
}

#[test]
fn a_long_run_is_drawn_by_its_start_and_end() {
    let ticks: String = (10..110)
        .map(|time| format!("(time: {time}, set: {{\"x\": \"{time}\"}}),"))
        .collect();
    let html = edited(&logged("-p robot"), |log| {
        log.replacen("ticks: [", &format!("ticks: [{ticks}"), 1)
    });
    let chart = charts(&html)[0];
    assert_eq!(chart.matches("class=\"rule\"").count(), 24);
    assert_has(chart, " times left out<");
    assert_has(chart, ">x = 109<");
}

#[test]
fn a_log_cut_short_is_never_called_exact() {
    let folder = logged("-p 2pc-byz -n 4");
    for cut in ["\nStep(", "\nSettled(", "\nResult(", "\nEnd("] {
        let html = edited(&folder, |log| log[..log.find(cut).unwrap() + 4].to_owned());
        assert!(
            !html
                .to_lowercase()
                .split("</style>")
                .nth(1)
                .unwrap()
                .contains("exact"),
            "{cut}"
        );
        for wanted in ["The log was cut short.", "4 agents", "horizon 7"] {
            assert_has(&html, wanted);
        }
        assert_eq!(
            html.contains("does not settle this test"),
            cut == "\nSettled("
        );
        assert_eq!(
            html.contains("<dt>Test</dt><dd><code>not K[c](informed(i))<"),
            cut != "\nStep("
        );
        assert_eq!(html.contains("so far: "), cut == "\nResult(");
    }
    let html = edited(&folder, |log| {
        log.replace(
            "status: Exact",
            "status: Incomplete, reason: \"time ran out\"",
        )
    });
    assert_has(&html, "The log is incomplete: time ran out.");
    assert!(!html.contains("Exact"));
}

#[test]
fn out_names_a_file_but_never_the_log() {
    let folder = logged("-p robot");
    let log = folder.read("log.ron");
    assert_eq!(
        folder.json(0, "report log.ron --out page.html"),
        json!({"out": "page.html"})
    );
    assert_eq!(folder.read("page.html"), folder.text("report log.ron"));
    assert_eq!(
        folder.json(0, "report log.ron"),
        json!({"out": null, "html": folder.read("page.html")})
    );
    assert_has(
        &folder.exits(2, "report log.ron --out ./log.ron").stderr,
        "will not overwrite",
    );
    if cfg!(unix) {
        std::fs::hard_link(folder.path("log.ron"), folder.path("alias")).unwrap();
        assert_has(
            &folder.exits(2, "report log.ron --out alias").stderr,
            "will not overwrite",
        );
    }
    assert_eq!(folder.read("log.ron"), log);
    assert_has(
        &folder.exits(2, "report log.ron --out no/page.html").stderr,
        "cannot write no/page.html",
    );
    assert_has(
        &folder.exits(2, "report missing.ron").stderr,
        "cannot read missing.ron",
    );
    assert_has(&folder.text("report --help"), "kbp-synth report logs/");
}

/// Presses keys, and after each notes the frames that are displayed and the one that has the focus.
const PRESS_KEYS: &str = r#"<script nonce="test">
const seen = ["ArrowRight", "j", "ArrowLeft", "]", "[", "k", "a", "a"].map((key) => {
  document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const shown = [...document.querySelectorAll(".frame")].filter((frame) => frame.offsetHeight > 0);
  return `${document.activeElement.id} ${shown.length}`;
});
document.body.dataset.seen = seen.join(", ");
</script><script>document.body.dataset.seen = "a stray script ran";</script></body>"#;

#[test]
#[ignore = "needs Chromium on PATH"]
fn keys_step_through_the_frames_in_a_browser() {
    let folder = logged("-p muddy-children");
    let html = folder.text("report log.ron");
    let scripted = html
        .replace("script-src ", "script-src 'nonce-test' ")
        .replace("</body>", PRESS_KEYS);
    folder.write("page.html", scripted);
    let is_root = Command::new("id")
        .arg("-u")
        .output()
        .is_ok_and(|id| id.stdout == b"0\n");
    let browse = |name| {
        Command::new(name)
            .args([
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-sync",
            ])
            .args([
                "--disable-background-networking",
                "--disable-component-update",
                "--dump-dom",
            ])
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!(
                "--user-data-dir={}",
                folder.path("profile").display()
            ))
            .arg(folder.path("page.html"))
            .output()
            .ok()
    };
    let output = ["chromium", "chromium-browser"]
        .into_iter()
        .find_map(browse)
        .expect("no Chromium on PATH");
    let (dom, frames) = (
        String::from_utf8(output.stdout).unwrap(),
        html.matches("card frame").count(),
    );
    assert_eq!(
        parts(&dom, "data-seen=\"", "\""),
        [format!(
            "step-2-1 1, step-2-2 1, step-2-1 1, step-3-1 1, step-2-1 1, step-1-1 1, step-1-1 {frames}, step-1-1 1"
        )]
    );
}
