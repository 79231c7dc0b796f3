"""The detector that a command is told to use."""

from pathlib import Path

from ..clinical import SeizureDetector
from ..io import load_model
from ._arguments import Arguments


def is_shipped(name: str | None) -> bool:
    return name is None or (name == "shipped" and not Path(name).exists())


def model_title(name: str | None) -> str:
    return "the shipped detector" if is_shipped(name) else Path(str(name)).name


def load_detector(name: str | None) -> SeizureDetector:
    if name is None or is_shipped(name):
        return SeizureDetector.pretrained()
    if not isinstance(detector := load_model(name), SeizureDetector):
        raise ValueError(
            f"{name} holds a {type(detector).__name__}, not a SeizureDetector; "
            "make one with 'sktqwt train'."
        )
    return detector


def configure(detector: SeizureDetector, arguments: Arguments) -> SeizureDetector:
    given = {name: getattr(arguments, name, None) for name in ("window", "step", "threshold")}
    settings = {name: value for name, value in given.items() if value is not None}
    return detector.set_params(n_jobs=arguments.jobs, verbose=arguments.shows_progress, **settings)
