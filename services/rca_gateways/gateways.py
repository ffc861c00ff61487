"""The gateways of one process: their cores, and the sockets behind them. The command line finds this through the
`rca.gateways` entry point."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any, Self, TextIO

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_core import Core
from rca_gateways import options, witness
from rca_gateways.etcs.core import EtcsGateway, RadioWires
from rca_gateways.eulynx.core import EulynxGateway, SciWires
from rca_gateways.wires import rasta, tcp
from rca_gateways.wires.wire import REFERENCE_PATIENCE_S, Wire
from rca_runtime.children import LOOPBACK
from rca_runtime.errors import LiveError
from rca_runtime.registry import core_class
from rca_scenario.errors import InputError

ANY_PORT = f"{LOOPBACK}:0"


class Gateways:
    """`connect_reference` and then `connect_outside` open the sockets. Leaving the `with` block closes them."""

    def __init__(
        self, points: Sequence[str], ttds: Sequence[str], trains: Sequence[str], say: Callable[[str], None]
    ) -> None:
        self._say = say
        self._sci_links = options.read_sci_links(points, ttds)
        self._radio_links = options.read_radio_links(trains)
        if not self._sci_links and not self._radio_links:
            raise InputError("nothing is behind the gateway; expected --point, --ttd or --train")
        self.services = [EulynxGateway.service] * bool(self._sci_links) + [EtcsGateway.service] * bool(
            self._radio_links
        )
        self.has_outside = any(link.outside for link in self._sci_links) or any(
            link.listen for link in self._radio_links
        )
        self._sci: list[SciWires] = []
        self._radio: list[RadioWires] = []
        self._records: dict[Wire, witness.Record] = {}
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def check(self, configuration: Configuration) -> None:
        options.check_sci_links(self._sci_links, configuration)
        options.check_radio_links(self._radio_links, configuration)

    def connect_reference(self, wiretap: TextIO | None = None) -> dict[str, type[Core]]:
        """Connects the reference equipment, and returns each gateway's core by the service that it stands in for."""

        def wire(title: str, describe: witness.Describe) -> Wire:
            record = witness.Record(title, describe, self._say, wiretap)
            self._records[made := Wire(record)] = record
            return made

        enter = self._stack.enter_context
        for sci in self._sci_links:
            near = wire(sci.title, witness.describe_telegram)
            self._sci.append(SciWires(sci, near, far := None if sci.outside else self._far_end(near)))
            if far:
                address = enter(rasta.serving(ANY_PORT, {sci.rasta_id: near}, ping=False))
                enter(rasta.calling(address, sci.rasta_id, far))
        for radio in self._radio_links:
            near = wire(radio.title, witness.describe_radio)
            cab = wire(f"cab of {radio.train_id}", witness.describe_line) if radio.cab else None
            self._radio.append(RadioWires(radio, near, far := None if radio.listen else self._far_end(near), cab))
            if far:
                enter(tcp.calling(enter(tcp.serving(ANY_PORT, near, tcp.COUNTED)), far, tcp.COUNTED))
        for near, record in self._records.items():
            if near.other_end and not all(end.connected.wait(REFERENCE_PATIENCE_S) for end in (near, near.other_end)):
                raise LiveError(f"the reference equipment for {record.title} has not connected")
        kinds = ((EulynxGateway, self._sci), (EtcsGateway, self._radio))
        return {kind.service: kind.bound(core_class(kind.service), links) for kind, links in kinds if links}

    def connect_outside(self) -> None:
        """Listens for outside equipment and calls it. On a live system this comes after the replay of
        the journal, so that no old command reaches the equipment."""
        enter = self._stack.enter_context
        for wire in self._outside():
            wire.detach()
        for address in dict.fromkeys(link.listen for link, _, _ in self._sci if link.listen):
            sharing = [(link, near) for link, near, _ in self._sci if link.listen == address]
            bound = enter(rasta.serving(address, {link.rasta_id: near for link, near in sharing}))
            for link, _ in sharing:
                self._say(f"{link.title}: listens on {bound}")
        for link, near, _ in self._sci:
            if link.connect:
                enter(rasta.calling(link.connect, link.rasta_id, near))
                self._say(f"{link.title}: calls {link.connect}")
        for radio, near, _, cab in self._radio:
            for place, end, framing in ((radio.listen, near, tcp.COUNTED), (radio.cab, cab, tcp.LINES)):
                if place and end:
                    self._say(f"{self._records[end].title}: listens on {enter(tcp.serving(place, end, framing))}")

    def wait_for_outside(self) -> None:
        for wire in self._outside():
            wire.connected.wait()

    def summary(self) -> list[dict[str, Any]]:
        return [
            {
                "link": record.title,
                "far_end": "reference" if wire.other_end else "outside",
                "sent": record.sent,
                "received": record.received,
                "fault_count": record.fault_count,
                "faults": record.faults,
            }
            for wire, record in self._records.items()
        ]

    def _outside(self) -> list[Wire]:
        return [wire for wire in self._records if not wire.other_end]

    def _far_end(self, near: Wire) -> Wire:
        far = Wire(witness.FarEnd(self._records[near]))
        near.other_end, far.other_end = far, near
        return far
