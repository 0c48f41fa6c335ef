from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import hjortglad as hg
from hjortglad.plotting.style import render
from hjortglad.targets.cases import select_cases
from hjortglad.targets.replication.figures import bias_detail_figure, bias_figure, mise_ratio_figure
from hjortglad.targets.replication.tables import table_a2

AWKWARD = r"[a]_b & 5% $\nope{$ | <i>*#~^"
CASES = select_cases([3, 14], {AWKWARD: {"weights": [0.3, 0.7], "means": [0, 2], "sds": [1, 0.4]}})


def test_letters_that_the_default_font_lacks_draw_no_boxes(tmp_path):
    # The first is in STIX, which ships with matplotlib; the second is unassigned. A box would warn.
    spec = {"weights": [1], "means": [0], "sds": [1]}
    cases = select_cases([], {"σ Ⓐ \u0378": spec})
    assert bias_figure(cases).texts[0].get_text() == "σ Ⓐ [U+0378]"
    render(lambda: bias_figure(cases), tmp_path / "a.png", tmp_path / "a.pdf")
    render(lambda: mise_ratio_figure(table_a2(cases)), tmp_path / "b.png")


@pytest.mark.parametrize("count", [1, 4, 5, 15])
@pytest.mark.parametrize("draw", [bias_figure, bias_detail_figure])
def test_the_figure_has_two_filled_frames_per_case_and_one_legend(draw, count):
    figure = draw(select_cases(range(1, count + 1)))
    assert (len(figure.axes), len(figure.texts), len(figure.legends)) == (2 * count, count, 1)
    assert all(axes.has_data() for axes in figure.axes)


@pytest.mark.parametrize("case", range(1, 16))
def test_the_papers_figure_has_the_density_left_of_the_factors_over_its_whole_range(case):
    f = hg.marron_wand(case)
    density, factors = bias_figure(select_cases([case])).axes
    assert density.bbox.x1 < factors.bbox.x0
    assert density.get_xlim() == factors.get_xlim()
    assert np.diff(f.cdf(factors.get_xlim())) > 0.999
    for line, method in zip(factors.lines, ("trad", "new"), strict=True):
        assert line.get_ydata() == pytest.approx(f.bias_factor(line.get_xdata(), method))
    ratio = hg.difficulty(f, "new") / hg.difficulty(f, "trad")
    assert float(factors.texts[-1].get_text().split()[-1]) == pytest.approx(ratio, abs=5e-4)


@pytest.mark.parametrize("draw", [bias_figure, bias_detail_figure])
@pytest.mark.parametrize("others", [[], [11, 13, 14]])
def test_no_labels_collide_whatever_the_units(draw, others, tmp_path):
    units = {"heights": (0, 1), "tiny": (0, 1e-9), "huge, with a rather long name": (0, 1e7)}
    units |= {"far off": (1e6, 1e-2)}
    mixtures = {
        name: {
            "weights": [0.4, 0.6],
            "means": [shift + 45 * k, shift + 68 * k],
            "sds": [8 * k, 11 * k],
        }
        for name, (shift, k) in list(units.items())[: 1 + len(others)]
    }
    drawn = []
    render(
        lambda: drawn.append(draw(select_cases(others, mixtures))) or drawn[0], tmp_path / "a.png"
    )
    FigureCanvasAgg(drawn[0]).draw()
    texts = [text for text in drawn[0].findobj(Text) if text.get_text() and text.get_visible()]
    boxes = [(text.get_text(), text.get_window_extent().padded(-1)) for text in texts]
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert all(drawn[0].bbox.contains(*corner) for _, box in boxes for corner in box.corners())
    assert all(len(axes.get_xticks()) and len(axes.get_yticks()) > 1 for axes in drawn[0].axes)


@pytest.mark.parametrize("case", range(1, 16))
def test_each_close_up_resolves_its_curves_marks_their_range_and_gives_the_ratio(case):
    f = hg.marron_wand(case)
    density, factors = bias_detail_figure(select_cases([case])).axes
    x, y = factors.lines[0].get_data()
    assert list(density.lines[0].get_xdata()) == [x[0], x[-1]]
    deepest = np.interp(np.linspace(x[0], x[-1], 1000), x, y) < y.min() / 2
    assert deepest.mean() > 0.04
    printed = float(factors.texts[0].get_text().split()[-1])
    ratio = hg.difficulty(f, "new") / hg.difficulty(f, "trad")
    assert printed == pytest.approx(ratio, abs=5e-4)
    assert (printed < 1, printed > 1) == (ratio < 1, ratio > 1)


@pytest.mark.parametrize("case", [11, 13, 14, 15])
def test_spikes_are_drawn_at_full_height(case):
    axes = bias_figure(select_cases([case])).axes[1]
    solid, dotted = axes.lines
    truth = hg.marron_wand(case).second_derivative(np.linspace(-3, 3, 100_001))
    assert solid.get_ydata().min() == pytest.approx(truth.min(), rel=2e-3)
    assert solid.get_ydata().max() == pytest.approx(truth.max(), rel=5e-3)
    assert axes.get_ylim()[0] < truth.min()
    assert (solid.is_dashed(), dotted.is_dashed()) == (False, True)


@pytest.mark.parametrize(
    "draw", [lambda: bias_figure(CASES), lambda: mise_ratio_figure(table_a2(CASES))]
)
def test_figures_take_any_name_and_repeat_their_bytes(draw, tmp_path):
    for name in "ab":
        render(draw, tmp_path / f"{name}.pdf", tmp_path / f"{name}.png")
    for kind in ("pdf", "png"):
        assert (tmp_path / f"a.{kind}").read_bytes() == (tmp_path / f"b.{kind}").read_bytes()
    assert b"CreationDate" not in (tmp_path / "a.pdf").read_bytes()
