"""Shows the readings at a rotor's two ends as their static and couple parts."""

from balancing.job.problem import Problem
from balancing.result import StaticAndCouple, Vibration
from balancing.vectors import static_and_couple, vector


def static_and_couple_parts(problem: Problem) -> list[StaticAndCouple]:
    """Runout and the tooling's error are taken out. A sensor that stands elsewhere is turned to the first one's."""
    rows, found = {row.key: index for index, row in enumerate(problem.rows)}, []
    for pair in problem.sheet.point_pairs if problem.phased else []:
        for run, number in enumerate(problem.numbers):
            for condition in dict.fromkeys(row.condition for row in problem.rows):
                one, other = (rows[name, condition] for name in pair)
                if not problem.measured[run, [one, other]].all():
                    continue
                first, second = (problem.rows[row].point.angle_deg for row in (one, other))
                turn = 1 if first is None or second is None else vector(1, first - second)
                parts = static_and_couple(problem.readings[run, one], problem.readings[run, other] * turn)
                static, couple = (
                    Vibration(amplitude=size, phase_deg=phase)
                    for size, phase in (problem.as_read(each, one) for each in parts)
                )
                found.append(
                    StaticAndCouple(run=number, points=pair, condition=condition, static=static, couple=couple)
                )
    return found
