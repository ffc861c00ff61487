"""What the parts of the service share."""

from collections.abc import Iterable

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.track_status.v1.track_status_pb2 import AlarmUpdate
from rca_core import Railway
from rca_core.alarms import Alarms
from rca_topology import Span
from rca_track_status.areas import Areas
from rca_track_status.bulletin import Bulletin
from rca_track_status.field import Field
from rca_track_status.local import LocalSettings
from rca_track_status.occupation import OccupationWatch
from rca_track_status.shadow import ShadowChecks
from rca_track_status.timers import Timer, Timers
from rca_track_status.trains.locator import Locator
from rca_track_status.trains.roster import Roster


class Context:
    def __init__(self, configuration: Configuration) -> None:
        self.settings = configuration.settings.track_status
        self.local = LocalSettings(configuration)
        self.railway = Railway(configuration)
        self.bulletin = Bulletin()
        self.alarms = Alarms(AlarmUpdate, self.bulletin.alarms.append)
        self.timetable = {train.id: train for train in configuration.trains}
        self.timers = Timers(self.settings, configuration.start_ms)
        self.field = Field(self.railway)
        self.trains = Roster()
        self.locator = Locator(self.field, self.timers, self.railway.sections, self.settings.rear_margin_mm)
        self.shadow = ShadowChecks(self.timers)
        self.areas = Areas(self.railway.network, self.bulletin, self.settings.shortest_vehicle_mm)
        self.watch = OccupationWatch(self.field, self.trains, self.timers, configuration.settings)

    def start_propagation(self, timer: Timer, track: Iterable[Span]) -> bool:
        """With the duration that holds on the track from which unknown would spread. Says whether there is one."""
        if (duration_ms := self.local.duration_ms(timer, track)) is not None:
            self.timers.start_for(timer, duration_ms)
        return duration_ms is not None
