"""Tables as people save them: encodings, separators, titles, and spellings of dates and numbers."""

import datetime
import math
import os
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from cropweave.files.dates import as_date
from cropweave.files.tables.reading import parse_table, read_table
from cropweave.files.text import LARGEST_FILE

PLAIN = "date,tmin,rain\n1991-06-12,-1.5,0\n1991-06-13,2.25,\n1991-06-14,3,1200.5\n"
DAYS = [datetime.date(1991, 6, day) for day in (12, 13, 14)]
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")


def assert_is_plain(table):
    assert list(table.columns) == ["date", "tmin", "rain"]
    assert (table.dates(), table.numbers("tmin")) == (DAYS, [-1.5, 2.25, 3])
    assert table.numbers("rain") == pytest.approx([0, math.nan, 1200.5], nan_ok=True)


def column(*cells, heading="x", separator=";"):
    return parse_table(f"{heading}{separator}n\n" + "".join(f'"{cell}"{separator}1\n' for cell in cells), "file")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ending(tmp_path, encoding, ending):
    text = "Météo\n" + PLAIN.replace("tmin", "tmin (°C)") + "\x1a"
    (tmp_path / "file").write_bytes(text.replace("\n", ending).encode(encoding))
    table = read_table(tmp_path / "file")
    assert_is_plain(table)
    assert (table.preamble, table.units, table.places[0]) == (("Météo",), {"tmin": "°C"}, "line 3")


@pytest.mark.parametrize("names", [(), ("date", "tmin", "rain")])
@pytest.mark.parametrize(
    "text",
    [
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        "Lincoln, New Zealand;;\n;;\n" + EUROPEAN.replace("1200", "1.200"),
        EUROPEAN.replace("1200", "1\u00a0200").replace("-1,5", "\u22121,5"),
        EUROPEAN.replace(";", "\t"),
        PLAIN.replace(",\n", ",NA\n").replace(",", "   "),
        PLAIN.replace(",", " , ").upper(),
        PLAIN.replace("\n", ",,\n,,,,\n"),
        PLAIN.replace("2.25", '"2,25"').replace("1200.5", '"1,200.5"'),
        "# it's \"raw\n" + PLAIN.replace("\n1991-06-13", "\n# checked, twice\n1991-06-13") + "Source: our station\n",
        "# " + PLAIN,
        "Weather, Lincoln, NZ\nlatitude,-43.6\nlongitude,172.5\n\n" + PLAIN,
        "latitude,longitude,elevation,zone\n52.5,13.4,38,GMT\n\n" + PLAIN,
        PLAIN.replace("rain\n", "rain\n,degC,mm\n"),
        PLAIN.replace("\n1991-06-14", "\ndate,tmin,rain\n1991-06-14"),
        PLAIN.removeprefix("date"),
    ],
)
def test_any_layout(text, names):
    assert_is_plain(parse_table(text, "file", names.__contains__ if names else None))


def test_units_come_from_the_names_or_the_row_under_them():
    for text in (
        "Date,Air temp [°F],rain (in)\n",
        "date air_temp rain\n() (°F) (in)\n",
        "date;air temp;rain\n-;°F;in\n",
    ):
        assert parse_table(text, "file").units == {"air_temp": "°F", "rain": "in"}


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y%m%d",
        "%d.%m.%Y",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%m/%d/%y",
        "%d-%b-%Y",
        "%d-%b-%y",
        "%B %d %Y",
        "%A, %d %B %Y",
        "%Y/%m/%d",
        "%Y%j",
        "%y%j",
        "%Y-%m-%dT00:00:00Z",
        "%m/%d/%Y 12:00 AM",
        "%d%b%Y",
        "%y-%m-%d",
    ],
)
def test_any_spelling_of_dates(pattern):
    assert column(*(day.strftime(pattern) for day in DAYS)).dates("x") == DAYS


def test_serial_numbers_centuries_and_times():
    assert column(33401, "33402,0", 33403.5).dates("x") == DAYS
    assert [day.year for day in column("31-Dec-35", "1-Jan-36").dates("x")] == [2035, 2036]
    moments = column("13/6/1991 1:30 pm", "13/6/1991 24:00").moments("x")
    assert moments == [datetime.datetime(1991, 6, 13, 13, 30), datetime.datetime(1991, 6, 14)]


def test_day_and_month_are_settled_by_evidence_or_not_at_all():
    cells, april = ("03/04/2020", "04/04/2020"), [datetime.date(2020, 4, 3), datetime.date(2020, 4, 4)]
    with pytest.raises(cw.InputError, match=r"line 2, column x: .*4 March 2020.*day and month cannot be settled"):
        column(*cells).dates("x")
    assert column(*cells).dates("x", "dd/mm/yyyy") == column(*cells).dates("x", daily=True) == april
    assert column(*cells, heading="x (DD/MM/YYYY)").dates("x") == april
    with pytest.raises(cw.InputError, match="line 3, column x: '04/13/2020' is not in the order of '13/04/2020'"):
        column("13/04/2020", "04/13/2020").dates("x")
    with pytest.raises(cw.InputError, match=r"ambiguous.*\(serial\) or \(yyddd\)"):
        column(20001, 20002).dates("x")
    with pytest.raises(cw.InputError, match="14 June 2001 or 1 June 2014"):
        column("14/06/01", "20/05/01").dates("x")


