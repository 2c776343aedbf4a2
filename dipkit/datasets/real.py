"""Classic data sets. Their credits and licences are in data/README.md."""

from importlib.resources import files

import numpy as np
from sklearn.utils import Bunch


def _load(name: str, as_frame: bool, labelled: bool = False) -> Bunch:
    text = files(__package__).joinpath("data", f"{name}.csv").read_text(encoding="utf-8")
    header, *rows = (line.split(",") for line in text.splitlines())
    cells, names = np.array(rows), header[: len(header) - labelled]
    bunch = Bunch(data=cells[:, : len(names)].astype(float), feature_names=names)
    if labelled:
        bunch.target_names, bunch.target = np.unique(cells[:, -1], return_inverse=True)
    if as_frame:
        try:
            import pandas as pd
        except ImportError:
            raise ImportError("as_frame=True needs pandas: pip install pandas.") from None
        bunch.data = pd.DataFrame(bunch.data, columns=names)
    return bunch


def load_faithful(*, as_frame: bool = False) -> Bunch:
    """272 eruptions of Old Faithful: their length and the wait for the next, both in minutes.

    Like every loader, it returns a Bunch with `data` (a DataFrame if `as_frame`) and
    `feature_names`.

    >>> load_faithful().feature_names
    ['eruptions', 'waiting']
    """
    return _load("faithful", as_frame)


def load_galaxies(*, as_frame: bool = False) -> Bunch:
    """The velocities of 82 galaxies in the Corona Borealis region, in km/s."""
    return _load("galaxies", as_frame)


def load_penguins(*, as_frame: bool = False) -> Bunch:
    """Four measurements of 342 Palmer penguins, with the species as `target` and `target_names`."""
    return _load("penguins", as_frame, labelled=True)


def load_stamps(*, as_frame: bool = False) -> Bunch:
    """The thickness in millimetres of 485 stamps of Mexico's Hidalgo issue of 1872."""
    return _load("stamps", as_frame)
