from ._clinical import (
    plot_channel_ranking as plot_channel_ranking,
    plot_event as plot_event,
    plot_threshold_table as plot_threshold_table,
    plot_window_scores as plot_window_scores,
)
from ._features import (
    plot_boxes as plot_boxes,
    plot_confidence_intervals as plot_confidence_intervals,
)
from ._importances import plot_importances as plot_importances
from ._localization import (
    plot_contact_map as plot_contact_map,
    plot_contact_positions as plot_contact_positions,
    plot_seizure_onset as plot_seizure_onset,
)
from ._report import make_report as make_report
from ._review import make_review_page as make_review_page
from ._scores import (
    plot_band_importances as plot_band_importances,
    plot_ranked_accuracy as plot_ranked_accuracy,
    plot_roc_curves as plot_roc_curves,
)
from ._searches import plot_comparison as plot_comparison, plot_search as plot_search
from ._study_pages import (
    make_evaluation_page as make_evaluation_page,
    make_study_page as make_study_page,
)
from ._time_course import plot_feature_over_time as plot_feature_over_time
from ._wavelets import (
    plot_band_energies as plot_band_energies,
    plot_band_spectra as plot_band_spectra,
    plot_bands as plot_bands,
    plot_responses as plot_responses,
    plot_wavelets as plot_wavelets,
)
