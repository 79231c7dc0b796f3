"""Units of voltage and of time, as files spell them."""

import re
from collections.abc import Iterable

PER_VOLT = {"V": 1.0, "mV": 1e3, "uV": 1e6, "µV": 1e6, "nV": 1e9}
DAY = 86400
SECONDS_IN = {
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("us", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ms", "msec", "msecs", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}

# The micro sign and Greek mu, also as Latin-1 shows their UTF-8, Shift JIS, GBK and DOS bytes.
_MICRO = "u|µ|μ|micro|mikro|mk|\xc2\xb5|\xce\xbc|\x83\xca|\xa6\xcc|\xe6"
_PREFIXES = {"uV": _MICRO, "mV": "m|milli", "nV": "n|nano", "V": ""}
_NO_VOLTAGE = re.compile(
    r"%|bpm|/min|mm ?hg|cm ?h2o|m?bar|k?pa|.?deg.*|.?°.*|m?g|m/s.*|lu?x|k?ohms?|l/(s|min)|hz|db",
    re.IGNORECASE,
)


def voltage_unit(text: str) -> str | None:
    """A key of `PER_VOLT`. Letter case means nothing: no EEG is in megavolts."""
    word = text.strip(" \0\t()[]'\"")
    for unit, prefix in _PREFIXES.items():
        if re.fullmatch(rf"({prefix})[ -]?(v|volts?)", word, re.IGNORECASE):
            return unit
    return None


def is_other_quantity(text: str) -> bool:
    """Whether a unit shows that its channel is no EEG."""
    return _NO_VOLTAGE.fullmatch(text.strip(" \0\t()[]")) is not None


def time_unit(words: Iterable[str]) -> float | None:
    """The seconds in the first unit of time among a column name's lower-case words."""
    return next((SECONDS_IN[word] for word in words if word in SECONDS_IN), None)
