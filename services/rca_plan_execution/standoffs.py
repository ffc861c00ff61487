"""Finds the trains that wait for others which will never make way."""

from collections.abc import Collection, Mapping, Sequence


def standoffs(waiting_for: Mapping[str, Sequence[str]], staying: Collection[str]) -> dict[str, str]:
    """Each such train, with who blocks whom in words. `staying` are the trains that stand for good."""
    stuck = {name: others for name, others in waiting_for.items() if others}
    while freed := [name for name, others in stuck.items() if not all(o in stuck or o in staying for o in others)]:
        for name in freed:
            del stuck[name]
    return {name: _story(name, stuck) for name in stuck}


def _story(first: str, stuck: Mapping[str, Sequence[str]]) -> str:
    names, parts = [first], []
    for name in names:
        parts.append(f"{name} waits for {' and '.join(stuck[name])}" if name in stuck else f"{name} stays where it is")
        names += [other for other in stuck.get(name, ()) if other not in names]
    return "; ".join(parts)
