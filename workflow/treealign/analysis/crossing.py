"""Where a noisy curve along s turns positive."""

import numpy as np

RESAMPLES = 400
VERDICTS = {
    "located": "",
    "below": "already past it at the lowest s",
    "above": "not reached at the highest s",
    "unresolved": "the errors are too large to tell",
    "no data": "fewer than two finished values of s",
}


def crossings(s: np.ndarray, curves: np.ndarray, last: bool = False) -> np.ndarray:
    """For each row of `curves`, the first (or last) upward crossing of zero, by linear interpolation.

    It is -inf if that lies before the range, and +inf if after it.
    """
    positive, rows = curves > 0, np.arange(len(curves))
    if last:
        upper = np.where(positive.all(1), 0, len(s) - np.argmin(positive[:, ::-1], 1))
    else:
        upper = np.where(positive.any(1), np.argmax(positive, 1), len(s))
    k = upper.clip(1, len(s) - 1)
    with np.errstate(all="ignore"):
        share = curves[rows, k - 1] / (curves[rows, k - 1] - curves[rows, k])
    return np.select([upper == 0, upper == len(s)], [-np.inf, np.inf], s[k - 1] + share * (s[k] - s[k - 1]))


def with_interval(found: float, resampled: np.ndarray, confidence: float) -> tuple[float, float, float, str]:
    """(value, low, high, verdict). What the data do not bound is NaN."""
    low, high = np.quantile(resampled, [(1 - confidence) / 2, (1 + confidence) / 2], method="nearest")
    verdict = "below" if high == -np.inf else "above" if low == np.inf else "located"
    if verdict == "located" and not np.isfinite([found, low, high]).all():
        verdict = "unresolved"
    low, high = (float(it) if np.isfinite(it) else np.nan for it in (low, high))
    return float(found) if verdict == "located" else np.nan, low, high, verdict


NO_DATA = (np.nan, np.nan, np.nan, "no data")
