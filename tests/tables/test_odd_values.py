import pandas as pd
import pytest

from stackcp.tables.types.missing import suspected_codes


@pytest.fixture
def column(read):
    def call(cells, name="v", **options):
        lines = [f"key\t{name}", *(f"k{i}\t{cell}" for i, cell in enumerate(cells))]
        table = read("\n".join(lines), **options)
        return [None if pd.isna(v) else v for v in table.frame[name]], " ".join(table.notes)

    return call


WEIGHTS = [f"{weight} kg" for weight in range(40, 70)]


@pytest.mark.parametrize(
    ("odd", "value", "note"),
    [
        ("150 lb", None, "'150 lb' in row 2: not a number of kg"),
        ("kg", None, "'kg' in row 2"),
        ("null kg", None, "'null kg' in row 2"),
        ("Ask us", None, "'Ask us' in row 2"),
        ("0", 0, "such as '0' in row 2, were kept"),
        ("00 kg", 0, "without its unit, kg"),
        ("71kg", 71, "without its unit, kg"),
    ],
)
def test_an_odd_cell_among_units(column, odd, value, note):
    values, notes = column([odd, *WEIGHTS])
    assert values == [value, *range(40, 70)]
    assert note in notes


def test_a_unit_may_be_singular(column):
    assert column(["1 day", *(f"{n} days" for n in range(2, 15))])[0] == [*range(1, 15)]


@pytest.mark.parametrize("flag", [" p", " bep", "*", " (r)", "[p]", " [note 3]"])
def test_flags_leave_their_numbers(column, flag):
    values, notes = column(["1.5", f"2.5{flag}", f"-3.5{flag}", "4.5", "5.5", "6.5"])
    assert values == [1.5, 2.5, -3.5, 4.5, 5.5, 6.5]
    assert f"flags ({flag.strip()}) in 2 cells" in notes


def test_an_offices_marks_for_no_figure(column):
    values, notes = column(["7 e", ":", ": c", "[x]", "(D)", "8 u"])
    assert values == [7, None, None, None, None, 8]
    assert "': c'" in notes


@pytest.mark.parametrize(
    "cells",
    [
        [*WEIGHTS, *(f"{weight} g" for weight in range(500, 520))],
        ["1st", "2nd", "3rd", *(f"{place}th" for place in range(4, 21))] + ["4th"] * 30,
        ["3*", "4*", "4", "5*", "3"],
        [f"{house}{flat}" for house in range(1, 9) for flat in ("", " a", " b")],
        [f"{n} {unit}" for n in range(1, 9) for unit in "sd"],
        ["00.00.00", "06.00.00", "12.00.00", "18.00.00"],
        ["10.11.12", "9.45.10", "17.20.05", "08.05.59"],
    ],
)
def test_text_that_only_resembles_numbers_or_dates_is_kept(column, cells):
    assert column(cells)[0] == cells


def test_dates_with_points_are_still_dates(column):
    days = [pd.Timestamp(2012, 11, 10), pd.Timestamp(2013, 1, 25)]
    assert column(["10.11.12", "25.01.13", "00.00.00"])[0] == [*days, None]


@pytest.mark.parametrize("cell", ["25.01.2013 18.30.00", "25/01/2013 18.30", "2013-01-25 18.30.00"])
def test_a_time_with_points_after_its_date(column, cell):
    assert column([cell, cell])[0] == [pd.Timestamp(2013, 1, 25, 18, 30)] * 2


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Day", ["01", "09", "28"]),
        ("startHour", ["00", "07", "23"]),
        ("mes", ["03", "11"]),
        ("dep_time", ["0530", "1745"]),
        ("slot", [f"{hour:02}" for hour in range(24)]),
    ],
)
def test_padded_days_and_hours_are_numbers(column, name, cells):
    values, notes = column(cells, name)
    assert values == [*map(int, cells)]
    assert "without its leading zeros" in notes


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("postcode", ["01234", "90210"]),
        ("state", ["01", "06", "12"]),
        ("region", [f"{region:02}" for region in range(1, 32)]),
        ("month", ["012020", "112021"]),
    ],
)
def test_padded_codes_stay_text(column, name, cells):
    assert column(cells, name)[0] == cells


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([*range(600, 2000, 50), -200, -200], [-200]),
        ([*range(-5, 40), -200, -200], [-200]),
        ([*range(18, 80), -1, -1], [-1]),
        ([1, 2, 3, 4, 5, -8, -8, -9, -9], [-9, -8]),
        ([1, 2, 3, 4, 5, 98, 98, 99], [98, 99]),
        ([*range(20), 999.9, 999.9], [999.9]),
        ([*range(20), -200, -200, 9999], [-200, 9999]),
        ([*range(20), -200], []),
        ([*range(20), 500, 500], []),
        ([-2, -1, 0, 1, 2] * 3, []),
        ([*range(-1, 30)] * 2, []),
    ],
)
def test_suspected_codes(column, values, codes):
    kept, notes = column(values)
    assert kept == values
    assert [*suspected_codes(pd.DataFrame({"v": values}))] == codes
    assert notes.count("far from its other values") == len(codes)
