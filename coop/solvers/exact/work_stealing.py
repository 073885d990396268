"""The messages of a team that shares a tree, and whom each goes to. They may be delayed, and come in any order.

An idle member asks a few random victims for work. If they have none, it leaves its request with the members 1, 2, 4...
places on, its lifelines, and waits in silence (Saraswat et al. 2011). Plans go down a tree of the members, and reports
are summed on their way up it, so the leader has no more to do than any other member.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from coop.solvers.exact.ledger import TreeProgress, summed
from coop.solvers.exact.worker import Assignment, Worker

_BRANCHES = 4
_RANDOM_VICTIMS = 2


class Plan(NamedTuple):
    """What the leader has decided."""

    serial: int
    number: int  # of the tree
    cutoff: int
    proof_work: float  # for each member, to prove the best optimal


class Report(NamedTuple):
    """The totals of a member and of all below it."""

    progress: TreeProgress
    finished_size: int  # of the assignments that are done, by `intervals.size`
    serial: int = 0


class Request(NamedTuple):
    waits: bool  # until there is work to give


class Reply(NamedTuple):
    plan: Plan  # with the victim's own cutoff, since that has pruned what lies between the assignment's ranges
    assignment: Assignment | None
    waited: bool


Message = Plan | Report | Request | Reply


class WorkStealing:
    def __init__(
        self, worker: Worker, member: int, members: int, generator: np.random.Generator, report_nodes: float
    ) -> None:
        """While there is open work, a member reports about every `report_nodes` nodes."""
        self._worker, self._generator, self._report_nodes = worker, generator, report_nodes
        self.member, self.members = member, members
        self.plan = Plan(0, 0, worker.share.cutoff, np.inf)
        self._outbox: defaultdict[int, list[Message]] = defaultdict(list)
        children = range(member * _BRANCHES + 1, min(members, (member + 1) * _BRANCHES + 1))
        self._plan_sent = dict.fromkeys(children, self.plan)
        self._reports: dict[int, Report] = {}
        self._report_sent = self.report()
        # As a thief: the lifelines that hold no request of ours, and how the search for a victim stands.
        self._unasked = {(member + 2**power) % members for power in range((members - 1).bit_length())}
        self._tries, self._awaits_reply, self._has_just_stolen = 0, False, False
        self._thieves: list[tuple[int, Request]] = []

    def adopt(self, plan: Plan) -> None:
        self.plan = max(self.plan, plan)
        if plan.number > self._worker.share.number:
            self._worker.begin_tree(plan.number, plan.cutoff)
        elif plan.number == self._worker.share.number:
            self._worker.tighten(plan.cutoff)

    def receive(self, arrivals: Sequence[tuple[int, Message]]) -> None:
        for sender, message in arrivals:
            match message:
                case Plan():
                    self.adopt(message)
                case Report() if sender not in self._reports or message.serial > self._reports[sender].serial:
                    self._reports[sender] = message
                case Request():
                    self._thieves.append((sender, message))
                case Reply():
                    self._take_reply(sender, message)

    def report(self) -> Report:
        own = Report(self._worker.progress, self._worker.finished_size)
        reports, number = [own, *self._reports.values()], own.progress.number
        finished_size = sum(report.finished_size for report in reports if report.progress.number == number)
        return Report(summed([report.progress for report in reports], number), finished_size)

    def send(self, is_free: Callable[[int], bool], may_give: bool, may_steal: bool) -> dict[int, list[Message]]:
        """By member. Plans and reports are made only for a link that is free, so no queue grows for a paused rank."""
        # Most stolen work ends within a turn, and would cost more to divide again than to search.
        self._answer_thieves(may_give and not (may_steal and self._has_just_stolen))
        self._has_just_stolen = False
        if not self._worker.is_idle:
            self._tries = 0
        elif may_steal and not self._awaits_reply:
            self._ask_for_work()
        for child, sent in self._plan_sent.items():
            if sent != self.plan and is_free(child):
                self._outbox[child].append(self.plan)
                self._plan_sent[child] = self.plan
        parent = (self.member - 1) // _BRANCHES
        if self.member and is_free(parent) and self._is_due(report := self.report()):
            self._report_sent = report._replace(serial=self._report_sent.serial + 1)
            self._outbox[parent].append(self._report_sent)
        return {member: self._outbox.pop(member) for member in list(self._outbox) if is_free(member)}

    def _is_due(self, report: Report) -> bool:
        now, sent = report.progress, self._report_sent.progress
        if not now.nodes_left or (now.number, now.cutoff) != (sent.number, sent.cutoff):
            return report[:2] != self._report_sent[:2]
        return now.nodes - sent.nodes > min(self._report_nodes, sent.nodes / 2)

    def _take_reply(self, victim: int, reply: Reply) -> None:
        if reply.waited:
            self._unasked.add(victim)
        else:
            self._awaits_reply = False
        self.adopt(reply.plan)
        if reply.assignment and reply.plan.number == self._worker.share.number:
            self._worker.take(reply.assignment)
            self._worker.share.steals += 1
            self._has_just_stolen = True

    def _answer_thieves(self, may_give: bool) -> None:
        thieves, self._thieves = self._thieves, []
        for thief, request in thieves:
            assignment = self._worker.give() if may_give else None
            may_give = assignment is not None
            if assignment or not request.waits:
                plan = self.plan._replace(cutoff=self._worker.share.cutoff)
                self._outbox[thief].append(Reply(plan, assignment, request.waits))
            else:
                self._thieves.append((thief, request))

    def _ask_for_work(self) -> None:
        if self._tries < min(_RANDOM_VICTIMS, self.members - 2):
            victim = (self.member + int(self._generator.integers(1, self.members))) % self.members
            self._outbox[victim].append(Request(waits=False))
            self._tries, self._awaits_reply = self._tries + 1, True
            return
        for lifeline in sorted(self._unasked):
            self._outbox[lifeline].append(Request(waits=True))
        self._unasked.clear()
