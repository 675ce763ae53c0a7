//! Checks the search's parts against the reference, on random runs of one model with every kind of term.

use std::sync::Arc;

use itertools::Itertools;

use super::columns::{Example, ExampleTable, Space};
use super::combine::{Combiner, RowLabels};
use super::enumerate::{Enumeration, Literal, TermRequest};
use super::features::{Feature, FeatureWriter};
use super::grammar::{Grammar, Hints};
use super::tabulate::tabulate;
use crate::base::error::Source;
use crate::base::tuning::search::{PASSES, Pass};
use crate::engines::seam::{Point, Subject, View};
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Comparison, Expr, Site, Symmetry, TestId, Time, observe};
use crate::language::syntax;
use crate::reference::Run;

const MODEL: &str = "
agents n = 3; param d = 2; horizon 3;
type Slot = 1..d; type Mode = {idle, busy, down};
const price[0..2]: 0..9 = [4, 7, 2];
var mode: Mode = any; var level: -2..3 = any; var pick: 0..2 = any;
var hat[p]: bool = any; var load[Slot]: 0..3 = any; var ack[Slot][p]: bool = any;
agent p[i in 1..n] {
    var flag: bool = any;
    observes mode, level, pick, hat[others], load[*], ack[*][*];
    def heavy(s in Slot) = load[s] > 1 and not ack[s][i];
    program { while true { flag := [t: K[i](hat[i] xor (level * pick + 1) % d == 0)]; wait; } }
}
environment {
    mode := any; level := any; pick := any;
    for j in p { hat[j] := any; p[j].flag := any; for s in Slot { ack[s][j] := any; } }
    for s in Slot { load[s] := any; }
}";
const TEST: TestId = TestId(0);

/// Random runs in two worlds, each looked at by a random member at a random time.
struct Fixture {
    worlds: Vec<Checked>,
    grammar: Grammar,
    rows: Vec<(usize, Site, Run)>,
}

impl Fixture {
    fn new(rows: usize) -> Fixture {
        let source = Source::new("model", MODEL);
        let decls = Arc::new(syntax::parse_file(&source).0);
        let world = |agents: u32, d: &str| {
            let params = [("d".to_owned(), d.to_owned())].into();
            Checked::new(
                decls.clone(),
                vec![source.clone()],
                Settings {
                    agents: Some(agents),
                    params,
                    ..Settings::default()
                },
            )
        };
        let worlds = vec![world(3, "2").unwrap(), world(4, "3").unwrap()];
        let mut random = fastrand::Rng::with_seed(5);
        let row = |row: usize| {
            let model = &worlds[row % 2].model;
            let site = Site {
                time: Time(random.u32(..4)),
                test: TEST,
                indices: vec![random.i32(1..=3)],
            };
            let run = Run::follow(model, &|_| None, site.time, |pick| {
                *random.choice(&model[pick.choice].options).unwrap()
            });
            (row % 2, site, run)
        };
        let rows = (0..rows).map(row).collect();
        let subject = Subject::of_test(&worlds[0].model, TEST, Symmetry::None).of_any_test();
        let grammar = Grammar::new(
            worlds.iter().map(|world| world.model.clone()).collect(),
            subject,
            Hints::default(),
        );
        Fixture {
            worlds,
            grammar,
            rows,
        }
    }

    fn example(&self, (world, site, run): &(usize, Site, Run)) -> Example {
        let model = &self.worlds[*world].model;
        let cells: Arc<[_]> = model.observed_cells(model.tester(site)).into();
        let rows = site
            .time
            .history()
            .map(|time| {
                cells
                    .iter()
                    .map(|&cell| run.state(time).get(cell))
                    .collect()
            })
            .collect();
        Example {
            world: *world,
            point: Point::of_site(model, site),
            view: View { cells, rows },
        }
    }

    /// The value of a predicate on each row, by the reference, from its text read in that row's world.
    fn values(&self, text: &str) -> Vec<bool> {
        let read = |world: &Checked| world.predicate(TEST, None, &Source::new("", text));
        let predicates = self
            .worlds
            .iter()
            .map(|world| read(world).unwrap_or_else(|error| panic!("{error}")))
            .collect_vec();
        let value = |(world, site, run): &(usize, Site, Run)| {
            run.satisfies_at(&self.worlds[*world].model, &predicates[*world], site)
        };
        self.rows.iter().map(value).collect()
    }

    fn table(&self, text: &str) -> ExampleTable {
        let mut table = ExampleTable::new(self.grammar.worlds.clone(), Time(3));
        for (position, (row, label)) in self.rows.iter().zip(self.values(text)).enumerate() {
            assert_eq!(table.add(self.example(row), label), position);
        }
        table
    }

    fn terms<'a>(&'a self, table: &'a ExampleTable, pass: Pass) -> Enumeration<'a> {
        Enumeration::fill(
            &self.grammar,
            table,
            &TermRequest::new(pass, &Default::default()),
            &RowLabels::of(table).0,
        )
    }
}

