"""Arguments reach the program, and its errors, questions and warnings come back as Python's."""

import inspect
import json
import pickle
import re
import subprocess
import warnings

import loxo
import numpy as np
import pandas as pd
import pytest


def test_every_flag_has_an_argument_and_every_argument_a_flag():
    usage = subprocess.check_output(["loxo", "assess", "-h"], encoding="utf-8")
    flags = {flag.replace("-", "_") for flag in re.findall(r"(?m)^ {2,6}--([a-z-]+)", usage)}
    renamed = {"from": "from_year", "to": "to_year", "column": "columns"}
    renamed |= {"covariate": "covariates", "factor": "factors"}
    arguments = set(inspect.signature(loxo.assess).parameters) - {"data", "progress"}
    assert {renamed.get(flag, flag) for flag in flags} == arguments


def test_every_argument_is_a_field_of_the_request():
    from loxo._assess import PROGRAM_FLAGS
    from loxo._request import RENAMED, SECTION_OF

    types = json.loads(subprocess.check_output(["loxo", "api", "--schema"]))["$defs"]
    sections = {None: "Request", "data": "Options", "statements": "Statements"}
    sections["sampling"] = "Sampling"
    for name in set(inspect.signature(loxo.assess).parameters) - {"progress", *PROGRAM_FLAGS}:
        assert RENAMED.get(name, name) in types[sections[SECTION_OF.get(name)]]["properties"]


def test_numpy_values_mean_what_plain_ones_do(quick, few):
    plain = quick(few, to_year=2012, mature_individuals=(100, 200), causes_ceased=True)
    from_numpy = quick(
        few,
        generation_length=np.float32(5),
        to_year=np.float64(2012),
        mature_individuals=np.array([100, 200]),
        causes_ceased=np.True_,
        seed=np.int64(1),
    )
    assert from_numpy.summary == plain.summary
    assert plain.listing.assessment_year[0] == 2012
    assert plain.criteria.set_index("criterion").in_listing["A1"]


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({"generation_length": np.nan}, loxo.InputError, "generation_length is nan"),
        ({"generation_length": -1}, loxo.InputError, "^generation_length: .*above 0"),
        ({"generation_length": pd.Series({"a": 4, "b": 9})}, TypeError, "or a dict"),
        ({"to_year": 2010.5}, loxo.InputError, "^to_year: "),
        ({"causes_ceased": "no"}, loxo.InputError, "^causes_ceased: "),
        ({"where": {"site": []}}, loxo.InputError, "no values"),
        ({"where": {"site": "Sea"}}, loxo.InputError, "--where is where="),
        ({"sheet": 1}, TypeError, '"1" for the first'),
        ({"engine": "steam"}, loxo.InputError, "embedded"),
    ],
)
def test_a_bad_argument_is_named(quick, few, arguments, kind, message):
    with pytest.raises(kind, match=message):
        quick(few, **arguments)


def test_reading_options_and_side_tables(quick, few):
    table = few.set_axis(["Place", "year", "Birds"], axis=1).assign(plot=[1.0, 1, 1, 2, 2, 2])
    result = quick(
        table,
        columns={"site": "Place", "count": "Birds"},
        where={"plot": np.int64(1)},
        missing=700,
        aliases=pd.DataFrame({"input_zone": ["Lake"], "site": ["Loch"]}),
    )
    surveys = result.surveys[["site", "count"]]
    assert surveys.to_numpy().tolist() == [["Loch", 900], ["Loch", 500]]


def test_a_question_gives_the_arguments_that_answer_it(quick, few):
    nests, chicks = few.assign(count_type="nests"), few.assign(count_type="chicks", count=few.year)
    both = pd.concat([nests, chicks])
    with pytest.raises(loxo.QuestionError) as raised:
        quick(both, where={"site": "Lake"})
    (question,) = pickle.loads(pickle.dumps(raised.value)).questions
    (arguments,) = [one["arguments"] for one in question["answers"] if "nests" in one["text"]]
    assert f"where={arguments['where']}" in str(raised.value)
    assert list(quick(both, **arguments).surveys["count"]) == [900, 700, 500]


def test_a_warning_has_its_code_and_the_callers_line_and_comes_each_time(few):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for _ in range(2):
            loxo.assess(few, generation_length=5, pattern="linear")
    places = [one.filename for one in caught if one.message.code == "pattern.exact"]
    assert places == [__file__] * 2


def test_a_fit_that_does_not_converge_says_so_everywhere(counts):
    with pytest.warns(loxo.ConvergenceWarning):
        result = loxo.assess(counts, generation_length=5, chains=2, warmup=20, draws=20)
    assert not result.converged
    assert "not converged" in repr(result).lower()
    assert result.listing.state[0] != "ok"


def test_a_list_keeps_the_species_that_have_a_result(counts):
    bad = pd.DataFrame({"site": ["Lake"], "year": [2000], "count": [5], "species": ["Eus fus"]})
    birds = pd.concat([counts.assign(species="Aus bus"), counts.assign(species="Cus dus"), bad])
    statements = pd.DataFrame({"species": ["Aus bus", "Cus dus"], "generation_length": [4, 5]})
    with pytest.warns(loxo.LoxoWarning, match="There is no result for Eus fus"):
        result = loxo.assess(birds, statements=statements.set_index("species"))
    listing = result.listing.set_index("group")
    assert listing.generation_length.dropna().to_dict() == {"Aus bus": 4, "Cus dus": 5}
    assert listing.error.notna().to_dict() == {"Aus bus": False, "Cus dus": False, "Eus fus": True}
    assert set(result.totals.group) == {"Aus bus", "Cus dus"}
    assert "species/" not in result._repr_html_()
    with pytest.raises(loxo.LoxoError, match="species/NAME/draws.parquet"):
        _ = result.draws


def test_how_the_table_was_read_goes_to_standard_error(quick, few, capfd):
    quick(few)
    assert capfd.readouterr() == ("", "")
    quick(few, progress=True)
    out, err = capfd.readouterr()
    assert out == ""
    assert "a row for each survey" in err
