import pandas as pd
import pytest

from hjortglad.mixtures import catalogue
from hjortglad.reproduction import tables
from hjortglad.reproduction.claims import expansions, fifteen_cases, neighbourhoods
from hjortglad.reproduction.claims.claim import FAILS, HOLDS, QUALIFIED
from tests.project import ROOT


@pytest.fixture(scope="module")
def claims():
    return [c for part in (fifteen_cases, neighbourhoods, expansions) for c in part.claims()]


@pytest.mark.parametrize(
    ("topic", "value", "verdict"),
    [
        ("12 of 15", "12 wins", HOLDS),
        ("14 of 15", "14 wins", HOLDS),
        ("two estimators differ by", "0.62877", HOLDS),
        ("R_trad runs", "120898 (case 11)", QUALIFIED),
        ("wins only slightly", "2.8%", QUALIFIED),
        ("wins only slightly", "1.356", QUALIFIED),
        ("14% above", "29%", QUALIFIED),
        ("log-derivative", "x = 2", FAILS),
        ("order 1/n²", "1.125", FAILS),
    ],
)
def test_findings_of_an_independent_calculation(claims, topic, value, verdict):
    (claim,) = (claim for claim in claims if topic in claim.claim)
    assert value in claim.computed
    assert claim.verdict == verdict


def test_the_committed_table_holds_these_claims(claims):
    committed = pd.read_csv(ROOT / "results/claims.csv").itertuples(index=False, name=None)
    assert set(claims) < set(committed)


def test_a_verdict_follows_the_computation(monkeypatch):
    monkeypatch.setattr(tables, "marron_wand", lambda case: catalogue.marron_wand(14))
    claim = next(claim for claim in fifteen_cases.claims() if "12 of 15" in claim.claim)
    assert claim.verdict == FAILS
