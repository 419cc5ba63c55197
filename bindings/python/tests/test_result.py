"""A result has the command line's numbers, and keeps them."""

import gc
import html.parser
import json
import subprocess

import loxo
import pandas as pd
import polars as pl
import pytest


def test_the_numbers_and_the_answer_are_those_of_the_command_line(fitted, counts, tmp_path):
    counts.to_csv(tmp_path / "counts.csv", index=False)
    flags = "--generation-length 4-6 --counts pairs --basis bd --seed 7 --out out".split()
    printed = subprocess.check_output(
        ["loxo", "assess", "counts.csv", *flags], cwd=tmp_path, encoding="utf-8"
    )
    out = tmp_path / "out"
    summary = json.loads((out / "summary.json").read_bytes())
    assert fitted.converged
    for part in ("estimates", "verdicts", "criteria", "diagnostics"):
        assert fitted.summary[part] == summary[part]
    assert list(fitted.estimates["median"]) == [one["median"] for one in summary["estimates"]]
    pd.testing.assert_frame_equal(fitted.draws, pd.read_parquet(out / "draws.parquet"))
    for name in ("listing", "criteria", "totals", "sites", "surveys", "by_year", "predictions"):
        numbers = pd.read_csv(out / f"{name}.csv")
        numbers = numbers.dropna(axis=1, how="all").select_dtypes("number")
        ours = fitted.table(name)[numbers.columns]
        pd.testing.assert_frame_equal(ours, numbers, check_dtype=False, check_exact=True)
    (proposal,) = [line for line in printed.splitlines() if "Proposed" in line]
    assert proposal in repr(fitted).splitlines()


def test_columns_have_their_types(fitted):
    sites = fitted.sites
    assert (sites.own_trend.dtype, sites.first_year.dtype) == (bool, "int64")
    assert sites.country.isna().all()
    assert fitted.surveys["count"].dtype == float


def test_polars_gets_polars(counts):
    result = loxo.assess(pl.from_pandas(counts), generation_length=5, chains=2, draws=100)
    assert result.draws.select(".chain", ".iteration").max().row(0) == (2, 100)
    assert result.estimates.schema["median"] == pl.Float64
    assert result.criteria.schema["assessed"] == pl.Boolean
    assert result.listing.schema["error"] == pl.String


def test_paths_may_have_spaces_and_accents(quick, few, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    few.to_csv("relevés d'été.csv", index=False)
    result = quick("relevés d'été.csv", out="résultat 1")
    monkeypatch.undo()
    assert result.folder.samefile(tmp_path / "résultat 1")
    assert list(result.surveys["count"]) == list(few["count"])


def test_a_temporary_folder_goes_with_the_result_and_a_saved_one_stays(quick, few, tmp_path):
    result = quick(few)
    temporary, saved = result.folder, result.save(tmp_path / "kept")
    with pytest.raises(FileExistsError, match="new or empty"):
        result.save(saved)
    del result
    gc.collect()
    assert not temporary.parent.exists()
    (saved / "report.html").unlink()
    subprocess.run(["loxo", "report", saved], check=True)
    assert "loxo.assess(counts," in (saved / "report.html").read_text("utf-8")


def test_a_result_never_shows_a_later_one_in_its_folder(quick, few, tmp_path):
    first = quick(few, out=tmp_path / "out")
    quick(few, out=tmp_path / "out", generation_length=9)
    assert first.listing.generation_length[0] == 5
    with pytest.raises(loxo.LoxoError, match="no longer holds this result"):
        first.save(tmp_path / "copy")


def test_a_table_that_is_not_there_names_those_that_are(quick, few):
    with pytest.raises(loxo.InputError, match="it has audit, criteria, listing"):
        quick(few).table("predictions")


def elements(markup):
    found = []
    parser = html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(markup)
    return found


def test_names_stay_text_around_the_frame_and_within_it(quick, few):
    name = '"></iframe></pre><marquee>'
    outer = elements(quick(few.replace("Lake", name), title=name)._repr_html_())
    assert [tag for tag, _ in outer] == ["iframe", "details", "summary", "pre"]
    frame = outer[0][1]
    assert frame["sandbox"] == "allow-scripts"
    assert "marquee" in frame["srcdoc"]
    inner = elements(frame["srcdoc"])
    assert "marquee" not in dict(inner)
    assert ("base", {"href": "about:srcdoc"}) in inner
