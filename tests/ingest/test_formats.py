"""The same rows, however the file was saved."""

import bz2
import gzip
import io
import lzma
import random
import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from tests.ingest.reading import EVENTS, WEAR, read, source

HEADER = ["section_id", "track", "start_km", "end_km", "wire_profile", "installed_on"]
CELLS = [
    ["007", 7, 1.125, 2.5, "МФ-100", date(2015, 3, 4)],
    ["NA", 1, 1234.5, 1236, "=1+1", date(2001, 1, 31)],
]
TEXT = "".join(",".join(map(str, row)) + "\n" for row in (HEADER, *CELLS))
EXPECTED = [
    ("007", "7", 1.125, 2.5, "МФ-100", date(2015, 3, 4)),
    ("NA", "1", 1234.5, 1236, "=1+1", date(2001, 1, 31)),
]


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def xlsx(change=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
    change(book)
    return saved(book.save)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for line, row in enumerate((HEADER, *CELLS)):
        for at, value in enumerate(row):
            sheet.write(line, at, value, xlwt.easyxf(num_format_str="DD.MM.YY" if at == 5 else "General"))
    return saved(book.save)


def ods():
    frame = pd.DataFrame(CELLS, columns=HEADER)
    return saved(lambda buffer: frame.to_excel(buffer, engine="odf", index=False))


def zipped(members):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(write)


def parquet(**columns):
    return saved(lambda buffer: pq.write_table(pa.table(columns), buffer))


def continental(separator=";"):
    return TEXT.replace(",", separator).replace(".", ",").replace("1234", "1\xa0234")


SAVED = {
    "plain": TEXT.encode,
    "bom": lambda: TEXT.encode("utf-8-sig"),
    "utf-16": lambda: continental("\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda: TEXT.encode("utf-16-be"),
    "cp1251": lambda: continental().encode("cp1251"),
    "bars": lambda: TEXT.replace(",", "|").encode(),
    "sep line": lambda: ("sep=^\n" + TEXT.replace(",", "^")).encode(),
    "carriage returns": lambda: TEXT.replace("\n", "\r").encode(),
    "doubled returns": lambda: TEXT.replace("\n", "\r\r\n").encode(),
    "no last line end": lambda: TEXT.rstrip().encode(),
    "spaces and quotes": lambda: TEXT.replace(",", ", ").replace("МФ-100", '"МФ-100"').encode(),
    "separator after rows": lambda: TEXT.replace("\n", ",\n").replace("on,", "on").encode(),
    "separator after header": lambda: TEXT.replace("_on", "_on,").encode(),
    "gzip": lambda: gzip.compress(TEXT.encode()),
    "bzip2": lambda: bz2.compress(TEXT.encode(), 1),
    "xz": lambda: lzma.compress(TEXT.encode()),
    "zip": lambda: zipped({"a/x.csv": TEXT, "__MACOSX/a/._x.csv": "\0\5"}),
    "xlsx": lambda: xlsx(a=[HEADER, *CELLS]),
    "xlsx in a zip": lambda: zipped({"x.xlsx": xlsx(a=[HEADER, *CELLS])}),
    "xls": xls,
    "ods": ods,
    "parquet": lambda: parquet(**dict(zip(HEADER, zip(*CELLS, strict=True), strict=True))),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_rows(form):
    result = read("sections", SAVED[form]())
    assert [tuple(row[name] for name in HEADER) for row in result.values] == EXPECTED
    assert result.rejected == []


@pytest.mark.parametrize("form", ["utf-16", "gzip", "zip", "xlsx", "xls", "ods", "parquet", "cp1251"])
def test_damage_never_raises(form):
    whole, chance = SAVED[form](), random.Random(1)
    refusals = 0
    for _ in range(12):
        damaged = bytearray(whole[: chance.choice([len(whole), chance.randrange(len(whole))])])
        for _ in range(3 if damaged else 0):
            damaged[chance.randrange(len(damaged))] = chance.randrange(256)
        refusals += bool(read("sections", bytes(damaged)).refusal)
    assert refusals


@pytest.mark.parametrize(
    ("word", "code_page"),
    [
        ("Київ-Волинський", "cp1251"),
        ("1П", "cp1251"),
        ("Вiдмова №3", "cp1251"),
        ("Łódź", "cp1250"),
        ("Poznań", "cp1250"),
        ("Dębica", "cp1250"),
        ("Oświęcim", "cp1250"),
        ("Děčín Přerov Šťáhlavy", "cp1250"),
        ("Jyväskylä", "cp1252"),
        ("Coruña", "cp1252"),
        ("Sète", "cp1252"),
    ],
)
def test_one_word_shows_the_code_page(word, code_page):
    assert read("events", f"{EVENTS}{word},2025-01-01,repair\n".encode(code_page))["asset_id"] == [word]


@pytest.mark.parametrize(
    ("word", "code_page"), [("tête", "cp1252"), ("初开剐惠", "gbk"), ("Коростень", "koi8-r")]
)
def test_an_unclear_code_page_asks_for_the_setting(word, code_page):
    content = f"{EVENTS}{word},2025-01-01,repair\n".encode(code_page)
    assert "line 2" in read("events", content).refusal
    assert "set encoding" in read("events", content).refusal
    assert read("events", content, f'reading.encoding = "{code_page}"')["asset_id"] == [word]


def test_a_set_code_page_leaves_utf8_alone():
    assert read("events", f"{EVENTS}Київ,2025-01-01,repair\n", 'reading.encoding = "cp1251"')["asset_id"] == [
        "Київ"
    ]


def test_the_first_cyrillic_may_come_late(small_blocks):
    content = EVENTS + "A,2025-01-01,repair\n" * 900 + "Б,2025-01-01,відмова\n"
    last = read("events", content.encode("cp1251")).rows[-1]
    assert (last["asset_id"], last["event"], last["source_line"]) == ("Б", "failure", 902)


def test_a_stray_byte_costs_only_its_row():
    content = (EVENTS + "Київ,2025-01-01,repair\n" * 2).encode() + b"Caf\xe9,2025-01-01,repair\n"
    assert read("events", content).faults == [(4, "asset_id_garbled")]


def test_sheets_are_all_read_or_named():
    def hide(book):
        book["old"].sheet_state = "hidden"

    content = xlsx(
        hide,
        a=[[], [None, *HEADER], [None, *CELLS[0]]],
        notes=[["By the depot"]],
        b=[HEADER, CELLS[1]],
        old=[HEADER],
    )
    result = read("sections", content)
    assert list(zip(result["section_id"], result["source_line"], strict=True)) == [("007", 3), ("NA", 2)]
    assert "left out: sheet 'notes'" in result.receipt.read_as
    assert "left out: sheet 'old', which is hidden" in result.receipt.read_as
    assert read("sections", content, source("sections", 'sheet = "B"'))["section_id"] == ["NA"]
    assert "workbook has 'a', 'notes'" in read("sections", content, source("sections", 'sheet = "c"')).refusal


def test_a_merged_cell_fills_its_rows():
    rows = [EVENTS.strip().split(","), ["A", datetime(2025, 1, 1, 8, 30), "failure"], [None, 45659, "repair"]]
    result = read("events", xlsx(lambda book: book["a"].merge_cells("A2:A3"), a=rows))
    assert result["asset_id"] == ["A", "A"]
    assert result["occurred_at"] == [datetime(2025, 1, 1, 8, 30), datetime(2025, 1, 2)]


def test_typed_cells_ignore_the_decimal_setting():
    assert read("sections", xlsx(a=[HEADER, *CELLS]), 'reading.decimal = ","')["start_km"] == [1.125, 1234.5]


def test_zip_members_are_all_read_or_named():
    members = {
        "2.csv": EVENTS + "B,2025-01-02,repair\n",
        "1.csv": EVENTS + "A,2025-01-01,repair\n",
        "map.pdf": "%PDF-1",
    }
    result = read("events", zipped(members))
    assert result["asset_id"] == ["A", "B"]
    assert "left out: member 'map.pdf'" in result.receipt.read_as
    with_other_data = zipped(members | {"3.csv": "x,y\n1,2\n"})
    assert read("events", with_other_data).refusal.startswith("member '3.csv', line 1")
    assert read("events", with_other_data, source("events", 'member = "[12].csv"'))["asset_id"] == ["A", "B"]


def test_parquet_types():
    content = parquet(
        measured_at=pa.array([1_751_320_800 * 10**9] * 2, pa.timestamp("ns", "Europe/Warsaw")),
        track=[7.0, 7.0],
        km=[1, 2],
        height_mm=pa.array([11.2, float("nan")], pa.float32()),
        other=[[1], [2]],
    )
    (row,) = read("wear", content, 'timezone = "Europe/Kyiv"').rows
    assert (row["measured_at"], row["track"], row["km"], row["height_mm"]) == (
        datetime(2025, 7, 1, 1),
        "7",
        1,
        11.2,
    )


def far_cell(book):
    book["a"]["XFD1048576"] = "x"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"\xef\xbb\xbf \n\n", "empty"),
        (lambda: random.Random(0).randbytes(5000), "not text"),
        (lambda: bytes(5000), "not text"),
        (lambda: b"<html><table>", "web page"),
        (lambda: gzip.compress(TEXT.encode())[:-9], "cut short"),
        (lambda: zipped({}), "empty"),
        (lambda: WEAR.encode() + b"x" * 1_000_001, "line 2 is longer than the limit"),
        (lambda: WEAR.replace("\n", ",x" * 2000 + "\n").encode(), "more columns than the limit"),
        (lambda: zipped({"x.csv": WEAR + "\n" * 40_000_000}), "200 times its size"),
        (lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"a")))), "nested"),
        (lambda: xlsx(far_cell, a=[HEADER]), "XFD1048576"),
    ],
)
def test_what_is_no_table_is_refused(content, cause):
    assert cause in read("wear", content()).refusal


def test_the_unpacked_size_can_be_limited():
    assert "max_unpacked_gb" in read("sections", SAVED["gzip"](), "reading.max_unpacked_gb = 1e-7").refusal
