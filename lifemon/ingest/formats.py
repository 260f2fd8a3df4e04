"""The kinds of file that are read, and the limits on them."""

from pathlib import PurePath

from lifemon.ingest.errors import OtherFormatError, UnreadableError
from lifemon.problems.kinds.files import OtherFormat, OverLimit

WORKBOOK_SUFFIXES = frozenset({".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"})
JSON_LINES_SUFFIXES = frozenset({".jsonl", ".ndjson"})
JSON_SUFFIXES = JSON_LINES_SUFFIXES | {".json"}
TEXT_SUFFIXES = frozenset({".csv", ".tsv", ".tab", ".txt", ".dat", ".log", ".prn", ".lvm"})
TABLE_SUFFIXES = TEXT_SUFFIXES | JSON_SUFFIXES | WORKBOOK_SUFFIXES

MEGABYTE = 1024 * 1024
MAX_TABLE_BYTES = 64 * MEGABYTE
MAX_UNPACKED_BYTES = 512 * MEGABYTE
MAX_LINE_LENGTH = 100_000
MAX_CELLS = 20_000_000
MAX_JSON_DEPTH = 32
MAX_COUNT = 1_000_000
HEAD_ROWS = 500  # the header is among them


# Binary formats that rigs write, with what to export in their place.
_OTHER_FORMATS = {
    ".mpr": ("a BioLogic EC-Lab file", "text (.mpt), with Experiment > Export as Text"),
    ".nda .ndax": ("a Neware file", "CSV or a workbook, with BTSDA"),
    ".res": ("an Arbin results file", "CSV or a workbook, with MITS Pro"),
    ".cex .ccs": ("a Landt file", "CSV or a workbook, with LANDdt"),
    ".zs2 .zse": ("a ZwickRoell testXpert file", "text, with testXpert's export"),
    ".d7d .dxd .dxz": ("a Dewesoft file", "CSV or TDMS, with DewesoftX"),
    ".mdf .mf4": ("an ASAM MDF file", "CSV, with the program that recorded it"),
    ".rsp .drv .rpc": ("an MTS RPC file", "text, with RPC Pro"),
    ".tdx": ("the data of an NI TDM file", "TDMS or CSV, with DIAdem"),
    ".tdms_index": ("the index of a TDMS file", "nothing: read the .tdms file beside it"),
    ".mat": ("a MATLAB file", "CSV, with writetable"),
    ".h5 .hdf5": ("an HDF5 file", "CSV, with the program that recorded it"),
    ".parquet": ("a Parquet file", "CSV, with the program that wrote it"),
    ".mdb .accdb .db .sqlite": ("a database", "CSV, with the program that recorded it"),
}
_SIGNATURES = {
    b"BIO-LOGIC MODULAR FILE": ".mpr",
    b"NEWARE": ".nda",
    b"MDF     ": ".mdf",
    b"TDSh": ".tdms_index",
    b"MATLAB 5": ".mat",
    b"MATLAB 7": ".mat",
    b"\x89HDF": ".h5",
    b"PAR1": ".parquet",
    b"SQLite format 3": ".sqlite",
}
_BY_SUFFIX = {suffix: it for suffixes, it in _OTHER_FORMATS.items() for suffix in suffixes.split()}


def refuse_other_formats(start: bytes, name: str) -> None:
    """`start` is the file's first bytes. Text is read as text, whatever it is called."""
    if b"\0" not in start[:4096] or start.startswith((b"\xff\xfe", b"\xfe\xff")):
        return
    signed = (suffix for mark, suffix in _SIGNATURES.items() if start.startswith(mark))
    if found := _BY_SUFFIX.get(PurePath(name).suffix.lower()) or _BY_SUFFIX.get(next(signed, "")):
        raise OtherFormatError(OtherFormat(*found))


def check_size(size: int) -> None:
    """Refuse a table of `size` bytes if it is over the limit."""
    if size > MAX_TABLE_BYTES:
        raise UnreadableError(OverLimit("size", MAX_TABLE_BYTES // MEGABYTE))


def check_line_lengths(lines: list[str], first_line: int | None) -> None:
    if max(map(len, lines), default=0) > MAX_LINE_LENGTH:
        index = next(i for i, line in enumerate(lines) if len(line) > MAX_LINE_LENGTH)
        raise line_too_long(first_line and first_line + index)


def line_too_long(line: int | None) -> UnreadableError:
    return UnreadableError(OverLimit("line", MAX_LINE_LENGTH), line)
