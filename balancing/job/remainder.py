"""What no weights can cancel: how much of it is real, and how much only the errors' doing.

With more points than planes, errors alone leave such a remainder, and it is not there in the next run. A real one is
taken as an offset at each point, in proportion to that point's floor. Its size is weighed by the evidence, from even
odds that there is none.
"""

from dataclasses import dataclass

import numpy as np

from balancing.vectors import Complexes, Floats

DRIFT = 0.25  # what is no unbalance need not hold still: this share of it is taken to change from run to run

_SIZES = np.array([0, *np.geomspace(1, 1e5, 16)])  # of the offsets' variance, relative to the errors'
_LOG_ODDS = np.where(_SIZES == 0, np.log(len(_SIZES) - 1), 0)


@dataclass(frozen=True)
class Remainder:
    """A prediction, split up in each of several accounts. The first axis of each array runs over those."""

    vibration: Complexes
    chances: Floats
    errors: Floats  # the prediction's variance, in each row
    offsets: Floats  # the variance of real offsets
    pull: Complexes  # what no weights cancel, over the variance of both
    reach: Complexes  # the precision of that is diag(1 / variance) − reach·reachᴴ

    @classmethod
    def of(cls, coefficients: Complexes, vibration: Complexes, variance: Floats, floors: Floats) -> "Remainder":
        errors = np.maximum(variance, 1e-12 * floors**2)
        offsets = _SIZES[:, None] * floors**2 * (errors / floors**2).min()
        roots = (errors + offsets) ** -0.5
        basis, triangle = np.linalg.qr(roots[:, :, None] * coefficients)
        whitened = roots * vibration
        left = whitened - np.einsum("srp,sp->sr", basis, np.einsum("srp,sr->sp", basis.conj(), whitened))
        volume = np.log(np.abs(np.einsum("spp->sp", triangle)) + 1e-300).sum(axis=1) - np.log(roots).sum(axis=1)
        scores = _LOG_ODDS - 2 * volume - np.sum(np.abs(left) ** 2, axis=1)
        odds = np.exp(scores - scores.max())
        return cls(vibration, odds / odds.sum(), errors, offsets, roots * left, roots[:, :, None] * basis)

    def prediction(self) -> tuple[Complexes, Floats]:
        """Return the vibration less what errors put into it, and its variance by the next run."""
        shifts = self.errors * self.pull
        shift = self.chances @ shifts
        variances = np.maximum(self.errors - self.errors**2 * self._precision, 0) + np.abs(shifts - shift) ** 2
        return self.vibration - shift, self.chances @ variances + DRIFT**2 * self._mean_square

    def misleading(self, gains: Complexes, most: Floats) -> Floats:
        """Return the mean square of the weights that go to cancel offsets' drift, which may be up to `most`."""
        gains = gains * np.clip(most / np.sqrt(self._mean_square + 1e-300), DRIFT, 1)
        spread = gains * self.offsets[:, None, :]
        told = np.sum(np.abs(spread) ** 2 / (self.errors + self.offsets)[:, None, :], axis=2)
        told -= np.sum(np.abs(spread @ self.reach) ** 2, axis=2)
        variances = np.maximum(self.offsets @ np.abs(gains.T) ** 2 - told, 0)
        return self.chances @ (np.abs(spread @ self.pull[:, :, None])[:, :, 0] ** 2 + variances)

    @property
    def _mean_square(self) -> Floats:
        """Of the offsets, with the part that looks like unbalance."""
        hidden = np.maximum(self.offsets - self.offsets**2 * self._precision, 0)
        return self.chances @ (np.abs(self.offsets * self.pull) ** 2 + hidden)

    @property
    def _precision(self) -> Floats:
        return 1 / (self.errors + self.offsets) - np.sum(np.abs(self.reach) ** 2, axis=2)
