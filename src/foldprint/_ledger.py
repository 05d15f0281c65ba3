"""What a step has to say besides its tables: findings, warnings and every dropped row."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self, TypedDict

from foldprint import __version__


class Dropped(TypedDict):
    count: int
    unit: str
    reason: str


@dataclass
class Ledger:
    """Findings, warnings and drops reach the terminal; notes go to the report only."""

    title: str = ""
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    dropped: list[Dropped] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    """Of the packages that the step loaded, as each may have an environment of its own."""

    def drop(self, count: int, unit: str, reason: str) -> None:
        """Record that `count` of `unit` (a singular noun) were left out."""
        for entry in self.dropped:
            if (entry["unit"], entry["reason"]) == (unit, reason):
                entry["count"] += int(count)
                return
        if count:
            self.dropped.append(Dropped(count=int(count), unit=unit, reason=reason))

    def left_out(self) -> list[str]:
        return [f"{counted(d['count'], d['unit'])} {d['reason']}" for d in self.dropped]

    def save(self, path: Path | str) -> None:
        Path(path).write_text(json.dumps(asdict(self), ensure_ascii=False), encoding="utf-8")

    @classmethod
    def load(cls, path: Path | str) -> Self:
        return cls(**json.loads(Path(path).read_text(encoding="utf-8")))


def versions_in(ledgers: Iterable[Ledger]) -> dict[str, str]:
    found = {name: version for ledger in ledgers for name, version in ledger.versions.items()}
    return {"foldprint": __version__, **dict(sorted(found.items()))}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
