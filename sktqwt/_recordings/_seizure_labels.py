"""What the text of an annotation says about a seizure."""

import difflib
import re
from enum import Enum
from functools import lru_cache
from typing import Any

from .._core import as_list, word_set
from ..exceptions import SettingError
from ._channel_names import is_electrode

# A model's events. Only the label outlasts every format, and MNE reads the slash as two tags.
BY_A_MODEL = "/detected"
DETECTED = "seizure" + BY_A_MODEL
# Before a recording's own mark that may be a seizure, once a list of its seizures has settled that.
OVERRULED = "overruled: "


class Meaning(Enum):
    SEIZURE = "seizure"
    ONSET = "onset"
    END = "end"
    DOUBTFUL = "doubtful"
    DETECTED = "detected"
    DENIED = "denied"  # background, a negation, or the time around a seizure
    UNRELATED = "unrelated"


OF_A_SEIZURE = frozenset({Meaning.SEIZURE, Meaning.ONSET, Meaning.END})

_SEIZURE = word_set(
    "seizure seizures seiz sz szr szs ictal ictus gtc gtcs fbtc fbtcs sgtc sgtcs btcs fias "
    "fnsz gnsz spsz cpsz absz tnsz cnsz tcsz atsz mysz"  # the TUH corpus's
)
_ONSET = word_set("onset start starts started begin begins beginning began on")
_END = word_set("end ends ended ending offset off stop stops stopped over termination cessation")
_TYPES = word_set(
    "focal partial generalized generalised general gen unknown bilateral multifocal secondary "
    "secondarily simple complex aware awareness impaired unaware motor nonmotor tonic clonic "
    "atonic myoclonic absence typical atypical hypermotor hyperkinetic autonomic sensory "
    "automatism automatisms convulsive nonconvulsive nonspecific febrile neonatal epileptic"
)
_DESCRIPTIONS = _TYPES | word_set(
    "clinical clin subclinical electrographic electroclinical electrical electric eeg ecog ieeg "
    "seeg left right l r lt rt frontal temporal parietal occipital central mesial lobe hemisphere "
    "event activity episode period pattern state phase segment type time no nr n number definite "
    "confirmed habitual spontaneous brief short long prolonged first second third st nd rd th "
    "a b c d an the of to with in from during sleep asleep awake nocturnal patient pt"
)
_BACKGROUND = word_set("bckg background baseline normal healthy")
_BEFORE_DENIES = word_set(
    "no not non never without denies denied inter pre post peri pseudo anti before after between "
    "false nonepileptic psychogenic"
)
_AFTER_DENIES = word_set("free negative rejected excluded absent false none")
_HEDGES = word_set(
    "possible poss probable prob suspected suspect maybe likely questionable unsure like mimic "
    "artifact artefact button alarm pre post not"
)
# Each of these names a type of seizure, where the other words of `_TYPES` only qualify one.
_TYPE_NAMES = word_set(
    "cps sps fas ncse focal partial generalized generalised myoclonic tonic clonic atonic absence "
    "absences hypermotor hyperkinetic spasm spasms subclinical electrographic electroclinical mal"
)
_OF_A_TYPE = _DESCRIPTIONS | _TYPE_NAMES | word_set("onset non grand petit infantile preserved")
# What else is marked in an EEG, and is plainly no seizure.
_OTHER_EVENTS = word_set(
    "sleep stage wake awake asleep drowsy drowsiness rem nrem arousal spindle spindles "
    "apnea apnoea hypopnea snore snoring desaturation unscored lights eyes eye blink blinks rest "
    "artifact artifacts artefact artefacts artf noise muscle emg ecg ekg chewing chew movement "
    "electrode electrodes impedance impedances impd calibration montage disconnected recording "
    "photic ips hv hyperventilation stimulation stimulus spike spikes sharp ied ieds slowing hfo "
    "medication meds boundary eyem musc elpp shiv spsw gped pled"
)
_STAGES = word_set("w n r s")
_OF_ANOTHER_EVENT = _OTHER_EVENTS | _STAGES | _ONSET | _END
_OF_ANOTHER_EVENT |= word_set(
    "left right l lt rt bilateral frontal temporal parietal occipital central focal generalized "
    "generalised eeg of and a the open opened closed check change given pop loose wave waves "
    "hz edge period segment activity state phase interval"
)
_OF_A_DENIAL = _OF_ANOTHER_EVENT | _SEIZURE | _BACKGROUND | _BEFORE_DENIES | _AFTER_DENIES
_OF_A_DENIAL |= word_set("clinical electrographic")
_MAY_BE_ONE = word_set(
    "absence convulsion convulsions epilepticus tonic clonic aura spasm spasms nesz pnes ueo eec "
    "crise crises crisi crisis esz anfallsbeginn anfall aanval attack spell"
)
_MARKER_TYPE = re.compile(r"^(comment|stimulus|response|marker|annotation|note)s?\s*[/:]\s*", re.I)
_GLUED = re.compile(
    r"(inter|pre|post|peri|non?|not|pseudo|anti)?(seizures?|seiz|sz|ictal)"
    r"(onset|start|begin|end|offset|stop|on|off|free)?"
)
_SZCORE_CODE = re.compile(r"sz(_.*|-\S*)", re.IGNORECASE)
_ANSWERED_NO = re.compile(
    r"[\W_](no|not|n/a|p(re|ost)[ _-]?ictal|inter[ _-]?ictal)\W*$|[:=] *(n|0)$", re.IGNORECASE
)
_BAD = ("BAD", "bad_", "Bad_")
_LONGEST_LABEL = 500


