"""Takes out of a survey the values that cannot be true."""

from itertools import pairwise
from math import dist

from rca_importers.account import Account
from rca_importers.survey import Survey
from rca_scenario.checks.track import geometry_fits

SPEEDS_KMH = (1, 600)
GRADIENTS_PERMILLE = (-250, 250)


def screen(survey: Survey, account: Account) -> None:
    for track in survey.tracks.values():
        for what, stretches, (least, most) in (
            ("speeds", track.speeds_kmh, SPEEDS_KMH),
            ("speeds", track.restrictions_kmh, SPEEDS_KMH),
            ("gradients", track.gradients_permille, GRADIENTS_PERMILLE),
        ):
            kept = [stretch for stretch in stretches if least <= stretch.value <= most]
            account.left_out.each(f"{what} outside {least} to {most}", [track.id] * (len(stretches) - len(kept)))
            stretches[:] = kept
    mapped = {track.id: line.points for track in survey.tracks.values() if (line := track.geometry)}
    misfits = [
        name
        for name, points in mapped.items()
        if not geometry_fits(sum(dist(*pair) for pair in pairwise(points)), survey.tracks[name].length_mm / 1000)
    ]
    # Where many tracks do not fit, the coordinates are a sketch, and those that fit do so by chance.
    if len(misfits) > len(mapped) / 4:
        misfits, survey.origin = list(mapped), None
    for name in misfits:
        survey.tracks[name].geometry = None
    account.left_out.each("tracks' coordinates, which do not agree with the stated lengths", misfits)
