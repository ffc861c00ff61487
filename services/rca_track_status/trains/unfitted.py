"""Follows a train without ETCS along its authority, TTD by TTD (Hybrid Level 3 case study, REQ 14)."""

from itertools import takewhile

from rca_track_status.field import Field
from rca_track_status.trains.locator import Locator
from rca_track_status.trains.train import Train


def follow(train: Train, field: Field, locator: Locator, now_ms: int) -> None:
    """Sets its location to the unbroken run of TTDs under it that are not free.

    Without train detection it may be anywhere up to its end of authority.
    """
    train.rear_mm = rear_mm = min(train.rear_mm, train.way.end_mm - 1)
    known_mm = max(locator.reported_front_mm(train), rear_mm + 1)
    if onward := locator.authorised_from(train, known_mm):
        train.way = train.way.continued(known_mm, onward)
    front_mm = known_mm + onward.length_mm
    if len(field.ttds):
        pieces = [(rear_mm + a, rear_mm + b, ttd) for a, b, ttd in field.ttds.along(train.way.part(rear_mm, front_mm))]
        run = _occupied_run(train, field, pieces)
        train.ttds = [ttd for _, _, ttd in run]
        train.detected_on.intersection_update(train.ttds)
        front_mm = max(known_mm, run[-1][1] if run else min(train.front_mm, front_mm))
        if run and now_ms >= train.detectable_ms:
            train.rear_mm = run[0][0]
    train.front_mm = front_mm
    train.detected_front_mm = train.rear_mm + 1
    train.location = train.way.part(train.rear_mm, front_mm)


def _occupied_run(train: Train, field: Field, pieces: list[tuple[int, int, str]]) -> list[tuple[int, int, str]]:
    # A TTD that the train was seen to enter and that is free again is behind it, whatever those before it show.
    passed = [index for index, (_, _, ttd) in enumerate(pieces) if ttd in train.detected_on and field.is_free(ttd)]
    for first in (*(index + 1 for index in reversed(passed)), *range(len(pieces))):
        if first < len(pieces) and pieces[first][0] <= train.front_mm and not field.is_free(pieces[first][2]):
            return list(takewhile(lambda piece: not field.is_free(piece[2]), pieces[first:]))
    return []
