"""A study as one self-contained page: its figures, the blocking-time stairs, and headway against VSS length."""

from collections.abc import Callable, Sequence
from html import escape
from math import ceil, floor, log10

from rca_lab.capacity.headway import Headway

WIDTH, HEIGHT, LEFT, TOP, RIGHT, BOTTOM = 900, 380, 60, 30, 130, 45
COLOURS = ("#2a6fb0", "#d9822b", "#3a8f5a", "#8a5ab0")

ELEMENTS = {
    "dwell": ("Dwell", 36.0),
    "acceleration": ("Acceleration, until the rear has cleared", 11.1),
    "localisation_and_report": ("Localisation and report, or detection", 1.0),
    "sending_and_release": ("Sending and route release", 1.15),
    "route_setup": ("Route setup", 0.0),
    "authority": ("Authority generation and sending", 2.0),
    "indication": ("Indication to the ATO", 5.2),
    "driving_precision": ("ATO driving precision", 2.0),
    "approach": ("Approach", 35.2),
}
"""Each element's title, and its value for the commuter line of CLUG D2.1, Table 6-4, in seconds."""

_STYLE = """body{font:15px system-ui,sans-serif;max-width:60rem;margin:2rem auto;color:#1c2733}
table{border-collapse:collapse}td,th{padding:.2rem .7rem;text-align:right;border-bottom:1px solid #dde3ea}
td:first-child,th:first-child{text-align:left}svg{width:100%}text{font-size:12px;fill:#44525f}"""


