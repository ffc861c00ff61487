"""Logs in GPX 1.0 and 1.1."""

from rca_importers import xml
from rca_lab.locate.logs.record import Record, named_quality
from rca_lab.locate.logs.values import degrees, moment_s


def read_gpx(raw: bytes, name: str) -> tuple[list[Record], int]:
    """The track points, or else the route points or waypoints; and the number of those that have no fix."""
    root = xml.parse_xml(raw, name)
    if root.tag != "gpx":
        raise xml.mistake(root, "expected <gpx>")
    points = list(root.iter("trkpt")) or list(root.iter("rtept")) or list(root.iter("wpt"))
    records = []
    for point in points:
        if quality := named_quality(point.findtext("fix", "")):
            time = point.findtext("time", "").strip()
            try:
                longitude, latitude = degrees(xml.text(point, "lon"), 180), degrees(xml.text(point, "lat"), 90)
                records.append(Record(moment_s(time, True) if time else None, longitude, latitude, quality))
            except ValueError as error:
                raise xml.mistake(point, str(error)) from None
    return records, len(points) - len(records)
