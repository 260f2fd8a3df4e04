"""A file cannot be read at all."""

from collections.abc import Iterator
from typing import Literal

from lifemon.problems.facts import NO_COLUMN, ColumnName, Names
from lifemon.problems.kind import Kind, OfACell
from lifemon.problems.remedies import (
    Remedy,
    change,
    dismiss,
    give_pattern,
    leave_file_out,
    name_column,
    setting,
    step,
)
from lifemon.wording import quoted


class LockedFile(Kind, kind="locked-file"):
    """The file cannot be opened. Close the program that holds it, or let lifemon read it."""

    why: str

    def says(self) -> str:
        return f"The file cannot be opened ({self.why})."

    def remedies(self) -> Iterator[Remedy]:
        yield step("close any program that locks it, and check that lifemon's account may read it")


class OtherFormat(Kind, kind="other-format"):
    """The file is in a rig's own binary format. Export it as text, and leave the original out."""

    format: str
    export: str

    def says(self) -> str:
        return f"This is {self.format}, which lifemon cannot read."

    def remedies(self) -> Iterator[Remedy]:
        yield change(f"export {self.export}, and leave this file out", "files")


class NotATable(Kind, kind="not-a-table"):
    """The file is a document, an archive or something else that holds no rows. Save it as CSV."""

    case: Literal["document", "binary", "archive", "json-values", "json-counter"]

    def says(self) -> str:
        return {
            "document": "The file is a web page, XML or a document, not a table.",
            "binary": "The file is neither text nor a workbook.",
            "archive": "The file is an archive or a document, not a workbook.",
            "json-values": "The JSON does not hold records.",
            "json-counter": "A counter cannot be one JSON document.",
        }[self.case]

    def remedies(self) -> Iterator[Remedy]:
        yield step(
            {
                "document": "open it in a spreadsheet program, and save it as .xlsx or .csv",
                "binary": "export it as CSV",
                "archive": "unpack it",
                "json-values": 'write each as {"specimen": ..., "hours": ...}',
                "json-counter": "write one record on each line",
            }[self.case]
        )
        if self.case == "binary":
            yield leave_file_out()


class OverLimit(Kind, kind="over-limit"):
    """The file is too large, too wide or too slow to read. Split it, or save only the results."""

    case: Literal["size", "line", "unpacked", "sheet", "seconds", "cells", "depth", "specimens"]
    limit: int

    def says(self) -> str:
        return {
            "size": "The file is larger than {} MB, the limit for a table.",
            "line": "A line is longer than the limit of {} characters.",
            "unpacked": "Unpacked, the workbook is larger than the limit of {} MB.",
            "sheet": "A sheet spans more than the limit of {} cells, or the workbook is damaged.",
            "seconds": "The workbook could not be read in {} seconds.",
            "cells": "The JSON has more than the limit of {} cells.",
            "depth": "The JSON is nested deeper than the limit of {} levels.",
            "specimens": "The file names more than the limit of {} specimens.",
        }[self.case].format(f"{self.limit:,}")

    def remedies(self) -> Iterator[Remedy]:
        if self.case == "specimens":
            yield name_column("specimen", "their names")
            return
        yield step(
            {
                "line": "save the file as a table with one row on each line",
                "unpacked": "save the sheet with the results as a workbook of its own",
                "sheet": "delete stray cells far from the table, and save it again",
                "seconds": "save the sheet as CSV",
                "depth": "flatten it",
            }.get(self.case, "split it")
        )
        if self.case == "size":
            yield setting(kind="counter")


