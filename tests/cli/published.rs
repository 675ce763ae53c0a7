//! The built-ins that use sets, networks and failures, against their known answers; and two puzzles.

use crate::compound::assert_all_hold;
use crate::harness::{Folder, pairs};

/// The built-ins that are tested here.
pub const PROTOCOLS: [&str; 8] = [
    "early-stopping",
    "reliable-broadcast",
    "dwork-moses",
    "opt0",
    "omission-agreement",
    "heartbeat",
    "prisoners",
    "sum-product",
];

#[test]
fn the_known_answers_are_verified() {
    for (flags, claims) in [
        ("dwork-moses --agents 3 --param t=2", 1),
        ("dwork-moses --agents 4 --param t=2", 1),
        ("opt0 --agents 4 --param t=2", 2),
        (
            "omission-agreement --agents 4 --param t=2 --semantics clock",
            2,
        ),
        ("early-stopping --agents 2..4 --param t=0..3", 1),
        ("early-stopping --agents 5 --param t=3 --semantics clock", 1),
        ("reliable-broadcast --agents 3..4 --param t=0..1", 2),
        ("heartbeat --param d=3 --semantics clock", 1),
        ("prisoners --agents 4", 1),
        ("sum-product", 3),
    ] {
        let json = Folder::new().json(0, &format!("verify --protocol {flags}"));
        let verdicts = pairs(&json["claims"], "name", "verdict");
        let confirmed = verdicts
            .iter()
            .filter(|verdict| verdict.ends_with(": equivalent"));
        assert_eq!(confirmed.count(), claims, "{flags}: {verdicts:?}");
    }
}

#[test]
fn the_specifications_are_met() {
    for protocol in PROTOCOLS {
        let verdicts = Folder::new().verdicts(&format!("--protocol {protocol}"));
        assert!(
            !verdicts.is_empty() && verdicts.iter().all(|verdict| verdict.contains(": holds")),
            "{verdicts:?}"
        );
    }
}

#[test]
fn small_sizes_agree_with_the_definition() {
    for flags in [
        "dwork-moses --agents 3",
        "opt0 --agents 3 --horizon 2",
        "omission-agreement --agents 2",
        "early-stopping --agents 3 --param t=1",
        "reliable-broadcast --agents 2 --param t=0 --horizon 2",
        "heartbeat --horizon 4",
        "prisoners --horizon 4",
        "sum-product --param limit=20",
    ] {
        Folder::new().assert_agrees_with_the_definition(&format!("--protocol {flags}"));
    }
}

#[test]
fn cheryls_birthday_is_found() {
    assert_all_hold(
        "horizon 3; var date: {month: 5..8, day: 14..19} = any;
        def on(m in 5..8, days in set of 14..19) = date.month == m and date.day in days;
        initially on(5, {15, 16, 19}) or on(6, {17, 18}) or on(7, {14, 16}) or on(8, {14, 15, 17});
        agent albert { observes date.month; }
        agent bernard { observes date.day; }
        environment {
            if time == 0 { announce not Kw[albert](date) and K[albert](not Kw[bernard](date)); }
            if time == 1 { announce Kw[bernard](date); }
            if time == 2 { announce Kw[albert](date); }
        }
        spec answer: date == {month: 7, day: 16} and M[albert](date.day == 14);",
    );
}

#[test]
fn five_hands_tell_the_russian_cards_to_one_player_only() {
    assert_all_hold(
        "horizon 1; type Card = 0..6; var a: set of Card = any; var b: set of Card = any; def c = Card - a - b;
        initially |a| == 3 and |b| == 3 and a * b == {};
        agent anne { observes a; } agent bill { observes b; } agent cath { observes c; }
        environment { announce a in {{0, 1, 2}, {0, 3, 4}, {0, 5, 6}, {1, 3, 5}, {2, 4, 6}}; }
        def isDealt = a == {0, 1, 2} and c == {6};
        spec told: isDealt => not Kw[bill](a) and X(Kw[bill](a));
        spec secret: isDealt => X(forall(k in a + b: not Kw[cath](k in a)));",
    );
}
