"""Values against time, frequency or speed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from django.utils.safestring import SafeString

from balancing.wording import number
from documents.plots import svg

Points = Sequence[Sequence[float]]

_LEFT, _TOP, _RIGHT, _BOTTOM = 46, 24, 16, 24


@dataclass(frozen=True)
class Band:
    low: float
    high: float
    colour: str
    label: str = ""


@dataclass
class LinePlot:
    y_label: str
    x_label: str
    lines: dict[str, Points]
    dots: dict[str, list[tuple[float, float, str]]] = field(
        default_factory=dict
    )  # a line's marked points, and their words
    marks: Sequence[tuple[float, str]] = ()  # upright lines
    bands: Sequence[Band] = ()
    x_ticks: Sequence[tuple[float, str]] = ()  # the first and the last set the range
    y_reach: Sequence[float] = (0,)  # values that the axis includes
    width: int = 560
    height: int = 240

    def draw(self) -> SafeString:
        points = [point for line in self.lines.values() for point in line]
        xs, ys = [point[0] for point in points], [*(point[1] for point in points), *self.y_reach]
        x_ticks = self.x_ticks or [(tick, number(tick, 5)) for tick in svg.ticks(min(xs), max(xs), 7)]
        y_ticks, right, bottom = svg.ticks(min(ys), max(ys)), self.width - _RIGHT, self.height - _BOTTOM

        def x(value: float) -> float:
            return _LEFT + (right - _LEFT) * (value - x_ticks[0][0]) / (x_ticks[-1][0] - x_ticks[0][0])

        def y(value: float) -> float:
            return bottom - (bottom - _TOP) * (min(value, y_ticks[-1]) - y_ticks[0]) / (y_ticks[-1] - y_ticks[0])

        parts = [svg.text(4, 13, self.y_label, "start"), svg.text(right, 13, self.x_label, "end")]
        for band in (each for each in self.bands if each.low < y_ticks[-1]):
            size = {"width": right - _LEFT, "height": y(band.low) - y(band.high)}
            parts.append(svg.tag("rect", x=_LEFT, y=y(band.high), fill=band.colour, fill_opacity="0.13", **size))
            parts.append(svg.text(right + 3, (y(band.low) + y(band.high)) / 2 + 4, band.label, "start"))
        for tick in y_ticks:
            parts += [
                svg.grid("line", x1=_LEFT, x2=right, y1=y(tick), y2=y(tick)),
                svg.text(_LEFT - 5, y(tick) + 4, number(tick, 4), "end"),
            ]
        for tick, label in x_ticks:
            parts += [
                svg.grid("line", x1=x(tick), x2=x(tick), y1=bottom, y2=bottom + 5),
                svg.text(x(tick), bottom + 18, label, "end" if x(tick) > right - 10 else "middle"),
            ]
        for place, words in self.marks:
            parts.append(
                svg.tag(
                    "line",
                    svg.title(words),
                    x1=x(place),
                    x2=x(place),
                    y1=_TOP,
                    y2=bottom,
                    stroke=svg.QUIET,
                    stroke_dasharray="4 3",
                )
            )
        for index, (name, line) in enumerate(self.lines.items()):
            dots = self.dots.get(name, [(line[0][0], line[0][1], "")] if len(line) == 1 else [])
            drawn = [
                svg.tag("circle", svg.title(words), cx=x(left), cy=y(up), r=3.5, fill="currentColor")
                for left, up, words in dots
            ]
            parts.append(
                svg.series(index, [svg.path([(x(left), y(up)) for left, up in line], stroke_width=1.4), *drawn])
            )
        legend, height = svg.legend(list(self.lines), self.height, self.width) if any(self.lines) else ([], 0)
        return svg.picture(
            self.width, self.height + height, f"{self.y_label} against {self.x_label or 'time'}", [*parts, *legend]
        )