class DamagedFile(Kind, kind="damaged-file"):
    """The file is half-written or damaged. If this lasts, save or export it again."""

    case: Literal["workbook", "json", "tdms"]

    def says(self) -> str:
        if self.case == "json":
            return "The JSON document is cut off."
        return (
            f"The {'TDMS file' if self.case == 'tdms' else 'workbook'} is half-written or damaged."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield step("export it as text" if self.case == "tdms" else "save it again", "this lasts")


class ProtectedWorkbook(Kind, kind="protected-workbook"):
    """The workbook has a password. Save it without one."""

    def says(self) -> str:
        return "The workbook is protected by a password."

    def remedies(self) -> Iterator[Remedy]:
        yield step("save it without one")


class TdmsNotInstalled(Kind, kind="tdms-not-installed"):
    """TDMS files need an extra package. Install it with `pip install "lifemon[tdms]"`."""

    def says(self) -> str:
        return "This is a TDMS file, and the extra that reads those is not installed."

    def remedies(self) -> Iterator[Remedy]:
        yield step('install it, with pip install "lifemon[tdms]"')


class UnknownEncoding(Kind, kind="unknown-encoding"):
    """The letters cannot be told from the bytes. Save the file as UTF-8, or name its encoding."""

    def says(self) -> str:
        return "The text is neither UTF-8 nor in a Western or Central European code page."

    def remedies(self) -> Iterator[Remedy]:
        yield step("save it as UTF-8")
        yield change("name its encoding, such as cp1251", "encoding", option="--encoding cp1251")


class BadJson(OfACell, kind="bad-json"):
    """A JSON document, or one line of JSON Lines, is not valid. Correct it."""

    case: Literal["document", "line"]

    def says(self) -> str:
        if self.case == "line":
            return f"{quoted(self.text)} is not a JSON record."
        return f"The file is not valid JSON at {quoted(self.text)}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("correct or remove it" if self.case == "line" else "correct it")


class NoSuchSheet(Kind, kind="no-such-sheet"):
    """The sheet that the source names is not in the workbook. Name one that is."""

    wanted: str | None
    sheets: Names

    def says(self) -> str:
        missing = f"sheet {quoted(self.wanted)}" if self.wanted else "visible sheet"
        return f"The workbook has no {missing}. It has {self.sheets.quoted()}."

    def remedies(self) -> Iterator[Remedy]:
        yield change("name one of those", "sheet", option="--sheet NAME")


class WhichSheet(Kind, kind="which-sheet"):
    """Several sheets, lists or TDMS groups hold data. Choose one, or give each its own source."""

    case: Literal["workbook", "json", "tdms"]
    sheets: Names

    def says(self) -> str:
        return {
            "workbook": "The sheets {} each hold a table.",
            "json": "The JSON has records under {}.",
            "tdms": "The file has the groups {}.",
        }[self.case].format(self.sheets.quoted())

    def remedies(self) -> Iterator[Remedy]:
        yield from (setting(sheet=name) for name in self.sheets.first[:5])
        yield step("give each a source of its own", "several hold results", watched=True)


class NoTable(OfACell, kind="no-table"):
    """The text has no header and no plain rows. Add a header, or give a `pattern` for free text."""

    def says(self) -> str:
        return f"No table was found around {quoted(self.text)}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("give it a header such as specimen, hours, status")
        yield name_column("age", "the age")
        yield give_pattern("it is free text")


class NoReadings(Kind, kind="no-readings"):
    """The start of a counter file holds no rows of numbers. Give a `pattern` for free text."""

    kilobytes: int

    def says(self) -> str:
        return f"No readings were found in the first {self.kilobytes} kB."

    def remedies(self) -> Iterator[Remedy]:
        yield give_pattern("it is free text")


class NoRows(Kind, kind="no-rows"):
    """A file that is analysed by itself has no rows of data. Give it at least one."""

    def says(self) -> str:
        return "The file has no rows of data. It needs at least one age and its outcome."


class OneNumberOrTwo(OfACell, kind="one-number-or-two"):
    """With no header, `410,1` is one number or two. Add a header, or set the decimal mark."""

    mark: str

    def says(self) -> str:
        return f"With no header, {quoted(self.text)} could be one number or two."

    def remedies(self) -> Iterator[Remedy]:
        yield setting(decimal=self.mark)
        yield setting("it is two numbers, and the first is the age", columns={"age": "1"})
        yield step("add a header")


class HoldsMeasurements(Kind, kind="measurements"):
    """The file holds a rig's measurements, not results. Read it as a [counter](counters.md)."""

    def says(self) -> str:
        return "The file holds measurements, not a list of failures."

    def remedies(self) -> Iterator[Remedy]:
        yield setting(kind="counter")
        yield Remedy(do="print the whole source to paste", action="check")
        yield step("add a status column", "each row is a specimen after all")


class EveryRowFails(Kind, kind="every-row-fails"):
    """A setting makes each row of measurements a failure. Remove it, and use a counter."""

    all_read = True

    def says(self) -> str:
        return "Every row counts as a failure, but the file looks like a rig's measurements."

    def remedies(self) -> Iterator[Remedy]:
        yield change("undo the setting that makes every row a failure", "failure", "it is")
        yield dismiss("each row is a failed specimen")


class UnsupportedLayout(Kind, kind="unsupported-layout"):
    """lifemon knows this layout, but cannot read it. Rewrite the table as the message says."""

    case: Literal["warranty", "ages-across", "right-truncated", "entry-and-start"]
    column: ColumnName = NO_COLUMN

    def says(self) -> str:
        return {
            "warranty": "This looks like a warranty chart, with returns by period of shipment. "
            "lifemon does not support that layout.",
            "ages-across": "The file holds measurements, with a row for each specimen and a "
            "column for each age.",
            "right-truncated": f"{self.column} says that the data are right-truncated: only "
            "specimens that failed by some age were recorded. lifemon does not support that, "
            "and its lives would be too short.",
            "entry-and-start": f"{self.column} holds entry ages. lifemon does not support adding "
            "them to the time between a start and an end.",
        }[self.case]

    def remedies(self) -> Iterator[Remedy]:
        yield step(
            {
                "warranty": "write a row for each age, with a status and a count: the returns as "
                "failed, and the units still in service as suspended",
                "ages-across": "turn it round (in Excel: Paste Special, Transpose), so that each "
                "specimen is a column, and head the column of ages with their unit",
                "right-truncated": "add the survivors as suspensions, or use a program that fits "
                "truncated data",
                "entry-and-start": "add a column with each specimen's whole age",
            }[self.case]
        )
