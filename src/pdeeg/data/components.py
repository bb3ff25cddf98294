"""ICA's components: naming them with ICLabel, and warning when many are removed.

Extended Infomax with up to 20 components is fitted on up to five minutes of a recording. It needs 8 channels with
standard names and 20 s of signal. `many_components` names the recordings that lose over a third.

- `preprocess.ica=true` fits at 1-45 Hz. An eye component peaks at a frontal electrode beside the eyes, correlates with
  it above 0.5, and has 70% of its power below 5 Hz. Muscle components are those of MNE's `find_bads_muscle`.
- `preprocess.ica=iclabel` fits at 1-100 Hz, or as high as the rate allows. A component goes if ICLabel gives it 80% or
  more for eye, muscle, heart, mains or channel noise. At a rate as low as 100 Hz it may miss muscle.
"""

import re
import warnings
from importlib.util import find_spec

import mne
import pandas as pd

from pdeeg.base.errors import InputError, Notice, install_hint

MOST_COMPONENTS = 20
_MANY = 1 / 3  # Of the components fitted.
_SURE = 0.8
_ARTEFACTS = {1: "muscle", 2: "eye", 3: "heart", 4: "mains", 5: "channel noise"}  # ICLabel's 0 is brain, and 6 other.


def labelled_artefacts(ica: mne.preprocessing.ICA, raw: mne.io.BaseRaw) -> dict[int, str]:
    """Return the kind of each component that ICLabel (Pion-Tonachini et al. 2019) is 80% sure is one artefact."""
    if find_spec("mne_icalabel") is None:
        raise InputError(f"preprocess.ica=iclabel needs mne-icalabel. {install_hint('iclabel')}")
    from mne_icalabel.iclabel import iclabel_label_components

    with warnings.catch_warnings(), mne.use_log_level("error"):
        # It reads the reference and the band from MNE's record of them, which an array does not have.
        warnings.filterwarnings("ignore", message="The provided Raw instance")
        resampled = raw.copy().resample(256)  # At some rates, such as 95 Hz, its features get the wrong length.
        chances = iclabel_label_components(resampled, ica, inplace=False, backend="torch")
    return {
        number: _ARTEFACTS[kind]
        for number, kind in enumerate(chances.argmax(axis=1))
        if kind in _ARTEFACTS and chances[number, kind] >= _SURE
    }


def component_notices(quality: pd.DataFrame, n_channels: int, most: int = 8) -> list[Notice]:
    """Warn of the recordings in a quality table from which ICA took more than a third of the components."""
    fitted = min(n_channels - 1, MOST_COMPONENTS)  # The average reference costs one.
    removed = quality["components"].map(lambda text: sum(map(int, re.findall(r"\d+", text))))
    many = removed[removed > _MANY * fitted].sort_values(ascending=False, kind="stable")
    if many.empty:
        return []
    shown = [f"{quality['recording'][row]}: {n} ({quality['components'][row]})" for row, n in many[:most].items()]
    rest = f"; and {len(many) - most} more" * (len(many) > most)
    message = (
        f"ICA removed over a third of the at most {fitted} components in {len(many)} of {len(quality)} recordings, and "
        f"probably brain signal with them: {'; '.join(shown)}{rest}. Compare the score with preprocess.ica=false. "
        "preprocess.ica=iclabel usually removes fewer than true."
    )
    return [Notice("many_components", message)]
