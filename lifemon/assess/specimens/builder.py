"""The specimens that a ledger reports, in a form that later entries can be added to.

A whole ledger and one appended row go through the same steps. Only the names that new claims
are on get resolved again. Where new entries could change anything else, `extended` gives None,
and the caller starts again from the whole ledger.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

import numpy as np

from lifemon.assess.specimens.claims import Claim, standing
from lifemon.assess.specimens.copies import CountedOnce, count_once, table_of
from lifemon.assess.specimens.identity import Name, Turn, with_names, with_present_prefixes
from lifemon.assess.specimens.missing_files import uncounted, without_stale
from lifemon.assess.specimens.namesakes import Namesakes, resolve_name
from lifemon.assess.specimens.order import Order
from lifemon.assess.specimens.reported_ages import NO_SPECIMEN, ReportedAges
from lifemon.assess.specimens.table import Integers, SpecimenTable
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import Entry, EntryKind, Rank
from lifemon.records.observation import State, folded
from lifemon.records.setup import Setup

_ANY_GROUP = object()


@dataclass(frozen=True, slots=True)
class RosterBuilder:
    setup: Setup
    scanned: ScannedFiles
    copies: CountedOnce  # without its claims
    order: Order | None  # with own clocks
    table: SpecimenTable = field(default_factory=lambda: SpecimenTable.of([]))
    ages: ReportedAges = field(default_factory=lambda: ReportedAges.of([]))
    events: tuple[Entry, ...] = ()  # about the test itself: dismissals, stops and closings
    names: Mapping[Name, Namesakes] = field(default_factory=dict)
    # Hashes of the names whose claims `compacted` has dropped.
    dropped: Integers = field(default_factory=lambda: np.zeros(0, np.int64))
    turns: Mapping[Name, Turn] = field(default_factory=dict)
    spellings: Mapping[str, str] = field(default_factory=dict)  # of groups, by folded name
    lost: Sequence[Claim] = ()  # endings in files that no source names
    # With own clocks: by file, the first running row that names no specimen. Latest last.
    stray_readings: Mapping[str | None, int | None] = field(default_factory=dict)

    @staticmethod
    def of(entries: Sequence[Entry], setup: Setup, scanned: ScannedFiles) -> "RosterBuilder":
        """From a whole ledger."""
        events = tuple(entry for entry in entries if entry.observation is None)
        claims, retracted = standing(entries)
        unnamed_files = [claim for claim in claims if claim.entry.file in scanned.unnamed]
        claims = with_present_prefixes([c for c in claims if c.entry.file not in scanned.ignored])
        named, unnamed, clock_rows = _by_naming(
            without_stale(claims, retracted, scanned.gone), setup
        )
        copies = count_once(unnamed, retracted, scanned, dismissals(events))
        builder = RosterBuilder(
            setup,
            scanned,
            replace(copies, claims=[]),
            Order().extended(entries) if setup.clock == "own" else None,
            events=events,
            spellings=_spellings(claims, {}, setup),
            lost=uncounted(unnamed_files, claims),
        )._with_claims(named, copies.claims, clock_rows)
        assert builder, "there is nothing earlier to be in the way"
        return builder

    def extended(self, entries: Sequence[Entry]) -> "RosterBuilder | None":
        """With the batches that followed."""
        if not entries:
            return self
        order = self.order and self.order.extended(entries)
        if (self.order and not order) or not all(map(self._only_adds, entries)):
            return None
        claims = [c for c in standing(entries)[0] if c.entry.file not in self.scanned.ignored]
        spellings = _spellings(claims, self.spellings, self.setup)
        if not self.spellings.items() <= spellings.items():
            return None
        return replace(
            self,
            order=order,
            events=(*self.events, *(entry for entry in entries if entry.observation is None)),
            spellings=spellings,
            lost=uncounted(self.lost, claims),
        )._with_claims(*_by_naming(claims, self.setup))

    def suits(self, setup: Setup, scanned: ScannedFiles) -> bool:
        """Whether the same ledger would give the same specimens under these."""
        ours = self.scanned
        return setup == self.setup and all(
            getattr(scanned, name) == getattr(ours, name)
            for name in ("links", "gone", "ignored", "unnamed", "awaited")
        )

    def compacted(self) -> "RosterBuilder":
        """Without the claims on specimens that have plainly ended, which take most of the room."""
        awaited = {Name.of(name, prefix) for prefix, name in self.scanned.awaited.values()}
        gone = self.scanned.gone
        linked = {link.table.file for link in self.scanned.links} & gone
        kept, hashes = {}, []
        for name, namesakes in self.names.items():
            if (
                name in awaited
                or not _plainly_ended(namesakes)
                or (linked and _left_behind(namesakes, gone, linked))
            ):
                kept[name] = namesakes
            else:
                groups = {_group(claim) for claim in namesakes.claims}
                hashes += [hash((name, group)) for group in (*groups, _ANY_GROUP)]
        dropped = np.append(self.dropped, np.array(hashes, dtype=np.int64))
        return replace(self, names=kept, dropped=dropped)

    def _only_adds(self, entry: Entry) -> bool:
        if entry.observation is None:
            return entry.kind is not EntryKind.DISMISSED  # which may part two tables
        return not (
            entry.supersedes
            or entry.rank is Rank.PERSON
            or entry.file in self.scanned.gone
            or entry.file in self.scanned.unnamed
            or (not entry.names_its_specimen and table_of(entry) in self.copies.open_tables)
        )

    def _with_claims(
        self, named: Sequence[Claim], unnamed: Sequence[Claim], clock_rows: Sequence[Claim]
    ) -> "RosterBuilder | None":
        turns = dict(self.turns)
        newly_named = with_names(unnamed, turns)
        if newly_named is None:
            return None
        added: dict[Name, list[Claim]] = defaultdict(list)
        for claim in (*named, *newly_named):
            added[Name.of(claim.row.specimen, claim.entry.prefix)].append(claim)
        if self._needs_dropped_claims(added):
            return None

        names, outdated = dict(self.names), []
        for name, claims in added.items():
            if before := names.get(name):
                outdated += [each.id for each in before.specimens]
                claims[:0] = before.claims
            names[name] = resolve_name(name, claims, self.scanned.gone, self.spellings, self.order)
        resolved = [each for name in added for each in names[name].specimens]
        new = SpecimenTable.of([each.specimen for each in resolved], [e.id for e in resolved])
        table = _without(self.table, outdated).joined(new)

        evidence = [(each.id, claim) for each in resolved for claim in each.claims]
        strays = dict(self.stray_readings)
        for claim in clock_rows:
            if self.order:
                strays[claim.entry.file] = strays.pop(claim.entry.file, claim.row.line)
            else:
                evidence.append((NO_SPECIMEN, claim))
        ages = self.ages.take(~np.isin(self.ages.specimen, outdated)) if outdated else self.ages
        return replace(
            self,
            table=table.take(np.argsort(table.id, kind="stable")),
            ages=ages.joined(ReportedAges.of(evidence)),
            names=names,
            turns=turns,
            stray_readings=strays,
        )

    def _needs_dropped_claims(self, added: Mapping[Name, Sequence[Claim]]) -> bool:
        """A row with no group may be about a specimen of any, and one with a group about it."""
        if not len(self.dropped):
            return False
        hashes = [
            hash((name, each))
            for name, claims in added.items()
            for group in {_group(claim) for claim in claims}
            for each in ((group, None) if group else (_ANY_GROUP,))
        ]
        return bool(np.isin(self.dropped, np.array(hashes, dtype=np.int64)).any())


def dismissals(events: Sequence[Entry]) -> dict[str, int]:
    """By the problem's id, the number of its latest dismissal."""
    return {str(each.subject): each.number for each in events if each.kind is EntryKind.DISMISSED}


