from ._amplitude import LARGEST_EEG_IN_VOLTS as LARGEST_EEG_IN_VOLTS
from ._atomic import (
    atomic_path as atomic_path,
    check_writable as check_writable,
    make_folder as make_folder,
    remove_scratch as remove_scratch,
    write_text as write_text,
)
from ._base import (
    SignalToSignalTransformer as SignalToSignalTransformer,
    SignalTransformer as SignalTransformer,
)
from ._checks import (
    abridge as abridge,
    as_list as as_list,
    as_rows as as_rows,
    as_signals as as_signals,
    as_unchecked_signals as as_unchecked_signals,
    check_choice as check_choice,
    check_choices as check_choices,
    check_confidence as check_confidence,
    check_distinct as check_distinct,
    check_finite as check_finite,
    check_integer as check_integer,
    check_length as check_length,
    check_real as check_real,
    check_real_or_choice as check_real_or_choice,
    first_non_finite as first_non_finite,
    is_flat as is_flat,
    is_same_rate as is_same_rate,
    mirrored as mirrored,
    select_indices as select_indices,
)
from ._chunk import as_chunk as as_chunk, inside_chunk as inside_chunk
from ._gate import SignalInputMixin as SignalInputMixin
from ._groups import (
    check_groups as check_groups,
    classes_in_one_group as classes_in_one_group,
    consecutive_blocks as consecutive_blocks,
    encode_groups as encode_groups,
    fit_with_groups as fit_with_groups,
    group_folds as group_folds,
    passing_groups as passing_groups,
)
from ._inputs import (
    GROUP_COLUMN as GROUP_COLUMN,
    NORMALIZED as NORMALIZED,
    OTHER_LABELS as OTHER_LABELS,
    WITHOUT_SEIZURES as WITHOUT_SEIZURES,
    as_epochs_list as as_epochs_list,
    channel_indices as channel_indices,
    good_data_channels as good_data_channels,
    groups_of as groups_of,
    labelled_signals as labelled_signals,
    sampling_rate as sampling_rate,
    warn_about_flat_channels as warn_about_flat_channels,
)
from ._jit import inlined as inlined, kernel as kernel, summing_kernel as summing_kernel
from ._labels import (
    SEPARATOR as SEPARATOR,
    LabelledArray as LabelledArray,
    Labels as Labels,
    Signals as Signals,
    attach_groups as attach_groups,
    attach_labels as attach_labels,
    default_band_names as default_band_names,
    default_channel_names as default_channel_names,
    join_names as join_names,
)
from ._limits import (
    GIB as GIB,
    MAX_ANNOTATION_BYTES as MAX_ANNOTATION_BYTES,
    MAX_DATASET_FILE_BYTES as MAX_DATASET_FILE_BYTES,
    MAX_MODEL_BYTES as MAX_MODEL_BYTES,
    MAX_TEXT_BYTES as MAX_TEXT_BYTES,
    MAX_UNPACKED_BYTES as MAX_UNPACKED_BYTES,
    batches as batches,
    check_memory as check_memory,
    check_size as check_size,
    row_blocks as row_blocks,
)
from ._messages import (
    as_flag as as_flag,
    collect_warnings as collect_warnings,
    quoting as quoting,
    refusal as refusal,
    with_flags as with_flags,
    with_options as with_options,
)
from ._output import (
    Output as Output,
    check_replaceable as check_replaceable,
    remember_output as remember_output,
)
from ._pooling import check_pooling as check_pooling, pool_channels as pool_channels
from ._processor import vector_extension as vector_extension
from ._scoring import (
    BlockScorer as BlockScorer,
    ScoringClassifier as ScoringClassifier,
    winning_class as winning_class,
)
from ._supervised import (
    encode_classes as encode_classes,
    sample_weights as sample_weights,
    signed_targets as signed_targets,
)
from ._text import (
    as_cell as as_cell,
    as_text as as_text,
    checked_text as checked_text,
    existing_file as existing_file,
    read_text as read_text,
    word_set as word_set,
)
from ._typing import (
    AnyArray as AnyArray,
    BoolArray as BoolArray,
    Cache as Cache,
    FloatArray as FloatArray,
    IntArray as IntArray,
    JsonObject as JsonObject,
    PathLike as PathLike,
    Pooling as Pooling,
    Seed as Seed,
)
