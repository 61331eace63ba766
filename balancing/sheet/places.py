"""Angles as the trade says them: by the clock, by a blade's or hole's number, or from the trial weight.

They are turned into degrees as a document is read, and only degrees are stored.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from balancing.sheet.parts import Plane, Run, Sheet
from balancing.sheet.procedures import AnglesAs
from balancing.vectors import polar, vector, wrap
from balancing.wording import degrees

EXAMPLES = "4:30, blade 5 or trial+40"

_CLOCK = re.compile(r"(1[0-2]|0?[0-9])(?::([0-5][0-9])(?: ?o.clock)?| ?o.clock)")
_HOLE = re.compile(r"(?:blade|hole|#) ?([0-9]{1,3})")
_FROM_TRIAL = re.compile(r"(?:trial|t)(?: ?([-+−]) ?([0-9]{1,3}(?:[.,][0-9]{1,9})?) ?°?)?")


def hole_angles(plane: Plane) -> list[float]:
    """Return the angles of all a plane's holes, in the order in which they are numbered."""
    if isinstance(plane.holes, int):
        return [360 * index / plane.holes for index in range(plane.holes)]
    return [wrap(angle) for angle in plane.holes or []]


def clock_angle(text: str) -> float | None:
    """Return the angle of the hour hand, or None if the text is no time.

    >>> clock_angle("4:30"), clock_angle("12 o'clock"), clock_angle("430")
    (135.0, 0.0, None)
    """
    match = _CLOCK.fullmatch(_tidied(text))
    return match and wrap(30.0 * int(match[1]) + int(match[2] or 0) / 2)


def clock_words(angle_deg: float) -> str:
    """Write an angle as the time that the hour hand shows.

    >>> clock_words(135), clock_words(359.9)
    ('4:30', '12:00')
    """
    hours, minutes = divmod(round(2 * angle_deg) % 720, 60)
    return f"{hours or 12}:{minutes:02}"


@dataclass(frozen=True)
class Dial:
    """One plane, as someone who stands before it counts."""

    plane: Plane
    clockwise: int | None  # 1 where its degrees run clockwise, −1 where they do not
    trial_deg: float | None

    @classmethod
    def of(cls, sheet: Sheet, plane: Plane) -> "Dial":
        rotation, clockwise = sheet.rotor and sheet.rotor.rotation, None
        if rotation:
            turns_clockwise = (rotation == "clockwise") == (plane.viewed_from != "non_drive_end")
            clockwise = 1 if turns_clockwise == (sheet.setup.weight_angles == "with_rotation") else -1
        return cls(plane, clockwise, _first_weight_deg(sheet.runs, plane))

    def angle(self, text: str) -> float:
        """Return the degrees of a place. Raises ValueError, in words for the user."""
        name, holes = self.plane.name, hole_angles(self.plane)
        if (hand := clock_angle(text)) is not None:
            if self.clockwise is None:
                raise ValueError("A clock position needs the rotor's rotation: a guess would mirror it.")
            return wrap(self.clockwise * hand)
        if match := _HOLE.fullmatch(_tidied(text)):
            if not 1 <= int(match[1]) <= len(holes):
                raise ValueError(f"Plane {name} has {f'1 to {len(holes)}' if holes else 'no holes or blades'}.")
            return holes[int(match[1]) - 1]
        if match := _FROM_TRIAL.fullmatch(_tidied(text)):
            if self.trial_deg is None:
                raise ValueError(f"Plane {name} has had no trial yet. If you count from this one, it is at 0°.")
            onward = float((match[2] or "0").replace(",", "."))
            return wrap(self.trial_deg + (onward if match[1] == "+" else -onward))
        raise ValueError(f"Must be a place such as {EXAMPLES}.")

    def words(self, angle_deg: float, style: AnglesAs | None) -> str | None:
        """Name a place so that `angle` reads it again; or return None where that takes what is not known."""
        if style == "clock" and self.clockwise:
            return f"{clock_words(self.clockwise * angle_deg)} o'clock"
        if style == "from_trial" and self.trial_deg is not None:
            return f"trial + {degrees(angle_deg - self.trial_deg + 360)}"
        return None


def phase_of(text: str, sheet: Sheet) -> float:
    """A time is the instrument's own phase, in hours. A blade, or an angle from the trial, is the high spot's place."""
    if not sheet.readout and (hand := clock_angle(text)) is not None:
        return hand
    places, refusal = set(), ValueError()
    for plane in sheet.planes:
        try:
            places.add(Dial.of(sheet, plane).angle(text))
        except ValueError as error:
            refusal = error
    if len(places) != 1:
        raise ValueError("That is a different place in each plane. Give the angle in degrees.") if places else refusal
    alike = (sheet.setup.phase == "lag") == (sheet.setup.weight_angles == "against_rotation")
    return wrap(places.pop() * (1 if alike else -1))


def _first_weight_deg(runs: Sequence[Run], plane: Plane) -> float | None:
    for run in (each for each in runs if not each.void):
        pieces = [each for each in run.weights if each.plane == plane.name]
        # An older piece that made room for the trial is not where the trial is.
        pieces = [each for each in pieces if each.mass_g > 0] or pieces
        size, angle = polar(sum((vector(abs(each.mass_g), each.angle_deg) for each in pieces), 0j))
        if size > 1e-9:
            return angle
    return None


def _tidied(text: str) -> str:
    return " ".join(text[:100].casefold().split())