#[test]
fn every_term_has_the_column_of_its_printed_text() {
    let fixture = Fixture::new(70);
    let table = fixture.table("false");
    let terms = fixture.terms(
        &table,
        Pass {
            number: 2,
            ..PASSES[1]
        },
    );
    let space = Space::of_rows(&table);
    let truths = terms.closed_truths().collect_vec();
    let mut texts = String::new();
    for (turn, &truth) in truths.iter().step_by(truths.len() / 900).enumerate() {
        let literal = Literal {
            truth,
            positive: turn % 2 == 0,
        };
        let expr = terms.literal_expr(literal);
        let text = fixture.grammar.text_of(&expr);
        let column = space
            .valid
            .on_which(&terms.truths[truth].bits, literal.positive);
        assert_eq!(
            space.truth(&expr, &space.valid).as_ref(),
            Some(&column),
            "{text}"
        );
        observe::check_predicate(fixture.grammar.model(), TEST, None, &expr).unwrap();
        // A `min` or `max` of nothing depends on the range of its body, which may differ between worlds.
        let is_by_range = expr
            .contains(&|part| matches!(part, Expr::Fold { filter, .. } if **filter != Expr::TRUE));
        let mut rows = fixture
            .values(&text)
            .into_iter()
            .enumerate()
            .step_by(1 + usize::from(is_by_range));
        assert!(rows.all(|(row, value)| column.has(row) == value), "{text}");
        texts += &text;
    }
    let words = [
        "forall(", "count(", "sum(", "once(", "prev^", "times(", " since ", "last(", "%",
        "in Slot", "price[",
    ];
    assert_eq!(
        words
            .iter()
            .filter(|word| !texts.contains(**word))
            .collect_vec(),
        Vec::<&&str>::new()
    );
}

#[test]
fn what_a_user_may_write_has_the_column_that_the_reference_gives_it() {
    let fixture = Fixture::new(70);
    let texts = [
        "let v = level in prev(once(level == v))",
        "(if flag then level else pick) in {-1, 2}",
        "forall(j != i: once(hat[j]) <=> hat[left(i)])",
        "max(s in Slot where ack[s][i]: load[s]) > abs(level) / 2",
        "last(price[pick] when mode == busy else level) > times(flag since mode == down)",
    ];
    for text in texts {
        let table = fixture.table(text);
        let expr = fixture.worlds[0]
            .predicate(TEST, None, &Source::new("", text))
            .unwrap();
        let space = Space::of_rows(&table);
        assert_eq!(
            space.truth(&expr, &space.valid),
            Some(table.truths.clone()),
            "{text}"
        );
    }
}

#[test]
fn a_read_of_what_is_not_observed_has_no_column() {
    let fixture = Fixture::new(20);
    let table = fixture.table("flag");
    let space = Space::of_rows(&table);
    for text in [
        "hat[i]",
        "exists(j in p: hat[j])",
        "flag and hat[i]",
        "load[pick] == 0",
    ] {
        let expr = fixture.worlds[0]
            .printed_predicate(TEST, &Source::new("", text))
            .unwrap();
        assert_eq!(space.truth(&expr, &space.valid), None, "{text}");
    }
}

#[test]
fn the_combiner_finds_formulas_of_each_shape() {
    let fixture = Fixture::new(250);
    let texts = [
        "flag or (mode == busy and level >= 2)",
        "(flag and mode == down) or (level == 0 and pick != 0)",
        "flag xor prev(flag) xor mode == idle",
        "level in {-2, 0, 3}",
        "count(j != i: hat[j]) >= d",
        "exists(s in Slot: heavy(s))",
        "once(flag and mode == busy and level > 0 and pick != 0)",
        "let v = level in prev(once(level == v))",
    ];
    for text in texts {
        let table = fixture.table(text);
        let terms = fixture.terms(&table, PASSES[1]);
        let goal = RowLabels::of(&table);
        let mut combiner = Combiner::new(&terms, Space::of_rows(&table).valid, PASSES[1].combining);
        let found = fixture.grammar.text_of(
            &combiner
                .solve(&goal, PASSES[1].ceiling)
                .unwrap()
                .expr(&terms),
        );
        assert_eq!(fixture.values(&found), fixture.values(text), "{found}");
        assert!(2 * found.len() <= 3 * text.len(), "{found}");
    }
}

#[test]
fn a_decision_table_agrees_with_any_labels() {
    let fixture = Fixture::new(400);
    let mut random = fastrand::Rng::with_seed(6);
    let place = |(world, site, _): &(usize, Site, Run)| (*world, site.clone());
    let rows = fixture.rows.iter().filter(|row| {
        place(row)
            == (
                0,
                Site {
                    time: Time(2),
                    test: TEST,
                    indices: vec![2],
                },
            )
    });
    let rows = rows.collect_vec();
    let examples = rows.iter().map(|row| fixture.example(row)).collect_vec();
    let labelled = examples
        .iter()
        .map(|example| (example.view.clone(), random.bool()))
        .collect_vec();
    let writer = FeatureWriter::new(&fixture.grammar, &examples[0].point, &examples[0].view);
    let features = Feature::all(&examples[0].view).collect_vec();
    let table = tabulate(&writer, &features, &labelled).ok().unwrap();
    assert!(
        rows.len() > 8
            && table.contains(&|part| matches!(
                part,
                Expr::Compare(Comparison::Eq, ..) | Expr::OneOf(..)
            ))
    );
    for ((_, site, run), (_, label)) in rows.iter().zip(&labelled) {
        assert_eq!(
            run.satisfies_at(fixture.grammar.model(), &table, site),
            *label
        );
    }
    assert!(tabulate(&writer, &[], &labelled).is_err());
}
