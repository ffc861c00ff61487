"""The configured layout, indexed for the questions that services ask of it."""

from functools import cached_property

from rca_api.journal.v1 import journal_pb2 as journal
from rca_api.topology.v1 import topology_pb2 as pb
from rca_topology import AreaIndex, Extent, Network
from rca_topology.wire import read_extent, read_spans


class Railway:
    """Each index is built when it is first used."""

    def __init__(self, configuration: journal.Configuration) -> None:
        self.layout = configuration.layout
        self.settings = configuration.settings
        self.mode = configuration.settings.mode
        self.network = Network(self.layout)

    @cached_property
    def ttds(self) -> AreaIndex[str]:
        return AreaIndex((ttd.id, read_spans(ttd.area)) for ttd in self.layout.ttds)

    @cached_property
    def vss(self) -> AreaIndex[str]:
        return AreaIndex((vss.id, read_spans(vss.area)) for vss in self.layout.vss)

    @cached_property
    def sections(self) -> AreaIndex[str]:
        """The sections whose states track status publishes in this mode."""
        if self.mode == journal.SEPARATION_MODE_MOVING_BLOCK:
            return AreaIndex()
        return self.ttds if self.mode == journal.SEPARATION_MODE_TTD else self.vss

    @cached_property
    def groups(self) -> dict[str, pb.DpsGroup]:
        return {group.id: group for group in self.layout.dps_groups}

    @cached_property
    def group_of(self) -> dict[str, str]:
        """DPS id -> DPS group id."""
        return {dps.id: group.id for group in self.layout.dps_groups for dps in group.dps}

    @cached_property
    def dps(self) -> AreaIndex[str]:
        return AreaIndex((dps.id, read_spans(dps.extent)) for group in self.layout.dps_groups for dps in group.dps)

    @cached_property
    def allocation_sections(self) -> AreaIndex[str]:
        return AreaIndex((section.id, read_spans(section.extent)) for section in self.layout.allocation_sections)

    @cached_property
    def opposing(self) -> dict[str, list[str]]:
        return {section.id: list(section.opposing_ids) for section in self.layout.allocation_sections}

    @cached_property
    def platforms(self) -> dict[str, Extent]:
        return {platform.id: read_extent(platform.extent) for platform in self.layout.platforms}

    @cached_property
    def uncontrolled(self) -> AreaIndex[str]:
        return AreaIndex((zone.id, read_spans(zone.area)) for zone in self.layout.uncontrolled_areas)

    @cached_property
    def prohibition_zones(self) -> AreaIndex[str]:
        return AreaIndex((zone.id, read_spans(zone.area)) for zone in self.layout.prohibition_zones)

    @cached_property
    def radio_holes(self) -> AreaIndex[str]:
        return AreaIndex((hole.id, read_spans(hole.area)) for hole in self.layout.radio_holes)

    @cached_property
    def permanent_holes(self) -> list[str]:
        return [hole.id for hole in self.layout.radio_holes if hole.permanent]

    @cached_property
    def shunting_areas(self) -> AreaIndex[str]:
        return AreaIndex((zone.id, read_spans(zone.area)) for zone in self.layout.shunting_areas)

    @cached_property
    def exclusion_areas(self) -> AreaIndex[str]:
        return AreaIndex((zone.id, read_spans(zone.area)) for zone in self.layout.exclusion_areas)
