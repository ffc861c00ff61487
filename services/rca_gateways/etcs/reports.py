"""A position from the radio, as the journal's position report."""

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_etcs_radio.codec import Values
from rca_etcs_radio.variables import SPEED_STEP_MPS, Integrity, Mode
from rca_gateways.etcs.placing import Placed
from rca_topology.wire import write_pose

MODES = {
    Mode.FULL_SUPERVISION: pb.MODE_FULL_SUPERVISION,
    Mode.ON_SIGHT: pb.MODE_ON_SIGHT,
    Mode.STAFF_RESPONSIBLE: pb.MODE_STAFF_RESPONSIBLE,
    Mode.STAND_BY: pb.MODE_STAND_BY,
    Mode.TRIP: pb.MODE_TRIP,
    Mode.POST_TRIP: pb.MODE_POST_TRIP,
}
"""A train with a mission is authorised no other mode, so one that is in another counts as standing by."""
INTEGRITIES = {
    Integrity.NO_INFORMATION: pb.INTEGRITY_UNSPECIFIED,
    Integrity.CONFIRMED_BY_DEVICE: pb.INTEGRITY_CONFIRMED,
    Integrity.CONFIRMED_BY_DRIVER: pb.INTEGRITY_CONFIRMED_BY_DRIVER,
    Integrity.LOST: pb.INTEGRITY_LOST,
}


def unplaced_report(train: Train, values: Values, length_mm: int, sent_ms: int) -> pb.PositionReport:
    """With no front, as for a train that does not know where it is."""
    mode = MODES.get(values["M_MODE"], pb.MODE_STAND_BY)
    return pb.PositionReport(train_id=train.id, time_ms=sent_ms, length_mm=length_mm, mode=mode, kind=train.type.kind)


def position_report(
    train: Train, placed: Placed, values: Values, length_mm: int, sent_ms: int, last: pb.PositionReport | None
) -> pb.PositionReport:
    position, _, front, beyond_mm = placed
    report = unplaced_report(train, values, length_mm, max(sent_ms, last.time_ms) if last else sent_ms)
    report.front.CopyFrom(write_pose(front))
    report.speed_mps = position.speed_mps
    # A unit may round a creeping speed down to 0, and standstill releases track.
    if not position.speed_mps and last and last.front != report.front:
        report.speed_mps = SPEED_STEP_MPS
    # A driver can vouch only for a train that stands.
    if not (report.speed_mps and values["Q_LENGTH"] == Integrity.CONFIRMED_BY_DRIVER):
        report.integrity = INTEGRITIES[values["Q_LENGTH"]]
    # L_TRAININT reaches back to where the rear was when integrity was last confirmed.
    behind_mm = max(position.behind_mm, 1000 * values.get("L_TRAININT", 0) - length_mm)
    report.ahead_mm, report.behind_mm = max(position.ahead_mm + beyond_mm, 0), max(behind_mm - beyond_mm, 0)
    return report
