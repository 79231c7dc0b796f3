"""How often the paired test of compare_pipelines finds a difference, in simulated studies."""

from pathlib import Path

import numpy as np
from scipy import stats

from sktqwt.evaluation import compare_pipelines
from tests.simulated_studies import two_features

from .measuring import print_table

N_STUDIES = 400


def run(data: Path) -> None:
    rows = []
    for n_patients, lead in ((6, 0), (14, 0), (40, 0), (14, 1.0)):
        p_values = []
        for seed in range(N_STUDIES):
            models, X, y, groups = two_features(seed, n_patients, lead)
            found = compare_pipelines(models, X, y, groups=groups)
            plain = stats.ttest_rel(*found.scores.to_numpy().T).pvalue
            p_values.append((found.tests["p_value"].iloc[0], plain))
        shares = (f"{share:.1%}" for share in np.mean(np.less(p_values, 0.05), axis=0))
        rows.append((n_patients, "yes" if lead else "no", *shares))
    header = ("Patients", "True difference", "Corrected", "Plain t-test over patients")
    print_table(f"Share of {N_STUDIES} simulated studies with p < 0.05", header, rows)
