from components.server import traffic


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
