"""The page in a browser: what it shows is what Python computes."""

import re
import shutil
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hjortglad as hg
from hjortglad.mixtures.catalogue import CASE_NAMES
from hjortglad.targets.explorer.curves import SAMPLE_SIZES, density_records
from hjortglad.targets.explorer.page import write_explorer
from tests.project import ROOT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="needs Chromium: apt-get install chromium"),
    pytest.mark.xdist_group("browser"),
]
COMMITTED = ROOT / "figures/explorer.html"
HOSTILE = '</script><img src=x onerror="alert(1)"> & {{data}} γ'
# Three digits, and the page's own rounding to those.
DIGITS = 6e-3


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def visit(browser):
    """Opens a view. At the end, the console is clean and nothing but the file was asked for."""
    page, messages, requests = browser.new_page(), [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda message: messages.append(str(message)))
    page.on("request", lambda request: requests.append(request.url))

    def go(path=COMMITTED, **view):
        page.goto(f"{path.as_uri()}#{urlencode(view)}")
        page.wait_for_selector("#error circle")
        if "density" in view:
            page.wait_for_function("name => density.value === name", arg=view["density"])
        return page

    yield go
    page.close()
    assert messages == []
    assert [url for url in requests if not re.match(r"file:.*explorer\.html(#|$)", url)] == []


def numbers(page):
    rows = page.eval_on_selector_all("tbody tr", "rows => rows.map(row => row.innerText)")
    words = {"infinite": np.inf, "none": np.nan}
    return np.array([[float(words.get(c, c)) for c in row.split("\t")[1:]] for row in rows]).T


def assert_shows(page, density, start, floor, n):
    h = float(page.evaluate("new URLSearchParams(location.hash.slice(1)).get('h')"))
    risks = hg.ExactRisk(density, start, floor=floor), hg.ExactRisk(density, "uniform")
    expected = [
        [r.squared_bias(h), r.integrated_variance(h, n), r.mise(h, n), *r.optimum(n)] for r in risks
    ]
    assert numbers(page) == pytest.approx(np.array(expected), rel=DIGITS, abs=1e-9, nan_ok=True)
    assert float(page.inner_text("#h-value")) == pytest.approx(h, rel=DIGITS)
    return h, expected[0][-1] / expected[1][-1]


def test_each_control_gives_pythons_numbers(visit):
    page, f = visit(), hg.marron_wand(2)
    page.focus("#h")
    page.keyboard.press("PageDown")
    _, ratio = assert_shows(page, f, "normal", False, 200)
    assert f"normal start wins: its MISE is {1 - ratio:.1%} lower" in page.inner_text("#verdict")
    for key in ("Tab", "ArrowLeft", "ArrowLeft", "Tab", "Enter"):  # n, and then the best h
        page.keyboard.press(key)
    h, _ = assert_shows(page, f, "normal", False, 100)
    assert h == pytest.approx(hg.optimal_bandwidth(f, 100).h, rel=1e-3)
    page.select_option("#density", "gamma(3)")
    page.select_option("#start", "log-normal")
    assert_shows(page, stats.gamma(3), "lognormal", False, 100)
    assert "infinite at every bandwidth" in page.inner_text("#verdict")
    page.check("#floor")
    assert_shows(page, stats.gamma(3), "lognormal", True, 100)
    before = numbers(page)
    page.reload()
    page.wait_for_selector("#error circle")
    assert numbers(page).tolist() == before.tolist()


def test_a_steep_rise_gives_no_false_minimum(visit):
    page = visit(density=f"#13 {CASE_NAMES[13]}", start="two normals", n=15)
    best = hg.ExactRisk(hg.marron_wand(13), "mixture", floor=False).optimum(15)
    assert numbers(page)[0, 3:] == pytest.approx(best, rel=0.01)


def test_the_minima_are_table_a2s(visit):
    table = pd.read_csv(ROOT / "tests/targets/replication/reference/table_a2.csv")
    page, found = visit(), []
    for case, rows in table.groupby("case"):
        visit(density=f"#{case} {CASE_NAMES[case]}", n=25)
        for n in rows["n"]:
            page.fill("#n", str(SAMPLE_SIZES.index(n)))
            found.append(numbers(page)[:, 3:].ravel())
    expected = table[["h_new", "mise_new", "h_trad", "mise_trad"]].to_numpy()
    last_digit = 10 ** (np.floor(np.log10(expected)) - 2)
    assert np.abs((found - expected) / last_digit).max() < 0.7


@pytest.mark.parametrize(("case", "h"), [(2, 0.47), (11, 0.035), (13, 0.03)])
def test_the_drawn_curves_are_the_exact_ones(visit, case, h):
    page, f = visit(density=f"#{case} {CASE_NAMES[case]}", h=h, n=50), hg.marron_wand(case)

    def points(selector):
        path = page.get_attribute(selector, "d")
        return np.array(re.findall(r"(-?[\d.]+) (-?[\d.]+)", path), float).T

    across, down = np.split(points("#estimate .truth"), 2, axis=1)[0]
    low, high = (f.means - 3.3 * f.sds).min(), (f.means + 3.3 * f.sds).max()
    x, bottom = low + (high - low) * across / across[-1], points("#estimate .truth")[1].max()
    unit, risk = (
        f.pdf(np.linspace(low, high, 20_001)).max() / (bottom - down.min()),
        hg.ExactRisk(f, floor=False),
    )
    mean = risk.mean(x, h)
    assert unit * (bottom - points("#estimate path.start:not(.band)")[1]) == pytest.approx(
        mean, abs=0.005
    )
    upper = unit * (bottom - points("#estimate .band.start")[1][: x.size])
    assert upper == pytest.approx(mean + 2 * np.sqrt(risk.variance(x, h, 50)), abs=0.012)
    for spike in f.means[f.sds < 0.02]:
        assert unit * (bottom - down[np.abs(x - spike).argmin()]) == pytest.approx(
            f.pdf(spike), abs=0.003
        )


def test_a_phone_needs_no_scrolling_sideways_and_a_wrong_address_does_no_harm(visit):
    page = visit(start="none", n="many", h=-1)
    page.set_viewport_size({"width": 340, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    assert page.inner_text("#n-value") == "200"
    assert COMMITTED.stat().st_size < 5e6


def test_a_users_density_is_computed_and_its_name_stays_text(visit, tmp_path):
    spec = {"weights": [0.3, 0.7], "means": [-50, 120], "sds": [60, 110]}
    pole = {"family": "gamma", "parameters": {"a": 0.3}}  # which has no finite MISE
    settings = {"mixtures": {HOSTILE: spec}, "densities": {"pole": pole}, "starts": ["gamma"]}
    records = [record for part in (15, 16) for record in density_records(settings, part, 17)]
    write_explorer(records, tmp_path / "explorer.html")
    page = visit(tmp_path / "explorer.html")
    assert page.inner_text("#density option") == HOSTILE
    page.click("#best-kernel")
    assert_shows(page, hg.NormalMixture(**spec), "normal", False, 200)
