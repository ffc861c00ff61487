"""A plan execution that asks for anything: random, stale, repeated and nearly valid requests."""

from dataclasses import replace
from itertools import count
from random import Random

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.plan_execution.v1 import plan_execution_pb2 as plan
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate
from rca_core import Core, handles
from rca_topology import Extent
from rca_trackside.flank import FlankProtection
from rca_trackside.permission import Permission, joined, read_permission, write_permission
from rca_trackside.state import OperatingState

REQUESTS_A_TICK = 6


class Hostile(Core):
    """It sees what an honest one sees, so that many of its requests are only just wrong, or right."""

    def __init__(self, configuration):
        super().__init__(configuration)
        self.random = Random(configuration.settings.seed)
        self.known = OperatingState(configuration)
        self.flank = FlankProtection(self.known)
        self.network = self.known.railway.network
        self.sent = []
        self.ids = count()

    def state(self):
        return plan.GetStateResponse()

    @handles
    def hear_track(self, update: TrackStatusUpdate):
        self.known.apply_track_status(update)

    @handles
    def hear_group(self, update: pb.DpsGroupUpdate):
        self.known.set_group(update)

    @handles
    def hear_zone(self, update: pb.ProhibitionZoneUpdate):
        self.known.set_zone(update)

    @handles
    def hear_permission(self, update: pb.PermissionUpdate):
        if update.permission.extent:
            self.known.set_permission(read_permission(update.permission))
        else:
            self.known.drop_permission(update.permission.train_id)

    @handles
    def tick(self, _: Tick):
        trains = list(self.known.occupancy.trains)
        for _ in range(REQUESTS_A_TICK * bool(trains)):
            dice = self.random.random()
            if dice < 0.05 and self.sent:
                self.emit(self.random.choice(self.sent[-200:]))
                continue
            if dice < 0.15 and self.sent:
                stale = self.random.choice(self.sent[-200:])
                request = type(stale).FromString(stale.SerializeToString())
            elif dice < 0.25 and self.known.groups:
                request = self.group_request()
            else:
                request = self.permission_request(self.random.choice(trains))
                if dice > 0.8:
                    self.spoil(request, trains)
            request.request_id = f"hostile-{next(self.ids)}"
            self.sent.append(request)
            self.emit(request)

    def group_request(self):
        group = self.known.railway.groups[self.random.choice(list(self.known.groups))]
        states = [pb.DpsState(dps_id=dps.id, driveability=self.random.choice((1, 2))) for dps in group.dps]
        return pb.SetDpsGroupRequest(group_id=group.id, dps=states)

    def any_way(self, _, options):
        lying = [way for way in options if self.is_set(self.network.span(way).part(0, 1000))]
        return self.random.choice(lying if lying and self.random.random() < 0.9 else options)

    def is_set(self, span):
        return all(dps in self.known.driveable for dps in self.known.railway.dps.touching([span]))

    def permission_request(self, name):
        random, present = self.random, self.known.permissions.get(name)
        buffer_mm = self.known.settings.risk_buffer_mm - (random.random() < 0.05)
        if present is None:
            change, present = (
                pb.CHANGE_CREATE,
                Permission(name, Extent(), self.known.occupancy.trains[name].extent, (), ()),
            )
        else:
            change = random.choices(
                (pb.CHANGE_EXTEND, pb.CHANGE_UPGRADE, pb.CHANGE_SHORTEN, pb.CHANGE_CANCEL), (80, 12, 6, 2)
            )[0]
        kept_mm = present.extent.length_mm
        if change == pb.CHANGE_UPGRADE:
            wanted = replace(present, on_sight=[(kept_mm, False)])
        elif change == pb.CHANGE_SHORTEN:
            end_mm = max(1, kept_mm - random.randint(1, 400_000))
            wanted = present.until(end_mm, end_mm + buffer_mm)
        else:
            more_mm = random.choice(
                (1, random.randint(1, 30_000), random.randint(1, 300_000), random.randint(1, 2_000_000))
            )
            track = present.track + self.network.ahead(present.track.end, more_mm + buffer_mm, self.any_way)
            end_mm = min(max(kept_mm, present.track.length_mm * (not kept_mm)) + more_mm, track.length_mm)
            speeds = [
                (kept_mm + end, speed) for _, end, speed in self.network.speeds_along(track.part(kept_mm, end_mm))
            ]
            wanted = Permission(
                name,
                track.part(0, end_mm),
                track.part(end_mm, end_mm + buffer_mm),
                joined([*present.speeds_mps, *speeds]),
                joined([*present.on_sight, (end_mm, random.random() < 0.15)]),
            )
        needed = self.flank.sections_to_protect(wanted.extent, wanted.risk_buffer)
        paths = [
            self.flank.search(section, name, wanted.track, lambda _: random.random() < 0.7).path for section in needed
        ]
        return pb.SetPermissionRequest(change=change, permission=write_permission(replace(wanted, risk_paths=paths)))

    def spoil(self, request, trains):
        random, permission = self.random, request.permission
        span = random.choice([*permission.extent, *permission.risk_buffer])
        dice = random.randrange(9)
        if dice == 0:
            request.change = random.randrange(7)
        elif dice == 1:
            permission.train_id = random.choice([*trains, "nobody"])
        elif dice == 2:
            span.high_mm += random.choice((-1, 1, 10**12))
        elif dice == 3:
            span.direction = random.randrange(4)
        elif dice == 4:
            span.edge_id = random.choice([*self.network.edges, "nowhere"])
        elif dice == 5:
            random.choice(permission.speeds).speed_mps *= random.choice((0, 0.5, 1.01, 3, float("inf")))
        elif dice == 6:
            random.choice(permission.modes).mode = random.randrange(4)
        else:
            permission.ClearField(random.choice(("risk_buffer", "risk_paths", "speeds", "extent")))
