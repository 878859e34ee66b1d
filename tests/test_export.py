import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_kit.files.export import to_csv


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "-lambda"])
def test_text_that_looks_like_a_formula_is_marked(text):
    assert to_csv([[text]]).startswith("'") or "\t'" in to_csv([[text]])


def test_a_formula_after_another_separator_is_marked():
    assert to_csv([["a;=1+1"]]) == "a;'=1+1\n"


def test_numbers_stay_numbers():
    assert to_csv([[-1.5, "-2e-3", None, 7]]) == "-1.5,-2e-3,,7\n"


@settings(derandomize=True, database=None)
@given(st.lists(st.lists(st.text('ab,;"\r\n λ'), min_size=1), max_size=4))
def test_other_text_reads_back_unchanged(rows):
    assert list(csv.reader(io.StringIO(to_csv(rows), newline=""))) == rows
