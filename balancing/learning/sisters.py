"""What a type's machines say of one more: its shape, its level, and whether its tach stands as theirs do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from balancing.learning.belief import Belief, apply, blur, invert
from balancing.learning.history import Tach
from balancing.learning.speeds import Carried, wrapped
from balancing.learning.spreads import Spreads
from balancing.vectors import Complexes, Floats

ODD_ONE = 0.03  # the chance that one tach stands elsewhere, among machines that are mounted alike

# Near the organization's own spread is likeliest, but a type whose machines disagree can overrule it.
_FACTORS = np.array([0.5, 0.7, 1, 1.4, 2, 3, 5, 8, 13])
_LOG_ODDS = -3 * np.log1p((np.log(_FACTORS) / 0.6) ** 2)
_TURNS = np.radians(np.arange(-180, 180, 3))


@dataclass(frozen=True)
class SisterLevel:
    factor: complex
    variance: float  # relative, if its tach stands as theirs do
    stray: float  # the chance that it does not


def shape_of_another(shapes: Sequence[Belief], rough: Complexes, spreads: Spreads) -> tuple[Belief, float]:
    """Return it, and the spread between sisters as these show it."""
    means, precisions = np.array([each.mean for each in shapes]), np.array([each.precision for each in shapes])
    sizes = blur(rough)

    def mean_of_type(spread: float) -> tuple[Belief, float]:
        """Return it, and the log of how likely the machines are with this spread. All are taken at once."""
        blurred = np.eye(rough.shape[1]) + precisions @ (spread**2 * sizes)
        widened = np.linalg.solve(blurred, precisions)
        inverse = invert(precision := widened.sum(axis=0))
        mean = apply(inverse.covariance, np.einsum("mrij,mrj->ri", widened, means))
        misfit = np.einsum("mri,mrij,mrj->", (means - mean).conj(), widened, means - mean).real
        # Each machine's level was taken out, which leaves it one error fewer.
        levels = np.maximum(np.einsum("ri,mrij,rj->m", rough.conj(), widened, rough).real, 1e-9)
        volume = np.linalg.slogdet(blurred)[1].sum() + np.log(levels).sum() - np.log(levels.sum())
        return Belief(mean, precision), float(-misfit - volume - inverse.log_determinant.sum())

    spread = spreads.sister
    if len(shapes) > 1:
        scores = np.array([mean_of_type(spread * factor)[1] for factor in _FACTORS])
        spread *= float(np.sqrt(_chances(scores + _LOG_ODDS) @ _FACTORS**2))
    return mean_of_type(spread)[0].widened(spread**2 * sizes), spread


def level_of_another(levels: Sequence[Carried], tachs: Sequence[Tach], spreads: Spreads) -> SisterLevel:
    """Weigh two accounts: that the type's tachs stand alike, and that each stands anywhere."""
    logs = np.log([each.factor for each in levels])
    spread = spreads.sister_common * _FACTORS[:6]
    halves = (spread[:, None] ** 2 + np.array([each.variance for each in levels])) / 2  # spreads × machines

    trust = (1 / halves).sum(axis=1)
    sizes = (logs.real / halves).sum(axis=1) / trust
    misfits = ((logs.real - sizes[:, None]) ** 2 / halves + np.log(halves)).sum(axis=1) + np.log(trust)
    by_size = _chances(_LOG_ODDS[:6] - misfits / 2)

    # Phases that are known to count from today's place make the others needless.
    placed = "same" in tachs
    told = np.equal(tachs, "same" if placed else "unknown")
    if not told.any():
        return SisterLevel(np.exp(by_size @ sizes), float(by_size @ (spread**2 + 2 / trust)), 1)
    centres = logs[told][0].imag + _TURNS
    gaps = wrapped(1j * (logs[told].imag - centres[:, None])).imag
    halves = halves[:, None, told]
    # Densities are relative to that of a tach that stands anywhere. The axes are spread, centre and machine.
    densities = (1 - ODD_ONE) * np.sqrt(2 * np.pi / halves) * np.exp(-(gaps**2) / halves / 2) + ODD_ONE
    alike = by_size[:, None] * densities.prod(axis=2) / len(centres)
    scattered = ODD_ONE if placed else spreads.tachs_differ
    scattered /= scattered + (1 - scattered) * alike.sum()

    alike /= alike.sum()
    chances, heading = alike.sum(axis=1), complex(alike.sum(axis=0) @ np.exp(1j * centres))
    variance = chances @ (spread**2 + 1 / trust) + 2 * (1 - abs(heading))
    factor = np.exp(chances @ sizes + 1j * np.angle(heading))
    return SisterLevel(complex(factor), float(variance), float(scattered + (1 - scattered) * ODD_ONE))


def _chances(scores: Floats) -> Floats:
    odds = np.exp(scores - scores.max())
    return odds / odds.sum()
