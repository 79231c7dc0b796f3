"""The pages of a whole study: its index, and an evaluation."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from matplotlib.figure import Figure

from .._core import PathLike
from ..clinical import Evaluation
from ..clinical._scoring import COUNTS, why_rates_are_missing
from ._canvas import as_image
from ._clinical import plot_threshold_table
from ._pages import render


def make_study_page(
    study: pd.DataFrame,
    folder: PathLike,
    *,
    model: str = "a SeizureDetector",
    threshold: float | None = None,
    files: dict[str, Any] | None = None,
) -> str:
    """Make the HTML index of a study's review pages.

    Parameters
    ----------
    study : pandas.DataFrame
        From :func:`sktqwt.clinical.detect_study`.
    folder : path-like
        Where the index will be saved. Its links are relative to that.
    model : str, default="a SeizureDetector"
        What to call the detector.
    threshold : float, optional
        Its threshold.
    files : dict, optional
        The account of the study's files, from :func:`sktqwt.io.inspect_study`.

    Returns
    -------
    str
        The page. Save it as UTF-8.
    """
    rows = []
    for row in study.to_dict("records"):
        is_done = not isinstance(row["error"], str)
        remarks = row["warnings"] if is_done else [row["error"]]
        # Messages give the path on this machine, which the page has no need to tell.
        remarks = [text.replace(f"{Path(row['file']).parent}{os.sep}", "") for text in remarks]
        link = _link(row["page"], Path(folder).expanduser()) if is_done and row["page"] else ""
        rows.append(row | {"is_done": is_done, "link": link, "remarks": remarks})
    done = [row for row in rows if row["is_done"]]
    return render("study.html", rows=rows, done=done, model=model, threshold=threshold, files=files)


def make_evaluation_page(evaluation: Evaluation, *, method: str = "") -> str:
    """Make an offline HTML page of sensitivity against false alarms, pooled and by patient.

    Parameters
    ----------
    evaluation : sktqwt.clinical.Evaluation
        From :func:`sktqwt.clinical.evaluate_patients`.
    method : str, optional
        A sentence on what was evaluated, and how.

    Returns
    -------
    str
        The page. Save it as UTF-8.
    """
    image, patients = "", evaluation.patients
    if len(evaluation.thresholds) and evaluation.thresholds["false_alarms_per_24h"].notna().any():
        figure = Figure((7.5, 4), layout="constrained")
        plot_threshold_table(
            evaluation.thresholds, threshold=evaluation.threshold, ax=figure.subplots()
        )
        image = as_image(figure)
    return render(
        "evaluation.html",
        method=method,
        missing=why_rates_are_missing(patients[COUNTS].sum()),
        threshold=evaluation.threshold,
        pooled=evaluation.pooled.to_dict("index"),
        patients=patients[~patients["trained_on"]].to_dict("index"),
        trained_on=patients[patients["trained_on"]].to_dict("index"),
        costs=evaluation.thresholds.to_dict("index"),
        image=image,
    )


def _link(page: Path, folder: Path) -> str:
    try:
        return quote(Path(os.path.relpath(page, folder)).as_posix())
    except ValueError:  # on Windows, no relative path leads to another drive
        return page.absolute().as_uri()
