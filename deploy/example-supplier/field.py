"""The controller's logic. Each method takes a journal entry, and yields the entries that answer it.

The numbers are the requirements in docs/interfaces.md.
"""

from dataclasses import dataclass

import contract as c

NO_LIE = c.LIE["UNSPECIFIED"]
LIFE_SIGN_MS = 1000


@dataclass
class Machine:
    name: str
    ends: tuple
    contacts: object = None
    """As an ElementStatus; None until the field has reported (OC-1)."""
    linked: bool = True
    motor: int = NO_LIE
    give_up_ms: int = 0

    def set_motor(self, lie):
        if lie != self.motor:
            self.motor = lie
            yield c.MotorOrder(element_id=self.name, lie=lie)

    def report(self):
        if self.linked and self.contacts is not None:
            yield self.contacts


@dataclass
class Counter:
    name: str
    shown_free: bool | None = None
    empty_since_ms: int | None = None
    entered_ms: int | None = None
    """When an occupation began that is not reported yet."""


class Field:
    def __init__(self, configuration):
        layout = configuration.layout
        self.settings = configuration.settings.object_controller
        self.tick_ms = configuration.settings.tick_ms
        self.now_ms = configuration.start_ms
        self.life_sign_ms = None
        self.counters = {ttd.id: Counter(ttd.id) for ttd in layout.ttds}
        self.machines = {
            element.id: Machine(element.id, (c.LIE[one], c.LIE[other]))
            for elements, one, other in ((layout.blades, "LEFT", "RIGHT"), (layout.derailers, "APPLIED", "REMOVED"))
            for element in elements
        }

    def state(self):
        return c.GetStateResponse(
            elements=[machine.contacts for machine in self.machines.values() if machine.contacts is not None],
            ttds=[
                c.TtdStatus(ttd_id=counter.name, free=counter.shown_free)
                for counter in self.counters.values()
                if counter.shown_free is not None
            ],
        )

    def on_tick(self, tick):
        self.now_ms = tick.time_ms
        if self.life_sign_ms is None or self.now_ms + self.tick_ms - self.life_sign_ms > LIFE_SIGN_MS:  # OC-2
            self.life_sign_ms = self.now_ms
            yield c.LifeSign()
        for machine in self.machines.values():
            if machine.motor and self.now_ms >= machine.give_up_ms:  # OC-6
                yield from machine.set_motor(NO_LIE)
                yield c.MoveTimedOut(element_id=machine.name)
                if machine.contacts is not None and machine.contacts.lie:
                    yield from machine.report()
        for counter in self.counters.values():
            yield from self.evaluate(counter)

    def on_move(self, command):
        machine = self.machines.get(command.element_id)
        if machine is None or not machine.linked or command.lie not in machine.ends or command.lie == machine.motor:
            return  # OC-7, OC-11
        contacts = c.ElementStatus() if machine.contacts is None else machine.contacts
        if contacts.lie != command.lie and not contacts.trailed:  # OC-4
            machine.give_up_ms = self.now_ms + self.settings.point_timeout_ms
            yield from machine.set_motor(command.lie)
        elif machine.motor:  # It is called back before it has left. With the motor at rest, OC-5 holds.
            yield from machine.set_motor(NO_LIE)
            yield from machine.report()

    def on_contacts(self, contacts):
        if (machine := self.machines.get(contacts.element_id)) is None:
            return
        proved = contacts.lie in machine.ends and not contacts.trailed  # OC-8
        status = c.ElementStatus(
            element_id=machine.name, lie=contacts.lie if proved else NO_LIE, trailed=contacts.trailed
        )
        if status != machine.contacts:  # OC-3
            machine.contacts = status
            yield from machine.report()
        if status.trailed or status.lie == machine.motor:
            yield from machine.set_motor(NO_LIE)

    def on_cable(self, cable):
        machine = self.machines.get(cable.element_id)
        if machine is not None and machine.linked != cable.intact:  # OC-7
            machine.linked = cable.intact
            yield from machine.set_motor(NO_LIE)
            yield c.ElementLink(element_id=machine.name, connected=machine.linked)
            yield from machine.report()

    def on_counts(self, counts):
        if (counter := self.counters.get(counts.ttd_id)) is None:
            return
        if counts.axles_in == counts.axles_out and not counts.disturbed:
            if counter.empty_since_ms is None:
                counter.empty_since_ms = self.now_ms
        else:
            counter.empty_since_ms = None
            if counter.entered_ms is None and counter.shown_free is not False:
                counter.entered_ms = self.now_ms
        yield from self.evaluate(counter)

    def evaluate(self, counter):
        if counter.entered_ms is not None:  # OC-9
            if self.now_ms - counter.entered_ms >= self.settings.occupied_delay_ms:
                counter.entered_ms, counter.shown_free = None, False
                yield c.TtdStatus(ttd_id=counter.name, free=False)
            return
        empty = counter.empty_since_ms is not None
        if empty and not counter.shown_free and self.now_ms - counter.empty_since_ms >= self.settings.free_delay_ms:
            counter.shown_free = True  # OC-10
            yield c.TtdStatus(ttd_id=counter.name, free=True)


HANDLERS = {
    c.Tick: Field.on_tick,
    c.MoveElement: Field.on_move,
    c.BladeContacts: Field.on_contacts,
    c.FieldCable: Field.on_cable,
    c.AxleCounts: Field.on_counts,
}
