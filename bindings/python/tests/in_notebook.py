"""Runs in a real Jupyter kernel, under `.ci/try-wheel WHEEL --notebook`."""

import nbclient
import nbformat
import pytest
from test_result import elements


# Jupyter's own libraries warn of each other.
@pytest.mark.filterwarnings("ignore")
def test_a_notebook_shows_progress_and_the_report(counts):
    code = f"""
import loxo, pandas
loxo.assess(pandas.DataFrame({counts.to_dict("list")}), generation_length=5, chains=2, draws=100)
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    *streams, shown = nbclient.execute(notebook, timeout=120).cells[0].outputs
    assert "chain 1 " in "".join(stream["text"] for stream in streams)
    assert "Probability" in shown["data"]["text/plain"]
    assert "<svg" in elements(shown["data"]["text/html"])[0][1]["srcdoc"]
