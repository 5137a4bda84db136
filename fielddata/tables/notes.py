"""What the stages have to tell the user."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)  # how the file was read
    warnings: list[str] = field(default_factory=list)  # what it left in doubt


def spell_length(seconds: float) -> str:
    """In the largest unit of which it is a whole number."""
    size, unit = next((it for it in ((3600, "h"), (60, "min")) if seconds and seconds % it[0] == 0), (1, "s"))
    return f"{seconds / size:.10g} {unit}"


def spell_some(names: list[str], most: int = 8) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(name[:80] for name in names[:most]) + rest
