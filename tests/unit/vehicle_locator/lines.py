"""Layouts for the locator's tests."""

from itertools import pairwise
from math import ceil, cos, dist, pi, sin

from rca_scenario.derive import derive_layout
from rca_scenario.model.layout import Layout


def drawn(from_m, to_m, aside_m=0.0):
    """A winding line; with `aside_m`, a loop that leaves it and joins it again."""
    steps = max(2, ceil((to_m - from_m) / 20))
    points = []
    for step in range(steps + 1):
        x = from_m + (to_m - from_m) * step / steps
        ramp = min(1, min(x - from_m, to_m - x) / 40)
        points.append((x, 150 * sin(x / 700) + aside_m * (1 - cos(pi * ramp)) / 2))
    return points


def edge(name, start, end, points, mapped):
    length_m = round(sum(dist(one, other) for one, other in pairwise(points)), 3)
    return {"id": name, "from": start, "to": end, "length_m": length_m, "geometry": points if mapped else []}


def loops(plain_m, loop_m, *, mapped=lambda name: True, **more):
    """Plain edges p0, p1, ..., and between each two a straight leg s<n> beside a loop l<n>."""
    edges, nodes, at_m = [], [], 0.0
    for n, length_m in enumerate(plain_m):
        edges.append(edge(f"p{n}", f"b{n - 1}", f"a{n}", drawn(at_m, at_m + length_m), mapped(f"p{n}")))
        at_m += length_m
        if n < len(loop_m):
            for name, aside_m in ((f"s{n}", 0), (f"l{n}", 4.5 + 3 * (n % 3))):
                edges.append(edge(name, f"a{n}", f"b{n}", drawn(at_m, at_m + loop_m[n], aside_m), mapped(name)))
            nodes.append({"id": f"a{n}", "toe": f"p{n}", "left": f"l{n}", "right": f"s{n}"})
            nodes.append({"id": f"b{n}", "toe": f"p{n + 1}", "left": f"s{n}", "right": f"l{n}"})
            at_m += loop_m[n]
    return {"edges": edges, "nodes": nodes, "defaults": {"train_detection": False, "vss_length_m": "off"}, **more}


def wired(layout):
    return derive_layout(Layout.model_validate(layout), 3_000_000)


def plain(length_m, *, mapped=True, **more):
    return wired(loops([length_m], [], mapped=lambda name: mapped, **more))


def random_line(random):
    """Loops of very different sizes, with or without geometry, balises and tunnels."""
    count = random.randint(3, 12)
    plain_m = [random.choice([6, 40, 300, 2500]) * random.uniform(1, 2) for _ in range(count + 1)]
    plain_m[0] += 300
    loop_m = [random.choice([25, 120, 700]) * random.uniform(1, 2) for _ in range(count)]
    share_mapped = random.choice([0, 0.7, 1])
    layout = loops(plain_m, loop_m, mapped=lambda name: random.random() < share_mapped)
    for one in layout["edges"]:
        one["length_m"] *= random.choice([1, 1, 1, random.uniform(0.8, 1.3)])
    layout["tunnels"] = [{"id": one["id"], "track": one["id"]} for one in layout["edges"] if random.random() < 0.2]
    if random.random() < 0.4:
        some = [one for one in layout["edges"] if random.random() < 0.2]
        layout["balises"] = [{"edge": one["id"], "at_m": one["length_m"] * random.random()} for one in some]
    return wired(layout)