class OwnLabels(tuple[tuple[str, Meaning], ...]):
    """A user's names for seizures and for their two ends, in plain form, each with its meaning."""

    @classmethod
    def parse(cls, labels: Any) -> "OwnLabels":
        named: list[tuple[str, Meaning]] = []
        for entry in [] if labels is None else as_list(labels):
            names = [_plain(str(text)) for text in as_list(entry)]
            meanings = [Meaning.SEIZURE] if len(names) == 1 else [Meaning.ONSET, Meaning.END]
            if len(names) != len(meanings) or not all(names):
                raise SettingError(
                    "seizure_labels takes labels, and pairs of an onset and an end label, such as "
                    f"['crise', ('PB on', 'PB off')]; got {labels!r}."
                )
            named += zip(names, meanings, strict=True)
        return cls(named)


NO_OWN_LABELS = OwnLabels()


@lru_cache(maxsize=4096)
def meaning_of(label: str, own: OwnLabels = NO_OWN_LABELS) -> Meaning:
    """Only labels whose every word is understood count; the rest that hint at one are doubtful."""
    text = _MARKER_TYPE.sub("", label.strip())[:_LONGEST_LABEL]
    if meaning := _own_meaning(text, own):
        return meaning
    if is_bad(text) or text.startswith(OVERRULED):
        return Meaning.UNRELATED
    if text == DETECTED:
        return Meaning.DETECTED
    words = _split(text)
    if not (places := [index for index, word in enumerate(words) if word in _SEIZURE]):
        return Meaning.DOUBTFUL if is_seizure_type(text) else _without_seizure_word({*words})
    before = words[: places[0]]
    after = words[places[0] + 1 :]
    # "No clinical seizure" denies one, and "no response, seizure" does not.
    telling = [word for word in before if word in _BEFORE_DENIES or word not in _DESCRIPTIONS]
    if telling and telling[-1] in _BEFORE_DENIES:
        return Meaning.DENIED
    if (after and after[0] in _AFTER_DENIES) or _ANSWERED_NO.search(text):
        # What follows a seizure's name can be about something else: "seizure, responsive: no".
        return Meaning.DENIED if _OF_A_DENIAL.issuperset(words) else Meaning.DOUBTFUL
    # In "focal onset seizure" the onset is the seizure's type, and marks nothing.
    marks = {
        word
        for index, word in enumerate(words)
        if not (word == "onset" and 0 < index < places[-1] and words[index - 1] in _TYPES)
    }
    starts = bool(marks & _ONSET)
    ends = bool(marks & _END)
    unknown = set(words) - _SEIZURE - _ONSET - _END - _DESCRIPTIONS
    is_clear = not unknown or (_SZCORE_CODE.fullmatch(text) and not unknown & _HEDGES)
    if not is_clear or "?" in text or "no" in before:
        return Meaning.DOUBTFUL
    return Meaning.SEIZURE if starts == ends else Meaning.ONSET if starts else Meaning.END


