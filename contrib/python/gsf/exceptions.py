"""The package's warnings."""


class ConvergenceWarning(UserWarning):
    """A run has missed its tolerance or failed a check, or a sweep has skipped an orbit."""


class InterpolationWarning(UserWarning):
    """A run's samples are too few, or end too soon, to give a value to its tolerance."""
