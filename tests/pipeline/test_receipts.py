import json

import pytest

from hjortglad.pipeline.receipts import Job, Receipts

JOB = Job(["a.csv", "b.md", "c.tex", "record.json"], "job.log", "record.json")


@pytest.fixture
def folder(tmp_path):
    """As version 0.1 leaves it: results with their provenance, and no receipts."""
    for name in JOB.outputs:
        (tmp_path / name).write_text(json.dumps({"versions": {"hjortglad": "0.1.0"}}))
    (tmp_path / "b.md").write_text("my notes")
    return tmp_path


@pytest.mark.parametrize("killed_before", [False, True])
def test_what_may_be_edited_is_kept_unless_the_rebuild_equals_it(folder, killed_before):
    receipts, before = Receipts(folder), (folder / "a.csv").read_text()
    if killed_before:
        receipts.reserve(JOB.outputs)
    (note,) = receipts.make_room([JOB])
    assert "b.md" in note
    for name in ("a.csv", "b.md", "record.json"):  # the run fails before c.tex
        (folder / name).write_text(before)
    (note,) = receipts.settle()
    assert note.endswith("kept as b.md.edited")
    assert (folder / "b.md.edited").read_text() == "my notes"
    assert sorted(path.name for path in folder.glob("?*.*") if path.is_file()) == sorted(
        [*JOB.outputs, "b.md.edited"]
    )


def test_an_earlier_copy_is_never_replaced(folder):
    (folder / "b.md.edited").write_text("older notes")
    Receipts(folder).make_room([JOB])
    assert [path.read_text() for path in sorted(folder.glob("b.md.*"))] == [
        "older notes",
        "my notes",
    ]