def _by_naming(
    claims: Sequence[Claim], setup: Setup
) -> tuple[list[Claim], list[Claim], list[Claim]]:
    """Rows that name a specimen, rows about one that they don't name, and clock readings."""
    named, unnamed, clock_rows = [], [], []
    for claim in claims:
        if claim.entry.names_its_specimen:
            named.append(claim)
        elif (
            claim.row.specimen is None
            and claim.row.state is State.RUNNING
            and (
                setup.clock == "shared" or claim.entry.rank is not Rank.SHEET or not claim.row.count
            )
        ):
            clock_rows.append(claim)
        else:
            unnamed.append(claim)
    return named, unnamed, clock_rows


def _spellings(claims: Sequence[Claim], known: Mapping[str, str], setup: Setup) -> dict[str, str]:
    """The configuration's spelling of each group, or else the last in the alphabet."""
    seen = sorted({*known.values(), *(claim.row.group for claim in claims if claim.row.group)})
    planned = setup.specimens if isinstance(setup.specimens, dict) else {}
    return {folded(name): name for name in (*seen, *planned)}


def _group(claim: Claim) -> str | None:
    return claim.row.group and folded(claim.row.group)


def _plainly_ended(namesakes: Namesakes) -> bool:
    """Nothing is to be said of them, and no more rows are expected, as they are of a counter."""
    return (
        not namesakes.left_out
        and all(
            each.specimen.state.ended and not (each.notes or each.resolution.problems)
            for each in namesakes.specimens
        )
        and len({claim.row.group is None for claim in namesakes.claims}) == 1
        and not any(claim.entry.rank is Rank.COUNTER for claim in namesakes.claims)
    )


def _left_behind(namesakes: Namesakes, gone: Set[str], linked: Set[str]) -> bool:
    """Whether one rests only on files that are gone, of which one has a successor."""
    files = ({c.entry.file for c in each.claims} for each in namesakes.specimens)
    return any(each <= gone and each & linked for each in files)


def _without(table: SpecimenTable, ids: Sequence[int]) -> SpecimenTable:
    if not ids:
        return table
    histories = table.histories.take(~np.isin(table.histories.specimen, ids))
    return replace(table.take(~np.isin(table.id, ids)), histories=histories)
