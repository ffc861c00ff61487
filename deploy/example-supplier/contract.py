"""The messages of proto/, from the descriptor set that buf or protoc builds beside this file."""

import re
import sys
from pathlib import Path

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

DESCRIPTORS = Path(__file__).with_name("contract.binpb")

if not DESCRIPTORS.is_file():
    sys.exit(f"{DESCRIPTORS} is missing: run `buf build proto --output {DESCRIPTORS}`")
POOL = descriptor_pool.Default()
for _file in descriptor_pb2.FileDescriptorSet.FromString(DESCRIPTORS.read_bytes()).file:
    POOL.Add(_file)


def kind(source, name):
    return message_factory.GetMessageClass(POOL.FindMessageTypeByName(f"rca_api.{source}.v1.{name}"))


def event(message_or_kind):
    """The last two words of its subject, such as `object_controller.ttd_status`."""
    _, source, _, name = message_or_kind.DESCRIPTOR.full_name.split(".")
    return f"{source}.{re.sub('(?<!^)(?=[A-Z])', '_', name).lower()}"


Configuration = kind("journal", "Configuration")
Tick = kind("journal", "Tick")
SyncRequest = kind("journal", "SyncRequest")
SyncResponse = kind("journal", "SyncResponse")
MoveElement = kind("safety_logic", "MoveElement")
AxleCounts = kind("simulator", "AxleCounts")
BladeContacts = kind("simulator", "BladeContacts")
FieldCable = kind("simulator", "FieldCable")
ElementLink = kind("object_controller", "ElementLink")
ElementStatus = kind("object_controller", "ElementStatus")
GetStateResponse = kind("object_controller", "GetStateResponse")
LifeSign = kind("object_controller", "LifeSign")
MotorOrder = kind("object_controller", "MotorOrder")
MoveTimedOut = kind("object_controller", "MoveTimedOut")
TtdStatus = kind("object_controller", "TtdStatus")

LIE = {
    value.name.removeprefix("LIE_"): value.number for value in POOL.FindEnumTypeByName("rca_api.topology.v1.Lie").values
}
