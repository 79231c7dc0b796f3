"""Saved models.

A file is a zip of ``manifest.json``, which gives the format version, and ``model.skops``,
in which sktqwt's own parts have the names of ``_stable_names.py``.
"""

import contextlib
import io
import json
import pkgutil
import warnings
import zipfile
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from ... import _detection
from ..._core import MAX_MODEL_BYTES, Output, PathLike, abridge, check_size, existing_file
from ..._version import __version__
from ._migration import migrate_to_format_3, parts_of
from ._network_archive import load_network_detector
from ._stable_names import importable_name, renamed

FORMAT_VERSION = 3
_MANIFEST, _MODEL = "manifest.json", "model.skops"


def save_model(model: Any, path: PathLike, *, overwrite: bool = False) -> None:
    """Save a detector, pipeline or estimator, without pickle.

    Parameters
    ----------
    model : estimator
        Fitted or not. Kernel classifiers keep some of their training features.
    path : path-like
        The file, which is written whole or not at all.
    overwrite : bool, default=False
        Replace any file that is there. By default, only a model that you saved with sktqwt is.
    """
    write_model(model, Output(path, "model", overwrite))


def write_model(model: Any, output: Output) -> None:
    from . import _archive  # slow to import, and the signal readers do not need it

    try:
        content = _archive.dump(model)
        unknown = _archive.unknown_types(renamed(content, for_saving=False))
    except Exception as error:  # skops raises many kinds for what it cannot represent
        raise ValueError(f"This model cannot be saved ({error}); replace that part.") from error
    if nameless := [name for name in unknown if name.endswith("<lambda>")]:
        raise ValueError(f"{nameless[0]} cannot be saved; define it as a function in a module.")
    if unknown:
        warnings.warn(f"To load this model, pass trusted={unknown} to load_model.", stacklevel=3)
    manifest = {
        "format_version": FORMAT_VERSION,
        "sktqwt_version": __version__,
        "sklearn_version": metadata.version("scikit-learn"),
    }
    with output.writing() as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest))
        archive.writestr(_MODEL, content)


def load_model(path: PathLike, *, trusted: Iterable[str] = ()) -> Any:
    """Load what :func:`save_model` wrote. No code from the file is run.

    Parameters
    ----------
    path : path-like
        The file.
    trusted : iterable of str, default=()
        Full names of your own classes and functions in the model. Those of sktqwt, and the
        usual ones of scikit-learn and imbalanced-learn, need not be listed.

    Returns
    -------
    estimator
        The model.
    """
    file = existing_file(path)
    try:
        with zipfile.ZipFile(file) as archive:
            _check_unpacked_size(archive, path)
            version = json.loads(archive.read(_MANIFEST))["format_version"]
            if version > FORMAT_VERSION:
                raise _RefusedError(
                    f"{path} has format version {version}, newer than this sktqwt reads "
                    f"({FORMAT_VERSION}). Upgrade sktqwt."
                )
            content = archive.read(_MODEL)
        with zipfile.ZipFile(io.BytesIO(content)) as inner:
            _check_unpacked_size(inner, path)
        content = renamed(content, for_saving=False)
        if (model := load_network_detector(content)) is None:
            model = _load_with_skops(content, path, trusted)
        for part, _ in parts_of(model):
            if version < 3:
                migrate_to_format_3(part)
            if type(part).__name__ == "SeizureNetwork" and hasattr(part, "scaling_"):
                _match_features(part, path)
        return model
    except (_RefusedError, MemoryError, PermissionError):
        raise
    except Exception as error:  # damage can surface as almost any exception
        raise ValueError(
            f"{path} is damaged or is not an sktqwt model ({type(error).__name__}: {error}). "
            "Restore it from a copy, or train and save it again."
        ) from error


def is_model(path: PathLike) -> bool:
    """By its name or its content, whether or not it is whole."""
    file = Path(path).expanduser()
    if file.is_file():
        with contextlib.suppress(zipfile.BadZipFile, OSError), zipfile.ZipFile(file) as archive:
            return _MANIFEST in archive.namelist()
    return file.suffix.lower() == ".sktqwt"


class _RefusedError(ValueError):
    """The file is whole, but must not be loaded."""


def _match_features(network: Any, path: PathLike) -> None:
    """Networks name their features, so that adding one makes no new format."""
    if unknown := sorted(set(network.feature_names_) - set(_detection.FEATURE_NAMES)):
        raise _RefusedError(f"{path} needs the features {abridge(unknown)}. Upgrade sktqwt.")
    _detection.match_features(network)


def _load_with_skops(content: bytes, path: PathLike, trusted: Iterable[str]) -> Any:
    from . import _archive

    unknown = _archive.unknown_types(content)
    if untrusted := sorted(set(unknown).difference(map(importable_name, trusted))):
        raise _RefusedError(
            f"{path} refers to {abridge(untrusted)}, which sktqwt does not know. If you trust "
            "them, list them in trusted=; if they are from a newer sktqwt, upgrade."
        )
    for name in unknown:
        try:
            pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            raise _RefusedError(
                f"{path} needs {name}, which Python cannot find. A model holds the names of your "
                "classes and functions and not their code: define or install them under those "
                "names first."
            ) from None
    return _archive.load(content)


def _check_unpacked_size(archive: zipfile.ZipFile, path: PathLike) -> None:
    size = sum(member.file_size for member in archive.infolist())
    check_size(f"Unpacking {path}", size, MAX_MODEL_BYTES, "It cannot be an sktqwt model.")
