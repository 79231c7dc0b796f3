"""Train the shipped detector: ``make detector``.

Its threshold and its table of costs come from a cross-validation by person on the same data.
"""

import argparse
import hashlib
import io
import zipfile
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from sktqwt._core import PathLike, atomic_path
from sktqwt._detection import SHIPPED_FILE, SeizureNetwork
from sktqwt._detection.network._layers import LAYERS
from sktqwt._detection.network._shipped import PARTS

from . import corpus
from .held_out import Fit, cross_validate, joined, network_fitter

ALIASES = {"chb21": "chb01"}  # CHB-MIT has this person under two names


def write_shipped(
    path: PathLike, network: SeizureNetwork, threshold: float, costs: pd.DataFrame
) -> None:
    """`costs` is the held-out table by threshold. The same arguments give the same bytes."""
    arrays = {
        "feature_names": np.array(network.feature_names_),
        "scaling": network.scaling_,
        "is_blind": network.is_blind_,
        "threshold": np.array(threshold),
        "costs": costs.to_records(),
    }
    for part in PARTS:
        members = getattr(network, f"{part}_")
        arrays |= {f"{part}.{name}": np.stack([m[name] for m in members]) for name in LAYERS}
    with atomic_path(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, array in arrays.items():
            np.save(content := io.BytesIO(), array, allow_pickle=False)
            member = zipfile.ZipInfo(f"{name}.npy")
            archive.writestr(member, content.getvalue(), zipfile.ZIP_DEFLATED)


def ship(fit: Fit, recordings: list[corpus.Recording], path: Path) -> None:
    held_out = joined(cross_validate(fit, recordings))
    threshold, costs = held_out.threshold(), held_out.costs()
    write_shipped(path, fit(()).pipeline_, threshold, costs)
    people = {each.person for each in recordings}
    people |= {alias for alias, person in ALIASES.items() if person in people}
    path.with_name("patients.txt").write_text("\n".join(sorted(people)) + "\n", "utf-8")
    print(costs.loc[[threshold]].to_string())
    print(f"Wrote {path}, SHA-256 {hashlib.sha256(path.read_bytes()).hexdigest()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="the real data; see docs/development/contributing.rst"
    )
    parser.add_argument("-o", "--output", type=Path, default=SHIPPED_FILE)
    arguments = parser.parse_args()
    mne.set_log_level("error")
    recordings = corpus.load(arguments.data)
    ship(network_fitter(recordings), recordings, arguments.output)


if __name__ == "__main__":
    main()
