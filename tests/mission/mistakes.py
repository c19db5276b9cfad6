import pytest

from specrev import InputError


def hint_for(read, mission, place, words):
    """Reading the mission gives one error, at this line and column and with these words."""
    with pytest.raises(InputError) as caught:
        read(mission)
    (problem,) = caught.value.problems
    assert (problem.location.line, problem.location.column) == place
    assert words in str(problem)
    return problem.hint
