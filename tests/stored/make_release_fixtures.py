"""Record a release: ``python make_release_fixtures.py NEW_FOLDER``, with that release installed.

It writes the public interface, detectors and classifiers with their answers, and a study's folder
of detections. All EEG is simulated. Existing folders are never rewritten.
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
from imblearn.under_sampling import RandomUnderSampler
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import sktqwt
from sktqwt import SeizureDetector, pipelines
from sktqwt.adapters import epochs_from_raw, normalize_baseline
from sktqwt.cli import _parser
from sktqwt.clinical import detect_study, predict_recording
from sktqwt.datasets import make_raw
from sktqwt.io import save_model

NAMES = ["C3-P3", "C4-P4"]
# Both sides, with electrodes outside the longitudinal chains, so that every field feature counts.
ELECTRODES = ["Fp1", "F7", "T7", "P7", "O1", "Fp2", "F8", "T8", "P8", "O2", "F9", "T9"]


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
    names = NAMES if len(signal) == len(NAMES) else ELECTRODES
    return mne.io.RawArray(1e-6 * signal, mne.create_info(names, 100, "eeg"), verbose="error")


def write_study(signal):
    Path("study/a").mkdir(parents=True)
    np.savez("study/a/night.npz", data=signal, fs=100, labels=as_raw(signal).ch_names)


def simulate(seed):
    return make_raw(130, [(90, 20)], sfreq=100, ch_names=ELECTRODES, random_state=seed)


def fit_detectors():
    shipped = SeizureDetector.pretrained()
    steps = sktqwt.TQWTDecomposer(n_levels=3), sktqwt.TeagerEnergy(), StandardScaler()
    plugged = SeizureDetector(make_pipeline(*steps, LogisticRegression()), step=4)
    raws = [simulate(0), simulate(2)]
    return {"shipped": shipped, "adapted": shipped.adapt(raws[0]), "plugged": plugged.fit(raws)}


def fit_classifiers():
    """On Epochs in volts, with the steps whose answers depend on more than their parameters."""
    raws = [simulate(seed).pick(["T7", "T8"]) for seed in (0, 2, 3)]
    epochs, y, _ = epochs_from_raw(raws, 4)
    bands, small = sktqwt.TQWTDecomposer(n_levels=3), sktqwt.TeagerEnergy()
    both = make_pipeline(bands, make_union(sktqwt.ShannonEntropy(), sktqwt.KNNEntropy()))
    features = {
        "small": [small],
        "batch": [sktqwt.BatchTransformer(both, cache="memory")],
        "denoised": [sktqwt.TQWTDenoiser(), sktqwt.KNNEntropy()],
    }
    models = {
        name: make_pipeline(*steps, StandardScaler(), sktqwt.LSSVMClassifierCV())
        for name, steps in features.items()
    }
    models |= {
        "default": sktqwt.TQWTClassifier(q=1),
        "sampled": pipelines.make_qen_pipeline(n_levels=3, sampler=RandomUnderSampler()),
        "index": pipelines.make_fnfi_pipeline(classifier=sktqwt.IntegratedIndex((-1, -14, -3))),
    }
    normalized = sktqwt.TQWTClassifier(q=1).fit(normalize_baseline(epochs), y)
    return {name: model.fit(epochs, y) for name, model in models.items()} | {
        "normalized": normalized
    }


def answers(name, model, signal):
    """What a detector or a classifier says of a recording."""
    raw = as_raw(signal)
    if not isinstance(model, SeizureDetector):
        return {f"{name}_scores": predict_recording(model, raw)[0]["probability"]}
    events = model.predict(raw, scores := model.score_windows(raw))
    return {
        f"{name}_scores": scores["probability"],
        f"{name}_events": [events.onset, events.duration],
        f"{name}_channels": [",".join(names) for names in events.ch_names],
    }


def main(folder):
    folder.mkdir()
    lines = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in interface().items())
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    signal = (1e6 * simulate(1).get_data()).astype(np.int16)
    expected = {"signal": signal}
    for name, model in (fit_detectors() | fit_classifiers()).items():
        save_model(model, folder / f"{name}.sktqwt")
        expected |= answers(name, model, signal)
    np.savez_compressed(folder / "expected.npz", **expected)
    with contextlib.chdir(folder):
        write_study(signal)
        detect_study(SeizureDetector.pretrained(), "study", "found")
        # The state names the recording by its whole path, which must not be this machine's.
        (state,) = Path("found").rglob("*.tsv.json")
        entry = json.loads(state.read_bytes())
        entry["key"]["file"] = "/data/study/a/night.npz"
        state.write_text(json.dumps(entry, indent=1), "utf-8")
        Path("study/a/night.npz").unlink()
        Path("study/a").rmdir(), Path("study").rmdir()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
