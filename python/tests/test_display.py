import pickle
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import AGREE

import kbp_synth as kbp


def test_a_result_is_a_table_of_formulas() -> None:
    result = kbp.synthesise("muddy-children")
    cells = [cell.text for cell in ElementTree.fromstring(result._repr_html_()).iter("td")]
    assert cells[-2:] == [result.tests[0].formula, result.tests[0].predicate]


@pytest.mark.parametrize(
    ("protocol", "options"),
    [
        ("2pc-byz", {}),
        ("2pc-byz", {"agents": "all"}),
        ("floodset", {"agents": range(3, 5), "guess": {"decide": "time == 1"}}),
        ("robot", {"semantics": "clock", "guess": {"inside": "false"}}),
        ("termination-detection", {"agents": 2, "guess": {"done": "false"}}),
    ],
)
def test_a_refuted_claim_is_a_chart(protocol: str, options: dict) -> None:
    result = pickle.loads(pickle.dumps(kbp.verify(protocol, **options)))
    assert "<svg" in result._repr_html_()
    for claim in result.claims:
        assert ("<svg" in claim._repr_html_()) == bool(claim.refutations)


def test_the_runs_of_other_answers_are_charts() -> None:
    Path("agree.kbp").write_text(AGREE)
    assert "<svg" in kbp.check("2pc-byz", spec="1a")._repr_html_()
    assert "<svg" in kbp.solve("agree.kbp")._repr_html_()
    assert "<svg" in kbp.needs("robot")._repr_html_()
    assert "<svg" not in kbp.check("2pc-byz", spec="1b")._repr_html_()
    assert "<svg" not in kbp.check("2pc-byz", spec="1a", charts=False)._repr_html_()


def test_a_users_text_stays_text() -> None:
    model = Path("<u>.kbp")
    model.write_text("// <u>\n" + kbp.source("robot"))
    claim = r'(name: "</article><u>\"\\é", test: "inside", predicate: "sensor<0")'
    Path("claims.ron").write_text(f"(version: 1, claims: [{claim}])", "utf-8")
    judged = kbp.verify(model, candidates="claims.ron")
    assert "<svg" in judged._repr_html_()
    found = kbp.synthesise(model, log="log.ron")
    for shown in (judged, judged.claims[0], found, kbp.export(model, "kbp"), kbp.report("log.ron")):
        assert "<u>" not in shown._repr_html_()
        assert "lt;u&" in shown._repr_html_()
