"""Durations and amounts of memory, as people write them."""

import math
import re
from numbers import Real

from coop.errors import InputError

_NUMBER = r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)"
_SECONDS = {"ms": 0.001, "": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400, "w": 604800}
_PART = _NUMBER + r"\s*(ms|min|[smhdw])\s*"


def seconds(duration: float | str) -> float:
    """Takes a number of seconds, 30s, 10m, 1h30m, 14d, or Slurm's MM:SS, HH:MM:SS and D-HH[:MM[:SS]]."""
    text = str(duration).strip().lower()
    total = math.nan
    if re.fullmatch(_NUMBER, text) or (isinstance(duration, Real) and not isinstance(duration, bool)):
        total = float(duration)
    elif re.fullmatch(f"(?:{_PART})+", text):
        total = sum(float(number) * _SECONDS[unit] for number, unit in re.findall(_PART, text))
    elif re.fullmatch(r"\d+-\d+(:\d+){0,2}", text):
        total = sum(
            float(part) * unit for part, unit in zip(re.split("[-:]", text), (86400, 3600, 60, 1), strict=False)
        )
    elif re.fullmatch(r"\d+(:\d+){1,2}", text):
        total = sum(float(part) * 60**power for power, part in enumerate(reversed(text.split(":"))))
    if not 0 <= total < math.inf:
        raise InputError(f"{duration!r} is not a duration such as 30s, 10m, 2h or 1-00:00:00")
    return total


def is_bare_number(duration: str) -> bool:
    """Whether a duration has no unit. Only then does sbatch read it otherwise than `seconds` does: as minutes."""
    return re.fullmatch(_NUMBER, duration.strip().lower()) is not None


def byte_count(amount: int | str) -> int:
    """Takes a number of bytes, or 512K, 256M, 2G in powers of 1024."""
    match = re.fullmatch(_NUMBER + r"\s*(?:([kmgt])i?)?b?", str(amount).strip().lower())
    count = float(match[1]) * 1024 ** " kmgt".index(match[2] or " ") if match else 0
    if not 2**20 <= count < 2**62:
        raise InputError(f"{amount!r} is not an amount of memory of at least 1M, such as 256M or 2G")
    return int(count)


def clock_text(duration: float) -> str:
    """As Slurm writes it: [D-]HH:MM:SS."""
    minutes, second = divmod(math.ceil(duration), 60)
    hours, minute = divmod(minutes, 60)
    days, hour = divmod(hours, 24)
    return f"{f'{days}-' if days else ''}{hour:02}:{minute:02}:{second:02}"
