import itertools
import warnings

import pytest

from polycr.foundation.parallel import Workers


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("stop", [KeyboardInterrupt, OverflowError])
def test_a_caller_that_leaves_early_gets_its_own_exception_and_no_warning(count, stop):
    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("always")
        with pytest.raises(stop):
            for _ in Workers(count).map(abs, itertools.count()):
                raise stop
    assert [str(warning.message) for warning in shown] == []


def test_a_tasks_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(Workers(2).map(lambda k: 1 / k, range(-3, 3)))
