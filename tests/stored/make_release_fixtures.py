"""Record a release: ``python make_release_fixtures.py NEW_FOLDER``, with that release installed.

It writes the public interface, the shipped and an adapted detector, a model that holds a path,
and a study's folder of detections. All EEG is simulated. Existing folders are never rewritten.
"""

import argparse
import contextlib
import importlib
import inspect
import json
import sys
from pathlib import Path

import mne
import numpy as np

import sktqwt
from sktqwt import BatchTransformer, KNNEntropy, SeizureDetector
from sktqwt.cli import _parser
from sktqwt.clinical import detect_study
from sktqwt.datasets import make_raw
from sktqwt.io import save_model

NAMES = ["C3-P3", "C4-P4"]


def interface():
    """Each public name with its parameters and their defaults, and each command's flags."""
    found = {}
    packages = [name for name in sktqwt.__all__ if inspect.ismodule(getattr(sktqwt, name))]
    for package in ["sktqwt", *(f"sktqwt.{name}" for name in [*packages, "cli"])]:
        module = importlib.import_module(package)
        for name in module.__all__:
            found[f"{package}.{name}"] = parameters(item := getattr(module, name))
            if inspect.isclass(item) and package != "sktqwt":
                for method, member in inspect.getmembers(item, inspect.isroutine):
                    owner = getattr(member, "__module__", None) or ""
                    if method[0] != "_" and owner.startswith("sktqwt"):
                        found[f"{package}.{name}.{method}"] = parameters(member)
    actions = _parser._parser()._actions
    (commands,) = (each for each in actions if isinstance(each, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        flags = (f"{f}={each.default}" for each in command._actions for f in each.option_strings)
        found[f"sktqwt {name}"] = sorted(flags)
    return found


def parameters(item):
    if not (inspect.isclass(item) or inspect.isroutine(item)):
        return []  # a scorer's signature is scikit-learn's, and differs between its versions
    with contextlib.suppress(TypeError, ValueError):
        return [
            str(each.replace(annotation=each.empty)).partition(" at 0x")[0]
            + " by keyword" * (each.kind is each.KEYWORD_ONLY)
            for each in inspect.signature(item).parameters.values()
        ]
    return []


def as_raw(signal):
    return mne.io.RawArray(1e-6 * signal, mne.create_info(NAMES, 100, "eeg"), verbose="error")


def write_study(signal):
    Path("study/a").mkdir(parents=True)
    np.savez("study/a/night.npz", data=signal, fs=100, labels=NAMES)


def main(folder):
    folder.mkdir()
    lines = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in interface().items())
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    reviewed, other = (
        make_raw(130, [(90, 20)], sfreq=100, ch_names=NAMES, random_state=k) for k in (0, 1)
    )
    signal, shipped = (1e6 * other.get_data()).astype(np.int16), SeizureDetector.pretrained()
    expected = {"signal": signal}
    for name, detector in {"shipped": shipped, "adapted": shipped.adapt(reviewed)}.items():
        save_model(detector, folder / f"{name}.sktqwt")
        events = detector.predict(as_raw(signal))
        expected[f"{name}_scores"] = detector.score_windows(as_raw(signal))["probability"]
        expected[f"{name}_events"] = [events.onset, events.duration]
    np.savez_compressed(folder / "expected.npz", **expected)
    save_model(BatchTransformer(KNNEntropy(), cache=Path("a", "cache")), folder / "path.sktqwt")
    with contextlib.chdir(folder):
        write_study(signal)
        detect_study(shipped, "study", "found")
        # The state names the recording by its whole path, which must not be this machine's.
        (state,) = Path("found").rglob("*.json")
        entry = json.loads(state.read_bytes())
        entry["key"]["file"] = "/data/study/a/night.npz"
        state.write_text(json.dumps(entry, indent=1), "utf-8")
        Path("study/a/night.npz").unlink()
        Path("study/a").rmdir(), Path("study").rmdir()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
