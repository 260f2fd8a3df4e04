"""The settings of lifemon.toml."""

import os
import re
from collections.abc import Collection
from datetime import timedelta, tzinfo
from pathlib import Path
from typing import Annotated, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)
from tzlocal import get_localzone

from lifemon.alerts.addresses import Address, Mail, transport_of
from lifemon.alerts.destination import Destination
from lifemon.alerts.message import AlertKind
from lifemon.config.cron import checked_cron
from lifemon.config.web import Web
from lifemon.ingest.cells.stresses import typed_level
from lifemon.ingest.errors import RowError
from lifemon.ingest.source import Source
from lifemon.records.report_details import ReportDetails
from lifemon.records.setup import Setup
from lifemon.settings import Duration, KeyPath, MisplacedError, Settings, suggestion

_RESERVED = re.compile(r"index|con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)

# "lab" means ["lab"].
_ONE_OR_MORE = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
Names = Annotated[tuple[str, ...], _ONE_OR_MORE]


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, available_timezones())
        raise ValueError(f'write a zone such as "Europe/Prague".{hint}') from None
    return name


def _test_name(name: str) -> str:
    if not re.fullmatch(r"\w([\w .+-]{0,78}\w)?", name) or _RESERVED.fullmatch(name):
        raise ValueError(
            "a test's name is also its report's file name: use letters, digits, - and _, and not "
            "`index` or a Windows device name. Anything may go in `title`"
        )
    return name


class LifeTest(Setup):
    sources: tuple[Source, ...]  # none, for a test that is kept by hand
    notify: Names = ()
    alert_on: Annotated[tuple[AlertKind, ...], _ONE_OR_MORE] = (
        "stop",
        "hold",
        "withdrawn",
        "problem",
        "silent",
    )
    stop_file: Path | None = None
    report: ReportDetails = Field(default_factory=ReportDetails)

    @field_validator("sources")
    @classmethod
    def _under_the_stresses(
        cls, sources: tuple[Source, ...], info: ValidationInfo
    ) -> tuple[Source, ...]:
        stresses = info.data.get("stress")
        if stresses is None:  # it has errors of its own
            return sources
        for index, source in enumerate(sources):
            for name, given in source.stress.items():
                place = (index, "stress", name)
                if name not in stresses:
                    why = f"the test has no table [tests.NAME.stress.{name}]."
                    raise MisplacedError(place, why + suggestion(name, stresses))
                try:
                    if "(" not in given:
                        typed_level(name, stresses[name], given)
                except RowError as error:
                    raise MisplacedError(place, str(error).rstrip(".")) from None
        return tuple(source.under(stresses) for source in sources)

    @model_validator(mode="after")
    def _survivors_are_known(self) -> Self:
        if self.clock == "shared" and self.specimens is None:
            raise MisplacedError(
                ("specimens",),
                "a shared clock needs the number of specimens on the rig, so that those that "
                "have not failed are counted",
            )
        return self

    @property
    def setup(self) -> Setup:
        return Setup.model_construct(**{name: getattr(self, name) for name in Setup.model_fields})

    def wants(self, kind: str) -> bool:
        """Whoever is told of a stop is told of its withdrawal, and of a decision to run on."""
        undoes_stop = kind in ("withdrawn", "decision")
        return kind in self.alert_on or (undoes_stop and "stop" in self.alert_on)


class Schedule(Settings):
    cron: Annotated[str, AfterValidator(checked_cron)]
    to: Annotated[Names, Field(min_length=1)]
    tests: Names = ()


class Config(Settings):
    database: str = Field("lifemon.db", repr=False)  # a URL may hold a password
    reports: Path = Path("reports")
    log_file: Path = Path("logs/lifemon.log")
    templates: Path | None = None
    timezone: Annotated[str, AfterValidator(_zone)] | None = None
    scan_every: Duration = timedelta(seconds=5)
    web: Web | None = None
    mail: Mail | None = None
    recipients: dict[str, Annotated[tuple[Address, ...], _ONE_OR_MORE]] = Field({}, repr=False)
    schedules: tuple[Schedule, ...] = ()
    tests: dict[Annotated[str, AfterValidator(_test_name)], LifeTest] = Field({})
    _file: Path = PrivateAttr(Path("lifemon.toml"))

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for name, test in self.tests.items():
            _refer(("tests", name, "notify"), test.notify, self.recipients, "[recipients]")
        for index, schedule in enumerate(self.schedules):
            _refer(("schedules", index, "to"), schedule.to, self.recipients, "[recipients]")
            if "://" not in self.database or self.database.startswith("sqlite"):
                # On a shared server, other machines' tests may be named too.
                _refer(("schedules", index, "tests"), schedule.tests, self.tests, "[tests]")
        for group, addresses in self.recipients.items():
            if self.mail is None and "mail" in map(transport_of, addresses):
                why = "a mail address needs a [mail] table, with `host` and `sender`"
                raise MisplacedError(("recipients", group), why)
        if len({name.casefold() for name in self.tests}) < len(self.tests):
            raise MisplacedError(("tests",), "two names differ only in letter case")
        if not (self.tests or self.web or self.schedules):
            raise ValueError("it names no test. Add a [tests.NAME] table: `lifemon init` shows how")
        return self

    @property
    def file(self) -> Path:
        return self._file

    @property
    def zone(self) -> tzinfo:
        return ZoneInfo(self.timezone) if self.timezone else get_localzone()

    @property
    def own_files(self) -> set[str]:
        """What lifemon writes itself, and so never reads as a rig's."""
        stop_files = (str(test.stop_file) for test in self.tests.values() if test.stop_file)
        return {*stop_files, str(self.log_file), f"{self.log_file}.1"}

    def destinations(self, *groups: str) -> list[Destination]:
        addresses = (each for group in groups for each in self.recipients.get(group, ()))
        return [Destination(address, self.mail) for address in dict.fromkeys(addresses)]

    def located_at(self, file: Path) -> "Config":
        """With every path taken as relative to `file`."""

        def beside(path: Path | str | None) -> Path | None:
            text = str(path).replace("\\", "/")
            home = os.path.expanduser(text)  # noqa: PTH111 (pathlib's raises for a name like ~rigs)
            return Path(os.path.normpath(file.parent / home)) if path else None

        def test_beside(test: LifeTest) -> LifeTest:
            sources = tuple(s.model_copy(update={"folder": beside(s.folder)}) for s in test.sources)
            report = test.report.model_copy(update={"logo": beside(test.report.logo)})
            paths = {"sources": sources, "stop_file": beside(test.stop_file), "report": report}
            return test.model_copy(update=paths)

        mail = self.mail
        if mail and mail.ca_file:
            mail = mail.model_copy(update={"ca_file": str(beside(mail.ca_file))})
        web = self.web
        if web:
            web = web.model_copy(update={"folders": tuple(map(beside, web.folders))})
        config = self.model_copy(
            update={
                "reports": beside(self.reports),
                "log_file": beside(self.log_file),
                "templates": beside(self.templates),
                "mail": mail,
                "web": web,
                "tests": {name: test_beside(test) for name, test in self.tests.items()},
            }
        )
        config._file = file
        return config


def _refer(path: KeyPath, names: Collection[str], known: Collection[str], table: str) -> None:
    for name in names:
        if name not in known:
            # An address put here by mistake may be a secret.
            shown = "an address" if "://" in name else f"`{name}`"
            raise MisplacedError(path, f"{shown} is no name in {table}.{suggestion(name, known)}")
