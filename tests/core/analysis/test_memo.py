import numpy as np

from core.analysis.memo import Memo


def filled(memo, keys):
    for key in keys:
        memo.get(key, lambda: np.zeros(10_000))
    return "".join(key for key in "abcde" if key in memo)


def test_results_go_once_their_bytes_pass_the_limit():
    memo = Memo(max_bytes=250_000)
    assert filled(memo, "abcde") == "cde"
    assert 3 * 80_000 < memo.bytes <= 250_000


def test_the_least_recently_used_goes_once_there_are_too_many():
    assert filled(Memo(max_entries=3), "abcad") == "acd"


def test_a_result_beyond_the_limit_stays_until_the_next():
    assert filled(Memo(max_bytes=1_000), "ab") == "b"
