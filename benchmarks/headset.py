"""The shipped detector on an amplifier that is new to it."""

from functools import partial
from pathlib import Path

from sktqwt import SeizureDetector

from . import corpus
from .changes import CLIPPING
from .detector_robustness import changed, with_events
from .held_out import HeldOut, alarms, scores_of
from .measuring import print_table

CHANGES = ("Band-pass 4-30 Hz", CLIPPING, "Slowed to 0.6", "Loose contact", "Eyelid flutter")


def run(data: Path) -> None:
    detector = SeizureDetector.pretrained().set_params(verbose=False)
    case = HeldOut(
        [(each, detector, scores_of(detector, each)) for each in corpus.load_headset(data)]
    )
    rows = [(f"None: alarms in {case.hours():.1f} h", alarms(case, rate=False))]
    streams = [detector.stream(each.raw.info) for each, *_ in case.rows]
    for stream, (each, *_) in zip(streams, case.rows, strict=True):
        stream.push(each.raw.get_data())
        stream.flush()
    rows.append(("None: events as a stream", str(sum(len(each.events) for each in streams))))
    rows += [(name, with_events(case.changed(partial(changed, name)))) for name in CHANGES]
    print_table("Headset", ("Change", "Shipped"), rows)
