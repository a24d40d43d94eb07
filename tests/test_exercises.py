import numpy as np
import pytest

from decon.exercises import check


@pytest.fixture
def verdict(capsys):
    def run(compute, *expected, **options):
        check("f", compute, *expected, **options)
        return capsys.readouterr().out.strip()

    return run


@pytest.mark.parametrize(
    ("answer", "expected", "shown"),
    [
        (np.pi, np.pi + 1e-9, "3.142"),
        (0, 0.0, "0"),
        ([1, 2], np.array([1.0, 2.0]), "[1, 2]"),
        (np.eye(2), np.eye(2), "[[1, 0], [0, 1]]"),
        (np.arange(100), range(100), "[0, 1, ..., 98, 99]"),
        (1 + 2j, 1 + 2j, "1+2j"),
        (False, False, "False"),
    ],
)
def test_a_right_answer_is_reported_with_its_value(verdict, answer, expected, shown):
    assert verdict(lambda: answer, expected, hint="Look.") == f"Correct: f is {shown}."


@pytest.mark.parametrize(
    ("answer", "expected", "fault"),
    [
        (1, 2, "is 1, but should be 2"),
        (1.00001, 1, "is 1.00001, but should be 1"),
        (np.nan, 1, "is nan, but should be 1"),
        (1, [1, 1], "is 1, of shape (), but should have shape (2,)"),
        ([0] * 8 + [5], [0] * 9, "is 5 at [8], but should be 0"),
        ("1", 1, "is '1', but should be a number or an array of numbers"),
        ([1, [2]], 1, "is [1, [2]], but should be a number or an array of numbers"),
    ],
)
def test_a_wrong_answer_is_reported_with_its_value_and_the_hint(verdict, answer, expected, fault):
    assert verdict(lambda: answer, expected, hint="Look.") == f"Not yet: f {fault}. Look."


def test_tolerances_are_honoured(verdict):
    assert verdict(lambda: 101, 100, rtol=0.02).startswith("Correct")
    assert verdict(lambda: 103, 100, rtol=0.02).startswith("Not yet")
    assert verdict(lambda: 0.01, 0, atol=0.02).startswith("Correct")


@pytest.mark.parametrize(
    ("answer", "ending"),
    [
        ([0, 1], "is [0, 1]."),
        ([0.5, -1], "at least 0."),
        (2, "at most 1."),
        (np.nan, "at least 0."),
        ([], "at least 0."),
    ],
)
def test_bounds_apply_to_every_entry(verdict, answer, ending):
    assert verdict(lambda: answer, at_least=0, at_most=1).endswith(ending)


def unfinished():
    raise NotImplementedError


@pytest.mark.parametrize("stub", [unfinished, lambda: None, lambda: ...])
def test_an_unfinished_stub_is_left_to_do(verdict, stub):
    assert verdict(stub, 1).startswith("To do: f")


def test_an_answer_that_raises_does_not_stop_the_notebook(verdict):
    assert verdict(lambda: 1 / 0, 1) == "Not yet: f raised ZeroDivisionError: division by zero."


def test_a_check_that_could_not_fail_is_refused():
    with pytest.raises(TypeError, match="nothing to compare"):
        check("f", lambda: 1)
    with pytest.raises(TypeError, match="lambda"):
        check("f", 1, 1)
