from contextlib import ExitStack

from tailsight.server import traffic


def test_a_full_request_is_put_off_while_another_runs_unless_that_one_is_held_up(monkeypatch):
    monkeypatch.setattr(traffic, "_TURN_PATIENCE_SECONDS", 0)
    monkeypatch.setattr(traffic, "_PATIENCE_SECONDS", 1000)
    turns = traffic.Traffic()
    with turns.full_turn() as first:
        with turns.full_turn() as second:
            assert first and not second
        monkeypatch.setattr(traffic, "_PATIENCE_SECONDS", -1)
        with turns.full_turn() as overtaking:
            assert overtaking


def test_full_requests_are_put_off_while_sliders_queue(monkeypatch):
    monkeypatch.setattr(traffic, "_PATIENCE_SECONDS", 1000)
    turns, allowed = traffic.Traffic(), []
    with ExitStack() as sliders:
        for _ in range(5):
            with turns.full_turn() as may_run:
                allowed.append(may_run)
            sliders.enter_context(turns.request("quick"))
    assert allowed == [True, True, True, True, False]