def test_one_date_is_read_only_if_it_has_one_meaning():
    for text in ("13/6/1991", "6/13/91", "13.6.1991", "June 13th, 1991", 19910613, "1991-6-13"):
        assert as_date(text) == DAYS[1]
    for text, problem in (("8/6/1991", "8 June 1991 or 6 August"), ("1991-02-30", "not a date"), (33402, "not a date")):
        with pytest.raises(cw.InputError, match=problem):
            as_date(text)


@given(st.lists(st.dates(datetime.date(1990, 1, 1), datetime.date(2030, 1, 1)), min_size=1, max_size=4), st.booleans())
def test_dates_are_read_rightly_or_refused(days, day_first):
    try:
        found = column(*(day.strftime("%d/%m/%Y" if day_first else "%m/%d/%Y") for day in days)).dates("x")
    except cw.InputError:
        assert all(day.day <= 12 for day in days)
    else:
        assert found == days


@pytest.mark.parametrize(
    ("cells", "separator"), [(["1,234"], ";"), (["1.234"], ";"), (["1.234", "2,5"], "\t"), (["1,234", "2.5"], ",")]
)
def test_a_mark_that_may_be_for_thousands_is_never_guessed(cells, separator):
    with pytest.raises(cw.InputError, match=r"line 2, column x: '1.234' could be 1234 or 1\.234"):
        column(*cells, separator=separator).numbers("x")


def test_other_cells_settle_the_decimal_mark():
    assert column("1,234", "0,125").numbers("x") == column("1.234", "0.125").numbers("x") == [1.234, 0.125]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.partition("\n")[2], "line 1: expected a row of column names"),
        (PLAIN.replace("2.25,", "2.25"), "line 3: 2 values under 3 column names"),
        (PLAIN.replace("2.25", '"2.25'), "line 3: .*stray quotation mark"),
        (PLAIN.replace("2.25", "1_0"), "line 3, column tmin: '1_0' is not a number"),
        (PLAIN + PLAIN.replace("tmin,rain", "rain,tmin") * 2, "line 5, column tmin: 'rain' is not a number"),
    ],
)
def test_a_bad_table_is_explained(text, message):
    with pytest.raises(cw.InputError, match=message):
        parse_table(text, "file").numbers("tmin")


def test_a_spreadsheet_is_known_by_its_content(tmp_path):
    book = openpyxl.Workbook()
    for row in (["About", "this file"], ["version", 2]):
        book.active.append(row)
    sheet = book.create_sheet("Data")
    for row in (["Lincoln", -43.6], [], ["Date", "Tmin", "Rain"], [DAYS[0], -1.5, 0], [DAYS[1], "2,25"]):
        sheet.append(row)
    sheet.append(["14/6/1991", 3, 1200.5])
    book.save(path := tmp_path / "file.dat")
    assert_is_plain(read_table(path, names=["date", "rain"]))
    assert read_table(path, sheet="data").preamble == ("Lincoln\t-43.6", "")
    with pytest.raises(cw.InputError, match="Did you mean 'Data'"):
        read_table(path, sheet="dta")
    sheet["B4"] = "=1+1"
    book.save(path)
    with pytest.raises(cw.InputError, match=r"sheet Data, row 4, column tmin: the formula =1\+1 has no saved value"):
        read_table(path, sheet="Data").numbers("tmin")


def test_a_frame_is_read_like_a_file():
    assert_is_plain(read_table(pd.DataFrame({"Tmin": [-1.5, "2,25", 3], "rain": [0, None, 1200.5]}, index=DAYS)))


def test_what_is_too_large_or_not_a_file_is_refused_at_once(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(LARGEST_FILE + 1)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.filelist[0].file_size = LARGEST_FILE + 1
    (tmp_path / "cut.xlsx").write_bytes(b"PK\x03\x04")
    cases = {"large.csv": "limit is 200 MB", "packed.xlsx": "unpacks to", "cut.xlsx": "not a readable", ".": "a folder"}
    for name, message in (cases | ({os.devnull: "a device"} if os.name == "posix" else {})).items():
        with pytest.raises(cw.InputError, match=message):
            read_table(tmp_path / name)


def test_another_code_page_is_read_with_a_warning(tmp_path):
    for title, expected in (("Погода".encode("cp1251"), "Ïîãîäà"), ("Météo ".encode() + b"\xb0", "Météo °")):
        (tmp_path / "file").write_bytes(title + b"\n" + PLAIN.encode())
        with pytest.warns(cw.CropweaveWarning, match="Windows-1252.*line 1"):
            assert read_table(tmp_path / "file").preamble == (expected,)


def test_chosen_rows_are_read_in_the_order_of_their_whole_column():
    assert column("03/04/2020", "13/04/2020").select_rows([0]).dates("x") == [datetime.date(2020, 4, 3)]
