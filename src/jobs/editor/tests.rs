//! Each service on a small model. In a probe, `|` marks the cursor.

use super::{Document, EditorPredicates};
use crate::base::error::{Error, Source};
use crate::jobs::job::Job;
use crate::jobs::load::{self, BUILT_INS};
use crate::language::checker::Settings;

const BASE: &str = "agents n = 3;
type Vote = {no, yes};

// Who is muddy.
var muddy[p]: bool = any;    // set once
var secret: bool = any;
agent p[i in 1..n] {
    var vote: Vote = any;
    receives news: bool from c;
    observes muddy[others];
    program { if [sure: K[i](vote == yes)] { wait; } }
}
";

const MODEL: &str = "extends \"base\";
def some = exists(j in p: muddy[j]) and forall(j in p where muddy[j]: p[j].vote == no);
def idle = true;
agent c {
    var vote: 0..n = 0;
    observes secret, muddy[1];
    program {
        send news(secret) to all;
        for k in 1..2 { vote := k; }
        if [told: K[c](secret)] and false { vote := if [never: K[c](some)] then 1 else 0; }
    }
}
";

fn document(text: &str) -> Document {
    Document::new(
        Source::new("m.kbp", text),
        Settings::default(),
        |_, name| match name.text.as_str() {
            "base" => Ok(Source::new("base.kbp", BASE)),
            "broken" => Ok(Source::new("broken.kbp", "\nvar x: bool;")),
            _ => Err(Error::input("there is no such file").at(&name.span)),
        },
    )
}

fn cursor(text: &str, probe: &str) -> usize {
    text.find(&probe.replace('|', "")).unwrap() + probe.find('|').unwrap()
}

#[test]
fn a_library_gives_its_names_to_the_model_and_is_no_mistake_itself() {
    let open = |text: &str| {
        Document::new(
            Source::new("m.kbp", text),
            Settings::default(),
            load::find_base,
        )
    };
    let text = "use crashes(p, 1) as bad; agent p[i in 1..2] { } spec s: bad_live != {};";
    let declared = open(text).definition(cursor(text, "bad_l|ive")).unwrap();
    assert_eq!(
        (&*declared.source.name, &*declared.text()),
        ("library/crashes.kbp", "live")
    );
    assert_eq!(
        open(text)
            .definition(cursor(text, "cra|shes"))
            .unwrap()
            .source
            .name,
        "library/crashes.kbp"
    );
    assert!(open(&declared.source.text).problems().is_empty());
    assert_eq!(open("library(family p); var x: bool;").problems().len(), 1);
}

#[test]
fn a_set_and_a_record_are_described_by_their_own_types() {
    let text = "var seen: set of 0..2 = {}; var note: {ok: bool, size: 0..1} = any; agent a { observes seen; }";
    let told = |probe| {
        document(text)
            .hover(cursor(text, probe), &EditorPredicates::default())
            .unwrap()
            .paragraphs
    };
    assert_eq!(told("s|een"), ["Type: set of 0..2.", "Observed by a."]);
    assert_eq!(
        told("n|ote"),
        [
            "Type of note.ok: bool.",
            "Type of note.size: 0..1.",
            "No agent observes it."
        ]
    );
}

#[test]
fn a_name_leads_to_its_declaration() {
    let document = document(MODEL);
    let declared = |probe| {
        let span = document.definition(cursor(MODEL, probe))?;
        let rest = &span.source.text[span.start..];
        Some(format!("{}: {}", span.source.name, &rest[..12]))
    };
    assert_eq!(declared("|vote := k").unwrap(), "m.kbp: vote: 0..n =");
    assert_eq!(declared("p[j].vo|te").unwrap(), "base.kbp: vote: Vote =");
    assert_eq!(declared("send news|").unwrap(), "base.kbp: news: bool f");
    assert_eq!(declared("== |no").unwrap(), "base.kbp: no, yes};\n\n/");
    assert_eq!(declared("p: muddy[|j]").unwrap(), "m.kbp: j in p: mudd");
    assert_eq!(declared("p[|j].vote").unwrap(), "m.kbp: j in p where");
    assert_eq!(declared("\"ba|se\"").unwrap(), "base.kbp: agents n = 3");
    assert_eq!(declared("pro|gram"), None);
}

