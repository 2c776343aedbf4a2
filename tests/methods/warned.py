"""What a fit warns of."""

import warnings


def warnings_of(model, X):
    """Fit the model, and return its messages to the user."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        model.fit(X)
    return [str(warning.message) for warning in caught]
