"""Filling the HTML templates."""

import math
from typing import Any

import jinja2

_NOTICE = "Research software, not a medical device. Review every event in the EEG itself."


def render(template: str, **values: Any) -> str:
    """Every value is escaped, so that users' text stays text."""
    return _ENVIRONMENT.get_template(template).render(values, notice=_NOTICE)


def clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{second:02d}"


_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, "pages"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters.update(
    clock=clock, shown=lambda x, form: "n/a" if math.isnan(x) else format(x, form)
)
