"""Memory and time for a job, from the size of its input. benchmarks/resources.py fits the lines."""

import csv
import math
from collections.abc import Callable
from functools import cache
from typing import Any

from foldprint._home import WORKFLOW

_MEMORY_MARGIN, _TIME_MARGIN = 2, 4
_LEAST_MB, _START_MINUTES = 1000, 2


@cache
def _lines() -> dict[str, dict[str, float]]:
    with (WORKFLOW / "config" / "resources.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return {
        row["rule"]: {k: float(v) for k, v in row.items() if k not in ("rule", "basis")}
        for row in rows
    }


def needs(rule: str, size: float | Callable[[Any], float]) -> dict[str, Any]:
    """A rule's resources. `size` is in MB, and each retry doubles the request."""
    line = _lines()[rule]

    def size_of(wildcards: Any) -> int:
        return math.ceil(size(wildcards) if callable(size) else size)

    def mem_mb(wildcards: Any, attempt: int) -> int:
        expected = line["mb"] + line["mb_per_mb"] * size_of(wildcards)
        return math.ceil(max(_MEMORY_MARGIN * expected, _LEAST_MB) * 2 ** (attempt - 1))

    def runtime(wildcards: Any, attempt: int) -> int:
        expected = (line["s"] + line["s_per_mb"] * size_of(wildcards)) / 60
        return math.ceil((_START_MINUTES + _TIME_MARGIN * expected) * 2 ** (attempt - 1))

    return {"mem_mb": mem_mb, "runtime": runtime, "input_mb": size_of}
