"""What a case expects of a message. A field that it does not name may have any value.

| Of         | A pattern is                                                                           |
|------------|----------------------------------------------------------------------------------------|
| anything   | a value, `{one_of: [...]}` or `{not: ...}`                                             |
| a number   | `{at_least: ..., at_most: ...}`                                                        |
| a list     | a list of as many patterns, or `{some: ..., none: ..., every: ...}`                    |
| track      | exactly this extent, or `{covers: ..., within: ..., clear_of: ..., ends_on: ...}`      |
| a pose     | `west 198-202 up`, or `""` for none                                                    |
"""

import operator
from collections.abc import Callable, Mapping
from functools import partial
from math import isclose
from typing import Any, NamedTuple

from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message import Message

from rca_api.topology.v1 import topology_pb2 as topology
from rca_lab.conformance.notation import Notation, field_named, show_data
from rca_topology import Extent, Pose, Span, overlap
from rca_topology.area import subtract
from rca_topology.wire import read_pose, read_spans

Test = Callable[[Any], bool]


class Pattern(NamedTuple):
    kind: type[Message]
    text: str
    matches: Test


def _lies_on(pose: Pose, area: list[Span]) -> bool:
    return any(span.edge == pose.edge and span.low_mm <= pose.offset_mm <= span.high_mm for span in area)


_TRACK: dict[str, Callable[[list[Span], list[Span]], bool]] = {
    "covers": lambda wanted, found: not subtract(wanted, found),
    "within": lambda wanted, found: not subtract(found, wanted),
    "clear_of": lambda wanted, found: not overlap(wanted, found),
    "ends_on": lambda wanted, found: bool(found) and _lies_on(found[-1].end, wanted),
}
_BOUNDS = {"at_least": operator.le, "at_most": operator.ge}
_LISTS: dict[str, Callable[[Test, Any], bool]] = {
    "some": lambda test, items: any(map(test, items)),
    "none": lambda test, items: not any(map(test, items)),
    "every": lambda test, items: all(map(test, items)),
}


def _all(tests: list[Test]) -> Test:
    return lambda value: all(test(value) for test in tests)


def _choice(given: Any, plain: Callable[[Any], Test]) -> Test:
    """Deals with `one_of` and `not`, which may stand beside other keys."""
    if not isinstance(given, Mapping) or not {"one_of", "not"} & given.keys():
        return plain(given)
    tests = []
    if "one_of" in given:
        options = [_choice(option, plain) for option in given["one_of"]]
        tests.append(lambda value: any(option(value) for option in options))
    if "not" in given:
        excluded = _choice(given["not"], plain)
        tests.append(lambda value: not excluded(value))
    rest = {key: value for key, value in given.items() if key not in ("one_of", "not")}
    return _all([*tests, plain(rest)] if rest else tests)


def _known(table: Mapping[str, Any], key: str) -> Any:
    if key not in table:
        raise ValueError(f"{key!r} does not fit here; expected one of {', '.join(table)}")
    return table[key]


class Patterns:
    def __init__(self, notation: Notation) -> None:
        self._notation = notation

    def of(self, kind: type[Message], given: Any) -> Pattern:
        test = _choice(given, partial(self._message, kind.DESCRIPTOR))
        return Pattern(kind, f"{kind.DESCRIPTOR.name} {show_data(given)}", test)

    def track(self, given: Any) -> Test:
        """A test of a list of `Span`."""
        if isinstance(given, str):
            wanted = Extent(self._notation.track(given))
            return lambda found: Extent(found) == wanted
        return _all([partial(_known(_TRACK, key), self._notation.track(text)) for key, text in given.items()])

    def _message(self, descriptor: Any, given: Mapping[str, Any]) -> Test:
        return _all([self._field(descriptor, key, value) for key, value in given.items()])

    def _field(self, descriptor: Descriptor, key: str, given: Any) -> Test:
        field, read = field_named(descriptor, key)
        if field.message_type is topology.Span.DESCRIPTOR:
            on_track = _choice(given, self.track)
            return lambda message: on_track(read_spans(getattr(message, field.name)))
        item = partial(self._item, field, read)
        test = _choice(given, partial(self._list, item) if field.is_repeated else item)
        return lambda message: test(getattr(message, field.name))

    def _list(self, item: Callable[[Any], Test], given: Any) -> Test:
        if isinstance(given, list):
            tests = [_choice(one, item) for one in given]
            return lambda found: len(found) == len(tests) and all(map(operator.call, tests, found))
        return _all(
            [
                partial(_known(_LISTS, key), _choice(one, item))
                for key, wanted in given.items()
                for one in (wanted if isinstance(wanted, list) else [wanted])
            ]
        )

    def _item(self, field: FieldDescriptor, read: Callable[[str], Any], given: Any) -> Test:
        if field.message_type is topology.Pose.DESCRIPTOR:
            if not given:
                return lambda pose: not pose.edge_id
            where, _, way = given.rpartition(" ")
            area, up = self._notation.track(where), _known({"up": True, "down": False}, way)
            return lambda pose: _lies_on(read_pose(pose), area) and read_pose(pose).up == up
        if field.message_type:
            return self._message(field.message_type, given)
        if isinstance(given, Mapping):
            return _all([partial(_known(_BOUNDS, key), read(text)) for key, text in given.items()])
        wanted = read(given)
        return partial(isclose, wanted, abs_tol=1e-6) if isinstance(wanted, float) else partial(operator.eq, wanted)
