"""What a frame holds is what is fitted, or else it is refused."""

import datetime
from decimal import Decimal

import loxo
import numpy as np
import pandas as pd
import polars as pl
import pytest


def rows(table, *columns):
    columns = columns or ("site", "year", "count")
    return sorted(zip(*(list(table[column]) for column in columns), strict=True))


def wide(few):
    return few.pivot(index="year", columns="site", values="count")


def new_year(few):
    """In UTC these times fall in the year before."""
    return pd.to_datetime(few.year.astype(str) + "-01-01 00:30").dt.tz_localize("Pacific/Auckland")


SAME_SURVEYS = {
    "year in the index": lambda few: few.set_index("year"),
    "site and year in the index": lambda few: few.set_index(["site", "year"]),
    "index that is also a column": lambda few: few.set_index("site", drop=False),
    "shuffled row numbers": lambda few: few.sort_values("count"),
    "row numbers like years": lambda few: few.set_axis(range(1990, 1996)),
    "row numbers beside sites": lambda few: wide(few).reset_index().set_axis([7, 3, 5]),
    "concat with keys": lambda few: pd.concat(
        {site: part[["year", "count"]] for site, part in few.groupby("site")}, names=["site"]
    ),
    "a column for each site": wide,
    "a column for each colony": lambda few: wide(few).rename_axis(columns="colony"),
    "integer years as headings": lambda few: wide(few).T,
    "float years as headings": lambda few: wide(few.astype({"year": float})).T,
    "pivot of one value": lambda few: few.pivot(index="year", columns="site"),
    "pivot of variables": lambda few: (
        few.assign(se=20).melt(["site", "year"]).pivot(index=["site", "year"], columns="variable")
    ),
    "floats": lambda few: few.astype({"year": "float32", "count": float}),
    "categoricals": lambda few: few.astype("category"),
    "arrow types": lambda few: few.convert_dtypes(dtype_backend="pyarrow"),
    "periods": lambda few: few.assign(year=pd.PeriodIndex(few.year.astype(str), freq="Y")),
    "zoned times": lambda few: few.drop(columns="year").assign(date=new_year(few)),
    "unnamed times in the index": lambda few: (
        few.drop(columns="year").set_index(new_year(few)).rename_axis(None)
    ),
    "columns that are not needed": lambda few: few.assign(
        ratio=np.inf, shape=[[1, 2]] * 6, took=pd.Timedelta(hours=1)
    ),
    "two frames": lambda few: [few[:3], pl.from_pandas(few[3:])],
    "polars types": lambda few: pl.from_pandas(few).cast(
        {"site": pl.Categorical, "year": pl.UInt16, "count": pl.Decimal(10, 3)}
    ),
    "polars dates": lambda few: pl.from_pandas(few).with_columns(year=pl.date("year", 6, 1)),
    "polars zoned times": lambda few: pl.from_pandas(few.assign(year=new_year(few))),
}


@pytest.mark.parametrize("shape", SAME_SURVEYS)
def test_each_shape_gives_the_same_surveys(quick, few, shape):
    assert rows(quick(SAME_SURVEYS[shape](few)).surveys) == rows(few)


REFUSED = {
    "unnamed years": (lambda few: wide(few).rename_axis(None), "rename_axis"),
    "unnamed sites": (lambda few: few.set_index("site").rename_axis(None), "'Lake', 'Marsh'"),
    "unnamed site numbers": (
        lambda few: few.drop(columns="site").set_axis([1, 1, 1, 2, 2, 2]),
        "holds 1, 2 and has no name",
    ),
    "index at odds with a column": (
        lambda few: few.set_index(few.year + 1),
        "both an index and a column 'year'",
    ),
    "two levels of headings": (
        lambda few: few.assign(area=1).pivot(index="year", columns="site"),
        "2 levels",
    ),
    "species among other columns": (
        lambda few: wide(few).rename_axis(columns="species").reset_index(),
        "set_index",
    ),
    "no headings": (lambda few: pd.DataFrame(few.to_numpy()), "have no names"),
    "a heading twice": (lambda few: pd.concat([few, few[["count"]] * 2], axis=1), "two columns"),
    "infinity": (lambda few: few.replace(700, np.inf), r'(?s)row 3.*"inf".*frame\'s first row'),
    "half years": (lambda few: few.assign(year=few.year + 0.5), '"2000.5" is not a year'),
}


@pytest.mark.parametrize("shape", REFUSED)
def test_what_could_be_misread_is_refused(quick, few, shape):
    make, message = REFUSED[shape]
    with pytest.raises(loxo.InputError, match=message):
        quick(make(few))


def test_other_things_than_frames_name_their_remedy(quick, few):
    with pytest.raises(TypeError, match="to_frame"):
        quick(few.set_index(["site", "year"])["count"])
    with pytest.raises(TypeError, match="collect"):
        quick(pl.from_pandas(few).lazy())


def test_a_pivot_by_species_is_not_added_up_as_sites(quick, few):
    listing = quick(wide(few).rename_axis(columns="species")).listing
    assert sorted(listing.group) == ["Lake", "Marsh"]


def test_a_pivot_by_month_is_visits_to_one_site(quick, few):
    by_month = wide(few).set_axis(pd.Index([1, 2], name="month"), axis=1)
    surveys = quick(by_month).surveys
    assert surveys.site.nunique() == 1
    assert rows(surveys, "month", "count")[0] == (1, 500)


def test_every_mark_for_no_value_is_no_survey_and_zero_is_one(quick):
    gaps = [None, np.nan, pd.NA, pd.NaT, Decimal("NaN")]
    gaps += [np.float32("nan"), np.datetime64("NaT", "s")]
    counts = pd.Series([90, *gaps, 0, Decimal("1.234")], dtype=object)
    surveys = quick(pd.DataFrame({"year": range(2000, 2010), "count": counts})).surveys
    assert rows(surveys, "year", "count") == [(2000, 90), (2008, 0), (2009, 1.234)]


def test_a_missing_date_leaves_its_row_out(quick, few):
    dates = [None, *(datetime.date(year, 3, 4) for year in few.year[1:])]
    result = quick(few.drop(columns="year").assign(date=pd.to_datetime(dates)))
    assert rows(result.surveys) == rows(few[1:])
    assert set(result.surveys.month) == {3}
    assert rows(result.audit, "row", "outcome")[0] == (2, "incomplete")


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_names_come_back_as_they_went_in(quick, kind):
    names = ["NA", "007", "1e3", "=1+1", "-x", "@home", "'tis", 'a,"b"', "Łódź", "湖", "None"]
    counts = [count for n in range(len(names)) for count in (1000 + 37 * n * n, 500 + 11 * n**3)]
    sites = [name for name in names for _ in range(2)]
    frame = kind({"site": sites, "year": [2000, 2010] * len(names), "count": counts})
    with pytest.warns(loxo.LoxoWarning, match='"NA" was taken as the name of a site'):
        result = quick(frame)
    for table in (result.sites, result.surveys, result.audit):
        assert type(table) is kind
        assert set(table["site"]) == set(names)


def test_site_numbers_stay_apart_and_stay_text(quick, few):
    result = quick(few.assign(site=[2**60] * 3 + [2**60 + 1] * 3))
    assert set(result.sites.site) == {str(2**60), str(2**60 + 1)}


def test_the_text_na_among_numbers_is_no_count(quick, few):
    from_r = few.astype({"count": str}).replace("700", "NA")
    assert rows(quick(pl.from_pandas(from_r)).surveys) == rows(few.drop(index=1))
