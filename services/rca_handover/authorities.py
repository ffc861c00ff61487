"""The one authority that a train gets, joined from those of the areas that know it."""

from rca_api.onboard.v1.onboard_pb2 import ShorteningAnswer
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_core.chart import copy_of
from rca_handover.grants import Grant, join
from rca_handover.passage import Leg, Passage, Proposal
from rca_handover.territory import Territory
from rca_topology.wire import add_spans, read_spans

REPEAT_AFTER_MS = 3000


class Authorities:
    def __init__(self, territory: Territory) -> None:
        self._territory = territory
        self._settings = territory.railway.settings.safety_logic

    def hear(self, passage: Passage, leg: Leg, authority: safety.Authority) -> None:
        if leg.trusted and leg.authority and authority.number <= leg.authority.number:
            self._send(passage, authority.time_ms)
            return
        self._keep(leg, authority)
        if leg.trusted:
            self.issue(passage, authority.time_ms)

    def issue(self, passage: Passage, time_ms: int) -> None:
        """Sends the joint authority under a new number. `time_ms` is that of the area whose news it brings."""
        self._drop_proposal(passage)
        passage.in_force = self._numbered(passage, self._joint(passage))
        self._send(passage, time_ms)

    def review(self, passage: Passage) -> None:
        """Sends a new authority if the areas that count have changed, and with them its end."""
        if before := passage.in_force:
            after = self._joint(passage)
            if _end(after) != _end(before) or after.emergency != before.emergency:
                self.issue(passage, self._territory.now_ms)

    def hear_proposal(self, passage: Passage, leg: Leg, proposal: safety.ShorteningProposal) -> None:
        own, standing = proposal.authority, passage.proposal
        if not standing or standing.leg is not leg or standing.own.number != own.number:
            self._drop_proposal(passage)
            joint = self._numbered(passage, self._joint(passage, leg, own))
            leg.numbers = [each for each in leg.numbers if each[0] != joint.number] + [(joint.number, own.number)]
            passage.proposal = standing = Proposal(leg, own, joint)
        sent = copy_of(proposal)
        sent.authority.CopyFrom(standing.joint)
        sent.authority.time_ms = own.time_ms
        self._territory.emit(sent)

    def hear_answer(self, passage: Passage, number: int, *, accepted: bool) -> None:
        proposal = passage.proposal
        if not proposal or proposal.joint.number != number:
            return
        if not accepted:
            self._drop_proposal(passage)
            return
        # From here on the area may release the track, so no later joint authority may hold its longer one.
        passage.proposal, passage.in_force = None, proposal.joint
        self._keep(proposal.leg, proposal.own)
        self._answer(proposal, accepted=True)

    def hear_report(self, passage: Passage) -> None:
        number, in_force = passage.report.authority_number, passage.in_force
        self.hear_answer(passage, number, accepted=True)
        if in_force and number < in_force.number and self._territory.now_ms >= passage.sent_ms + REPEAT_AFTER_MS:
            self._send(passage, self._territory.now_ms)

    def _keep(self, leg: Leg, authority: safety.Authority) -> None:
        leg.authority = authority
        leg.authorised = grant = Grant.read(authority, leg.area)
        if grant and not grant.is_through:
            leg.stand_off_mm = self._short_of_border_mm(grant)

    def _short_of_border_mm(self, grant: Grant) -> int:
        """From an end of authority to the border, if that is less than a risk buffer."""
        buffer_mm = self._settings.risk_buffer_mm
        if grant.exit:
            return max(0, min(grant.track.length_mm - grant.end_mm, buffer_mm))
        if grant.limit_mm - grant.end_mm + self._settings.danger_point_margin_mm >= buffer_mm or grant.end_mm <= 0:
            return buffer_mm
        end = grant.track.pose_at(grant.end_mm)
        network, gates = self._territory.railway.network, self._territory.gates
        distances = [network.distance(end, gate.before, buffer_mm) for gate in gates]
        return min((distance for distance in distances if distance is not None), default=buffer_mm)

    def _joint(
        self, passage: Passage, proposer: Leg | None = None, proposed: safety.Authority | None = None
    ) -> safety.Authority:
        def grant_of(leg: Leg) -> Grant | None:
            if leg.area.lost or not leg.trusted:
                return None
            return Grant.read(proposed, leg.area) if proposed and leg is proposer else leg.authorised

        legs = [leg for leg in passage.current() if leg.authority and leg.trusted]
        given = [leg.authority for leg in legs if leg.authority]
        authority = copy_of(given[0]) if given else safety.Authority(train_id=passage.train_id)
        joint = join(passage.shares(grant_of), self._settings.danger_point_margin_mm)
        if spoken := any(each.staff_responsible for each in given):
            joint = joint._replace(modes=[(end, safety.RESPONSIBILITY_ON_SIGHT) for end, _ in joint.modes[-1:]])
        joint.write(authority)
        authority.staff_responsible = spoken
        del authority.radio_holes[:]
        for leg, each in zip(legs, given, strict=True):
            add_spans(authority.radio_holes, leg.area.chart.on_network(read_spans(each.radio_holes)))
        leaves = bool(joint.extent) and self._territory.railway.network.edges[joint.extent.end.edge].outside
        authority.open_end = leaves and given[-1].open_end and not any(each.emergency for each in given)
        authority.emergency = any(each.emergency for each in given) or any(leg.area.lost for leg in legs)
        return authority

    def _numbered(self, passage: Passage, authority: safety.Authority) -> safety.Authority:
        authority.number = passage.last_number = passage.last_number + 1
        for leg in passage.legs:
            if leg.authority and leg.trusted:
                leg.numbers.append((authority.number, leg.authority.number))
        return authority

    def _drop_proposal(self, passage: Passage) -> None:
        """Whatever the train makes of it, the area keeps the track, since a later authority gives it back."""
        if proposal := passage.proposal:
            passage.proposal = None
            leg, number = proposal.leg, proposal.joint.number
            kept = leg.authority.number if leg.authority else 0
            leg.numbers = [(joint, kept if joint == number else own) for joint, own in leg.numbers]
            self._answer(proposal, accepted=False)

    def _answer(self, proposal: Proposal, *, accepted: bool) -> None:
        own = proposal.own
        answer = ShorteningAnswer(train_id=own.train_id, authority_number=own.number, accepted=accepted)
        self._territory.send(proposal.leg.area, answer)

    def _send(self, passage: Passage, time_ms: int) -> None:
        if passage.in_force:
            authority = copy_of(passage.in_force)
            authority.time_ms, passage.sent_ms = time_ms, self._territory.now_ms
            self._territory.emit(authority)


def _end(authority: safety.Authority) -> tuple[str, int] | None:
    spans = read_spans(authority.extent[-1:])
    return spans[0].end[:2] if spans else None