#[test]
fn hover_gives_the_type_and_the_observers() {
    let document = document(MODEL);
    let hover = |probe| {
        let hover = document
            .hover(cursor(MODEL, probe), &EditorPredicates::default())
            .unwrap();
        format!("{} / {}", hover.code, hover.paragraphs.join(" / "))
    };
    assert_eq!(
        hover("|muddy[1]"),
        "var muddy[p]: bool = any; / Who is muddy.\nset once / Type: bool, for each of p. / \
         Observed by every member of p, all but its own; c in part (c sees muddy[1])."
    );
    assert_eq!(
        hover("p[j].|vote"),
        "var vote: Vote = any; / Type: {no, yes}, for each of p. / Observed by every member of p, its own only."
    );
    assert_eq!(
        hover("|vote := k"),
        "var vote: 0..n = 0; / Type: 0..3. / Observed by c."
    );
    assert_eq!(hover("0..|n"), "agents n = 3; / Here it is 3.");
    assert_eq!(hover(":= |k"), "k in 1..2 / ");
}

#[test]
fn completion_works_in_a_statement_that_is_not_finished() {
    let offered = |typed: &str| {
        let text = MODEL.replace("vote := k;", &typed.replace('|', ""));
        let document = document(&text);
        let completions = document.completions(cursor(&text, &format!("2 {{ {typed}")));
        let names = completions
            .symbols
            .iter()
            .map(|symbol| symbol.name.text.clone());
        (
            names.collect::<Vec<_>>().join(" "),
            completions.words.contains(&"exists"),
        )
    };
    assert_eq!(
        offered("vote := p[k + 1].|"),
        ("vote news".to_owned(), false)
    );
    assert_eq!(offered("send n|"), ("news".to_owned(), false));
    assert_eq!(
        offered("vote := se|"),
        (
            "k some idle c vote n Vote no yes muddy secret p".to_owned(),
            true
        )
    );
    assert_eq!(offered("/* vo| */"), (String::new(), false));
}

#[test]
fn problems_are_shown_in_the_file_itself() {
    let shown = |text: &str| {
        let problems = document(text).problems();
        problems
            .iter()
            .map(|it| {
                format!(
                    "{:?} {}: {}",
                    it.severity,
                    &text[it.range.clone()],
                    it.message
                )
            })
            .collect::<Vec<_>>()
    };
    assert_eq!(shown(MODEL), ["Warning idle: `idle` is never used"]);
    assert_eq!(
        shown(&MODEL.replace("news(secret)", "news(secrt)")),
        ["Error secrt: unknown name `secrt`\nhelp: did you mean `secret`?"]
    );
    assert_eq!(
        shown("extends \"lost\";"),
        ["Error \"lost\": there is no such file"]
    );
    assert!(
        shown("extends \"broken\";")[0].starts_with("Error \"broken\": broken.kbp:2: expected `=`")
    );
}

#[test]
fn each_predicate_follows_its_test() {
    let predicates = document(MODEL).predicates(&Job::default(), |_| String::new());
    let hints = predicates
        .hints
        .iter()
        .map(|hint| (hint.offset, hint.text.as_str()));
    let expected = [
        (cursor(MODEL, "\"base\"|"), "sure <=> vote == yes"),
        (cursor(MODEL, "(secret)]|"), "<=> secret"),
    ];
    assert_eq!(hints.collect::<Vec<_>>(), expected);
    let [unreached] = &predicates.problems[..] else {
        panic!("{predicates:?}")
    };
    assert_eq!(&MODEL[unreached.range.clone()], "[never: K[c](some)]");
}

#[test]
fn the_outline_lists_what_the_file_declares() {
    let document = document(MODEL);
    let outline = document
        .outline()
        .map(|symbol| (symbol.agent.as_deref(), symbol.name.text.as_str()));
    let inside = Some("c");
    let expected = [
        (None, "some"),
        (None, "idle"),
        (None, "c"),
        (inside, "vote"),
        (inside, "told"),
        (inside, "never"),
    ];
    assert_eq!(outline.collect::<Vec<_>>(), expected);
}

#[test]
fn every_service_bears_a_file_that_is_half_typed() {
    let whole = MODEL.replace("true", "¬ /* é */ ⊥");
    for text in whole.char_indices().map(|(end, _)| &whole[..end]) {
        let document = document(text);
        assert!(
            document
                .problems()
                .iter()
                .all(|problem| text.get(problem.range.clone()).is_some())
        );
        assert!(
            document
                .outline()
                .all(|symbol| symbol.extent.contains(&symbol.name.span.start))
        );
        for offset in text
            .char_indices()
            .map(|(offset, _)| offset)
            .chain([text.len()])
            .rev()
            .take(12)
        {
            let is_described = document
                .hover(offset, &EditorPredicates::default())
                .is_some();
            assert!(!is_described || document.definition(offset).is_some());
            document.completions(offset);
        }
    }
}

#[test]
fn the_built_ins_draw_no_warning() {
    for built_in in BUILT_INS {
        let source = Source::new(built_in.name, built_in.text);
        let problems = Document::new(source, Settings::default(), load::find_base).problems();
        assert!(problems.is_empty(), "{}: {problems:?}", built_in.name);
    }
}
