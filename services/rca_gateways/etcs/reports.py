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
    Mode.STAND_BY: pb.MODE_STAND_BY,
    Mode.TRIP: pb.MODE_TRIP,
    Mode.POST_TRIP: pb.MODE_POST_TRIP,
}
"""The trackside authorises no other mode, so a train in one counts as standing by."""
INTEGRITIES = {
    Integrity.NO_INFORMATION: pb.INTEGRITY_UNSPECIFIED,
    Integrity.CONFIRMED_BY_DEVICE: pb.INTEGRITY_CONFIRMED,
    Integrity.LOST: pb.INTEGRITY_LOST,
}


def position_report(
    train: Train, placed: Placed, values: Values, length_mm: int, sent_ms: int, last: pb.PositionReport | None
) -> pb.PositionReport:
    position, _, front, beyond_mm = placed
    report = pb.PositionReport(
        train_id=train.id,
        time_ms=max(sent_ms, last.time_ms) if last else sent_ms,
        front=write_pose(front),
        length_mm=length_mm,
        speed_mps=position.speed_mps,
        mode=MODES.get(values["M_MODE"], pb.MODE_STAND_BY),
        kind=train.type.kind,
    )
    # A unit may round a creeping speed down to 0, and standstill releases track.
    if not position.speed_mps and last and last.front != report.front:
        report.speed_mps = SPEED_STEP_MPS
    # A driver can vouch only for a train that stands.
    by_driver = pb.INTEGRITY_UNSPECIFIED if report.speed_mps else pb.INTEGRITY_CONFIRMED
    report.integrity = INTEGRITIES.get(values["Q_LENGTH"], by_driver)
    # L_TRAININT reaches back to where the rear was when integrity was last confirmed.
    behind_mm = max(position.behind_mm, 1000 * values.get("L_TRAININT", 0) - length_mm)
    report.ahead_mm, report.behind_mm = max(position.ahead_mm + beyond_mm, 0), max(behind_mm - beyond_mm, 0)
    return report
