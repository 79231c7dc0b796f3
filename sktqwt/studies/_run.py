"""Running a study by name."""

from .._core import PathLike, check_choice
from ..exceptions import SettingError
from . import _bern, _bonn, _patients
from ._experiment import Run
from ._results import Study

_STUDIES = {
    "qen": _bonn.qen,
    "mvfe": _bern.mvfe,
    "fnfi": _bern.fnfi,
    "correntropy": _bonn.correntropy,
    "spectral": _bonn.spectral,
}
#: The papers that :func:`reproduce` takes.
PAPERS = tuple(_STUDIES)


def reproduce(
    paper: str,
    path: PathLike,
    *,
    full: bool = False,
    max_pairs: int | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Study:
    """Repeat a paper's experiments on the real data.

    Parameters
    ----------
    paper : {"qen", "mvfe", "fnfi", "correntropy", "spectral", "patients"}
        See :doc:`/papers/index`. The last tests the three seizure papers by patient.
    path : path-like
        Bern-Barcelona for ``"mvfe"`` and ``"fnfi"``, else Bonn; or a folder that holds both.
        For ``"patients"``, a study as in :func:`sktqwt.datasets.load_study`.
    full : bool, default=False
        For ``"qen"`` and ``"mvfe"``, every published setting instead of the best ones. The
        other studies always run in full.
    max_pairs : int, optional
        For ``"mvfe"``, estimate the entropies; see :class:`~sktqwt.MultivariateFuzzyEntropy`.
    n_jobs : int, optional
        Workers; -1 for all cores.
    verbose : bool, default=False
        Show progress bars.

    Returns
    -------
    Study
        The tables.
    """
    studies = _STUDIES | {"patients": _patients.study}
    check_choice("paper", paper, studies)
    if max_pairs is not None and paper != "mvfe":
        raise SettingError(f"max_pairs applies to mvfe only; leave it out for {paper}.")
    return studies[paper](Run(path, full, max_pairs, n_jobs, verbose))
