"""The ways in which a number is mistyped: its decimal point slips, or two digits change places."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from balancing.job.problem import Problem
from balancing.sheet.parts import Reading
from balancing.vectors import vector
from balancing.wording import number

# The odds of each slip in one typed number, against none.
_DECIMAL_ODDS, _SWAP_ODDS = 0.004, 0.002


@dataclass(frozen=True)
class Retyped:
    """A reading as it may have been meant."""

    run: int
    row: int
    typed: Reading
    meant: Reading
    odds: float  # of the slip, allowing for how widely it spreads the numbers that it gives

    @property
    def factor(self) -> float:
        return self.meant.amplitude / self.typed.amplitude

    def shift(self, problem: Problem) -> complex:
        """Return what mending it adds to the problem's reading."""
        meant, typed = (vector(each.amplitude, each.phase_deg or 0) for each in (self.meant, self.typed))
        return problem.convention.reading(meant - typed) * complex(problem.scales[self.row] / problem.turns[self.run])

    def mend(self, problem: Problem) -> Problem:
        runs = list(problem.runs)
        readings = [self.meant if each is self.typed else each for each in runs[self.run].readings]
        runs[self.run] = runs[self.run].model_copy(update={"readings": readings})
        return problem.with_runs(runs)

    def cause(self, problem: Problem) -> str:
        """Read on from "It looks as if"."""
        where = f"{problem.rows[self.row]} in run {problem.numbers[self.run]}"
        if self.meant.amplitude != self.typed.amplitude:
            typed, meant = number(self.typed.amplitude, 4), number(self.meant.amplitude, 4)
            return f"the amplitude at {where} was mistyped: {typed} does not fit the other runs, and {meant} would"
        typed, meant = number(self.typed.phase_deg or 0, 4), number(self.meant.phase_deg or 0, 4)
        return f"the phase at {where} was mistyped: {typed}° does not fit the other runs, and {meant}° would"


REMEDY = "Compare it with the instrument. If it is wrong, correct the run; that takes no start."


def retypings(problem: Problem, run: int, row: int, *, swaps: bool = True) -> Iterator[Retyped]:
    """Yield what a reading may have been, unless someone has confirmed its run."""
    typed = problem.reading(run, row)
    if typed is None or not typed.amplitude or problem.runs[run].confirmed:
        return

    def meant(odds: float, **values: float) -> Retyped:
        return Retyped(run, row, typed, typed.model_copy(update=values), odds)

    for factor in (0.1, 10):
        yield meant(_DECIMAL_ODDS * factor**2, amplitude=typed.amplitude * factor)
    for amplitude in swapped(number(typed.amplitude, 6)) if swaps else []:
        if amplitude and not 0.85 < amplitude / typed.amplitude < 1.18:
            yield meant(_SWAP_ODDS * amplitude / typed.amplitude, amplitude=amplitude)
    if swaps and typed.phase_deg is not None:
        size = abs(typed.phase_deg)
        for phase in swapped(f"{size:05.1f}"):
            if phase <= 360 and abs(phase - size) > 10:
                yield meant(_SWAP_ODDS, phase_deg=phase if typed.phase_deg >= 0 else -phase)


def swapped(text: str) -> list[float]:
    """Return the numbers in which two neighbours among the leading digits have changed places.

    >>> swapped("7.48"), swapped("238.0"), swapped("0.85")
    ([4.78, 7.84], [328.0, 283.0], [8.05, 0.58])
    """
    places = [place for place, each in enumerate(text) if each.isdigit()]
    first = next((index for index, place in enumerate(places) if text[place] != "0"), 0)
    leading, numbers = places[max(0, first - 1) :][:3], []
    for one, other in pairwise(leading):
        digits = list(text)
        digits[one], digits[other] = digits[other], digits[one]
        numbers += [float("".join(digits))] * (text[one] != text[other])
    return numbers
