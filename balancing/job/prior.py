"""What was known before a job's own runs."""

from dataclasses import dataclass, field

import numpy as np

from balancing.job.problem import GIVEN_SPREAD, Problem
from balancing.learning.belief import Belief
from balancing.learning.spreads import Spreads
from balancing.result import Finding, Source
from balancing.sheet.parts import Coefficient
from balancing.vectors import Floats

ANY_TURN = 1.0  # the spread of a common factor from which its angle counts as unknown

_NO_SPREAD = 1e-4  # not quite 0, so that the runs still tell what the factor is


@dataclass(frozen=True)
class Prior:
    belief: Belief | None = None
    source: Source = "runs"
    origin: str = ""
    sets: tuple[str, ...] = ()
    spreads: Spreads = field(default_factory=Spreads)
    findings: tuple[Finding, ...] = ()
    common: float = 0  # the spread of a complex factor that all the coefficients share, beyond the belief's own
    stray: float = 0  # the chance that the tach stands elsewhere than they assume
    borrowed: bool = True  # they were not measured on this machine at this speed
    unturned: str = ""  # why their common angle is unknown, if it is
    other_quantity: bool = False  # on this very rotor, which is as likely a slip of the unit
    floors: Floats | None = None  # each row's error however small its reading is, as its history shows

    @classmethod
    def given(cls, problem: Problem, known: "Prior") -> "Prior":
        """Return the prior of a sheet that brings its own coefficients."""
        belief, common = problem.belief(problem.sheet.coefficients), problem.sheet.coefficients_common_spread
        stated = all(each.uncertainty_per_g for each in problem.sheet.coefficients)
        if common is None:
            common = 0 if stated else GIVEN_SPREAD
        unturned = "The given coefficients may all be turned by any angle." if common >= ANY_TURN else ""
        return cls(
            belief,
            "given",
            "Given with the job.",
            spreads=known.spreads,
            common=2 * GIVEN_SPREAD if unturned else max(common, _NO_SPREAD),
            unturned=unturned,
            floors=known.floors,
        )

    @property
    def common_spread(self) -> float:
        return ANY_TURN if self.unturned else self.common

    def as_coefficients(self, problem: Problem, *, with_common: bool) -> list[Coefficient]:
        if self.belief is None:
            return []
        common = (with_common * self.common_spread * np.abs(self.belief.mean)) ** 2
        return problem.as_coefficients(self.belief.mean, self.belief.variance + common, self.belief.known)
