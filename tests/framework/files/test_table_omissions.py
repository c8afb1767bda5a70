"""What a file holds beyond its table is named, and what is no table is called what it is."""

import datetime
import warnings

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import cropweave as cw
from cropweave.files.tables.reading import parse_table, read_table

PLAIN = "date,rain,tmin\n2021-03-01,7.6,4\n2021-03-02,0,5\n"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (PLAIN.replace("rain", ""), "column 2 has no name, and is left out. It has '7.6' in line 2"),
        (PLAIN + "Gauge was moved\n", "line 4 is taken for a remark, and is left out: 'Gauge was moved'"),
        (PLAIN + "#2021-03-03,1,6\n", "line 4 starts as a comment does, so its values are left out"),
        ("2021-02-28,1,6\n" + PLAIN, "line 1 has values above the column names"),
        ("depth,water\n10,0.3\n20,0.3\n\n" + PLAIN, "line 2 has values above .* There are 2 such rows"),
    ],
)
def test_what_is_passed_over_is_named(text, note):
    with pytest.warns(cw.CropweaveWarning, match=note):
        table = parse_table(text, "file", {"date", "rain", "tmin"}.__contains__)
    assert table.numbers("tmin") == [4, 5]


@pytest.mark.parametrize(
    "text",
    [
        ",date,tmin,,rain\n0,2021-03-01,4,,0\n1,2021-03-02,5,NA,0\n",
        "lat,lon\n35,10\n" + PLAIN + "# checked in 2021 and 2022\n",
        "tmin = lowest temperature of the day, in the air\n\n# date,rain,tmin\n2021-03-01,7.6,4\n2021-03-02,0,5\n",
    ],
)
def test_row_numbers_empty_columns_titles_and_comments_need_no_note(text):
    with warnings.catch_warnings(action="error"):
        assert parse_table(text, "file").numbers("tmin") == [4, 5]


def test_a_repeated_name_matters_only_if_its_columns_differ_and_are_used():
    table = parse_table("date,qc,rain,qc,date,rain\n2021-03-01,Y,,R,2021-03-01,2\n", "file")
    assert (table.dates(), table.numbers("rain")) == ([datetime.date(2021, 3, 1)], [2])
    with pytest.raises(cw.InputError, match="two columns named qc"):
        table.select_rows([0]).texts("qc")


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ('{\n "depth": [1, 2]\n}', "JSON"),
        ('// a comment\n[{"a": 1, "b": 2}]', "JSON"),
        ('<?xml version="1.0"?>\n<sols><sol nom="a, b"/></sols>', "XML"),
    ],
)
@pytest.mark.parametrize("read", [cw.read_weather, cw.read_soil, read_table])
def test_json_and_xml_are_called_so(write, read, text, language):
    with pytest.raises(cw.InputError, match=f"is {language}.*not read as a table"):
        read(write(text))


def test_a_stated_order_holds_for_dates_with_points():
    table = parse_table("date,tmin\n03.01.21,4\n", "file")
    assert table.dates() == [datetime.date(2021, 1, 3)]
    assert table.dates(date_format="mm.dd.yy") == [datetime.date(2021, 3, 1)]
    assert table.dates(date_format="yy.mm.dd") == [datetime.date(2003, 1, 21)]


def test_other_sheets_with_values_are_named_unless_one_is_chosen(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    for year in (2020, 2021):
        sheet = book.create_sheet(f"Year {year}")
        sheet.append(["date", "tmin"])
        sheet.append([datetime.date(year, 3, 1), 4])
    book.save(path := tmp_path / "book.xlsx")
    with pytest.warns(cw.CropweaveWarning, match=r"only the sheet Year 2020 is read, and not Year 2021\.$"):
        read_table(path)
    with warnings.catch_warnings(action="error"):
        assert read_table(path, sheet="Year 2021").dates() == [datetime.date(2021, 3, 1)]


def test_serial_numbers_count_from_the_epoch_of_their_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in (["date", "radiation"], [42735, 13800], [datetime.date(2021, 1, 2), 9000]):
        book.active.append(row)
    book.save(path := tmp_path / "book.xlsx")
    table = read_table(path)
    assert table.dates() == [datetime.date(2021, 1, 1), datetime.date(2021, 1, 2)]
    assert table.numbers("radiation") == [13800, 9000]
