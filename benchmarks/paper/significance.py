"""Spread and significance."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import mannwhitneyu

from cmrta_ros.model import FloatArray

LEVEL = 0.05


def spread(values: FloatArray, digits: int = 0) -> str:
    """Return "mean (standard deviation)"."""
    deviation = f"{values.std(ddof=1):,.{digits}f}" if len(values) > 1 else "one run"
    return f"{values.mean():,.{digits}f} ({deviation})"


def p_values(pairs: Sequence[tuple[FloatArray, FloatArray]]) -> FloatArray:
    """Test each pair by the two-sided Mann-Whitney U test, corrected for their number by Holm."""
    return holm(np.array([mannwhitneyu(one, other).pvalue for one, other in pairs]))


def holm(raw: FloatArray) -> FloatArray:
    order = np.argsort(raw)
    corrected = np.empty(len(raw))
    corrected[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1))
    return corrected.clip(max=1)
