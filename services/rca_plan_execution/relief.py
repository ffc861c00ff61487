"""Sets free an element that protects the flank of a waiting train, and that another train needs.

The two might otherwise wait for each other. The risk path then runs on past the element (RCA.Doc.62 5.6.2.2.2).
"""

from dataclasses import replace

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_trackside.flank import FlankProtection
from rca_trackside.permission import Permission, write_permission
from rca_trackside.state import OperatingState


def relief(
    state: OperatingState, flank: FlankProtection, present: Permission, dps_id: str
) -> pb.SetPermissionRequest | None:
    """None if nothing beyond the element would protect the train."""
    paths = []
    for path in present.risk_paths:
        if dps_id in path.protectors(pb.PROTECTION_DPS):
            found = flank.search(
                path.allocation_section,
                present.train_id,
                present.track,
                lambda other: other != dps_id and state.is_repelling(other),
            )
            if found.dangers:
                return None
            paths.append(found.path)
    permission = write_permission(replace(present, risk_paths=paths))
    return pb.SetPermissionRequest(change=pb.CHANGE_UPGRADE, permission=permission)
