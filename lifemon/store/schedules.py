"""How far each schedule has been served."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from lifemon.store.database import Database
from lifemon.store.outbox import QueuedMessage, enqueue
from lifemon.store.schema import schedules


@dataclass(frozen=True, slots=True)
class ScheduleState:
    until: datetime  # wall-clock time, without a zone
    snapshots: str  # of the tests, as the last report showed them


class Schedules:
    def __init__(self, database: Database) -> None:
        self._database = database

    def served(self, key: str, start: ScheduleState) -> ScheduleState:
        """A schedule that is new begins at `start`."""
        query = select(schedules.c.served_until, schedules.c.snapshots)
        with self._database.write() as connection:
            connection.execute(
                self._database.insert_new(schedules).values(key=key, **_values(start))
            )
            until, snapshots = connection.execute(query.where(schedules.c.key == key)).one()
        return ScheduleState(datetime.fromisoformat(until), snapshots)

    def serve(
        self, key: str, before: ScheduleState, after: ScheduleState, queued: QueuedMessage
    ) -> None:
        """Queue a period's report, unless another daemon has done so since `before` was read."""
        unserved = schedules.update().where(
            schedules.c.key == key, schedules.c.served_until == before.until.isoformat()
        )
        with self._database.write() as connection:
            if connection.execute(unserved.values(_values(after))).rowcount:
                enqueue(connection, queued)


def _values(served: ScheduleState) -> dict[str, str]:
    return {"served_until": served.until.isoformat(), "snapshots": served.snapshots}