@lru_cache(maxsize=4096)
def is_seizure_type(label: str) -> bool:
    """Whether it is nothing but a type, like "focal impaired awareness". "3 cps" is a frequency."""
    words = set(_split(label))
    is_type = bool(words & _TYPE_NAMES) and words <= _OF_A_TYPE
    return is_type and not re.search(r"\?|\d *cps", label.lower())


@lru_cache(maxsize=4096)
def is_plainly_no_seizure(label: str) -> bool:
    """Whether every word is understood, as in a sleep stage, an artefact or "no seizure"."""
    text = _MARKER_TYPE.sub("", label.strip())[:_LONGEST_LABEL]
    if (meaning := meaning_of(text)) is Meaning.DENIED:
        return _OF_A_DENIAL.issuperset(_split(text))
    words = set(re.findall(r"[^\W\d_]+", text.lower()))
    is_known = (
        words <= _OF_ANOTHER_EVENT if words & _OTHER_EVENTS else bool(words) and words <= _STAGES
    )
    return meaning is Meaning.UNRELATED and (is_known or is_bad(text))


def is_bad(label: str) -> bool:
    """Whether it marks time to leave out, as in MNE. "Bad seizure" is plain English."""
    return label.startswith(_BAD)


def is_bad_to_mne(label: str) -> bool:
    """Whether MNE leaves its time out, which it does for more labels than `is_bad` takes."""
    return label.lower().startswith("bad")


def hints_at_an_end(label: str) -> bool:
    """Whether it speaks of a seizure's onset or end, among whatever other words."""
    words = set(_split(label))
    return bool(words & _SEIZURE) and bool(words & (_ONSET | _END) - {"on", "off", "over"})


def _own_meaning(text: str, own: OwnLabels) -> Meaning | None:
    """Own labels may be numbered, and may have an English word for an onset or an end."""
    plain = _plain(text)
    forms = {plain, re.sub(r"(?<=[^\d ]) ?#?\d+$", "", plain)}
    for name, meaning in own:
        if name in forms:
            return meaning
    for marks, meaning in ((_ONSET, Meaning.ONSET), (_END, Meaning.END)):
        for form in forms:
            name = " ".join(word for word in form.split() if word not in marks)
            if (name, Meaning.SEIZURE) in own:
                return meaning
    return None


def _plain(text: str) -> str:
    return " ".join(_MARKER_TYPE.sub("", text.strip()).replace("_", " ").casefold().split())


def _split(text: str) -> list[str]:
    """Words in lower case, without numbers and electrodes, and with "postictal" in two."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:_LONGEST_LABEL]).lower()
    text = re.sub(r"\bnon[ _-]?(?=motor|convulsive|specific|epileptic)", "non", text)
    text = re.sub(r"\bnon[ _-]?(?=clinical|habitual|focal|febrile)|\bno\.? ?(?=\d)", "", text)
    words: list[str] = []
    for token in re.findall(r"[^\W_]+", text):
        for word in [] if is_electrode(token) else re.findall(r"\D+", token):
            glued = _GLUED.fullmatch(word)
            words += filter(None, glued.groups()) if glued else [word]
    return words


def _without_seizure_word(words: set[str]) -> Meaning:
    if words and words <= _BACKGROUND:
        return Meaning.DENIED
    # "Sleep onset" is none, but a bare "onset" or "EEG onset" may be.
    telling = words - {"eeg", "clinical", "electrographic"}
    is_bare_end = telling and telling <= {"onset", "offset"}
    is_misspelt = any(difflib.get_close_matches(word, ["seizure"], cutoff=0.8) for word in words)
    return (
        Meaning.DOUBTFUL if words & _MAY_BE_ONE or is_bare_end or is_misspelt else Meaning.UNRELATED
    )