class _Chart:
    def __init__(self, x_title: str, x_most: float, y_title: str, y_least: float, y_most: float, *, down: bool) -> None:
        self.x: Callable[[float], float] = lambda value: LEFT + value / x_most * (WIDTH - LEFT - RIGHT)
        top, bottom = (y_least, y_most) if down else (y_most, y_least)
        self.y: Callable[[float], float] = lambda value: TOP + (value - top) / (bottom - top) * (HEIGHT - TOP - BOTTOM)
        self.parts: list[str] = []
        for tick in _ticks(0, x_most):
            self.line([(tick, y_least), (tick, y_most)], "#e6eaef")
            self.text(self.x(tick), HEIGHT - BOTTOM + 16, f"{tick:g}", "middle")
        for tick in _ticks(y_least, y_most):
            self.line([(0, tick), (x_most, tick)], "#e6eaef")
            self.text(LEFT - 6, self.y(tick) + 4, f"{tick:g}", "end")
        self.text((LEFT + WIDTH - RIGHT) / 2, HEIGHT - 8, x_title, "middle")
        self.text(4, 14, y_title, "start")

    def text(self, x: float, y: float, words: str, anchor: str) -> None:
        self.parts.append(f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>')

    def line(self, points: Sequence[tuple[float, float]], colour: str, extra: str = 'fill="none"') -> None:
        drawn = " ".join(f"{self.x(x):.1f},{self.y(y):.1f}" for x, y in points)
        self.parts.append(f'<polyline points="{drawn}" stroke="{colour}" {extra}/>')

    def svg(self) -> str:
        return f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img">{"".join(self.parts)}</svg>'


def _ticks(least: float, most: float) -> list[float]:
    power = 10 ** floor(log10((most - least) / 4))
    step = next(power * factor for factor in (1, 2, 5, 10) if (most - least) / (power * factor) <= 9)
    return [index * step for index in range(ceil(least / step), floor(most / step) + 1)]


def _stairs(found: Headway) -> str:
    samples = found.passage.samples
    start_ms, most_km = samples[0].time_ms, samples[-1].front_mm / 1e6
    most_s = (samples[-1].time_ms - start_ms) / 1000 + found.headway_s
    chart = _Chart("distance from where the train appears (km)", most_km, "time (s)", 0, most_s, down=True)
    for number, colour in enumerate(COLOURS[:2]):

        def at(distance_mm: int, time_ms: int, later_s: float = number * found.headway_s) -> tuple[float, float]:
            return min(distance_mm / 1e6, most_km), (time_ms - start_ms) / 1000 + later_s

        early = [at(place, block.from_ms) for block in found.blocks for place in (block.start_mm, block.end_mm)]
        late = [at(place, block.until_ms) for block in found.blocks for place in (block.start_mm, block.end_mm)]
        chart.line([*early, *reversed(late), early[0]], colour, f'fill="{colour}" fill-opacity=".22" stroke-width=".6"')
        chart.line([at(sample.front_mm, sample.time_ms) for sample in samples[:: 1 + len(samples) // 600]], colour)
        chart.text(WIDTH - RIGHT + 6, chart.y(at(0, samples[-1].time_ms)[1]), f"train {number + 1}", "start")
    for stop, at_mm in zip(found.passage.train.stops, found.passage.stops_mm, strict=True):
        chart.text(chart.x(at_mm / 1e6), TOP - 4, stop.station[:14], "middle")
    return chart.svg()


def _against_vss_length(studies: Sequence[Headway]) -> str:
    swept = sorted((found for found in studies if found.variant.vss_length_m), key=lambda found: found.variant[1:2])
    if not swept:
        return ""
    most_m = max(found.variant.vss_length_m or 0 for found in swept) * 1.05
    headways = [found.headway_s for found in studies]
    chart = _Chart("VSS length (m)", most_m, "headway (s)", min(headways) * 0.9, max(headways) * 1.05, down=False)
    locators = list(dict.fromkeys(found.variant.locator for found in swept))
    for locator, colour in zip(locators, COLOURS, strict=False):
        points = [(f.variant.vss_length_m or 0, f.headway_s) for f in swept if f.variant.locator == locator]
        chart.line(points, colour, 'fill="none" stroke-width="2"')
        chart.parts += [
            f'<circle cx="{chart.x(x):.1f}" cy="{chart.y(y):.1f}" r="3.5" fill="{colour}"/>' for x, y in points
        ]
        chart.text(WIDTH - RIGHT + 6, chart.y(points[-1][1]) + 4, f"hl3 {locator or ''}", "start")
    for found in studies:
        if found.variant.mode != "hl3":
            chart.line([(0, found.headway_s), (most_m, found.headway_s)], "#667", 'stroke-dasharray="5 4"')
            chart.text(WIDTH / 2, chart.y(found.headway_s) - 4, str(found.variant), "middle")
    return f"<h2>Headway against VSS length</h2>{chart.svg()}"


def table_rows(studies: Sequence[Headway], buffer_s: float) -> list[list[str]]:
    """The heading, each element, and the sums; a column for each variant, and one for Table 6-4."""
    clug_s = sum(value for _, value in ELEMENTS.values())
    rows = [(title, [found.elements_s[key] for found in studies], clug) for key, (title, clug) in ELEMENTS.items()]
    rows += [
        ("Added by the confirming runs", [found.headway_s - found.calculated_s for found in studies], 0),
        ("Technical headway (s)", [found.headway_s for found in studies], clug_s),
        (
            f"Trains an hour, with {buffer_s:g} s buffer",
            [f.trains_per_hour(buffer_s) for f in studies],
            3600 / (clug_s + buffer_s),
        ),
    ]
    heading = ["", *(str(found.variant) for found in studies), "CLUG Table 6-4"]
    return [heading, *([title, *(f"{value:.1f}" for value in (*values, clug))] for title, values, clug in rows)]


def page(title: str, studies: Sequence[Headway], buffer_s: float) -> str:
    table = "".join(
        "<tr>"
        + "".join(f"<{'td' if index else 'th'}>{escape(cell)}</{'td' if index else 'th'}>" for cell in row)
        + "</tr>"
        for index, row in enumerate(table_rows(studies, buffer_s))
    )
    stairs = "".join(
        f"<h2>Blocking times: {escape(str(found.variant))}</h2>"
        f"<p>Two trains {found.headway_s:g} s apart. The limit is {escape(found.place)}.</p>{_stairs(found)}"
        for found in studies
    )
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style>'
        f"<h1>{escape(title)}</h1><table>{table}</table>{_against_vss_length(studies)}{stairs}</html>"
    )
