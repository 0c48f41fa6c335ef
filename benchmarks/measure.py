"""Timing helpers: contenders take turns, so that the machine's load affects them alike."""

import time
from collections.abc import Callable
from statistics import median


def side_by_side(*contenders: Callable[[], object], rounds: int = 7) -> list[float]:
    """Median seconds for each contender, after one warm-up round."""
    times: list[list[float]] = [[] for _ in contenders]
    for _ in range(rounds + 1):
        for record, contender in zip(times, contenders, strict=True):
            begin = time.perf_counter()
            contender()
            record.append(time.perf_counter() - begin)
    return [median(record[1:]) for record in times]


def report(what: str, ours: float, reference: float, target: float, unit: str = "s") -> None:
    """Print one comparison and whether its ratio meets the target."""
    ratio = ours / reference
    outcome = "met" if ratio <= target else "MISSED"
    print(
        f"{what}: {ours:.3g} {unit} / {reference:.3g} {unit} = {ratio:.3g} "
        f"(target {target:g}: {outcome})",
        flush=True,
    )
