import pickle

from core.backtest.engine import forecast_out_of_sample
from core.backtest.specification import BacktestSpecification
from core.market.returns import Returns
from core.models.garch.evt import GarchEvt
from core.models.garch.fhs import Fhs
from core.models.garch.model import Garch
from tailsight.jobs import names
from tailsight.jobs.names import name_of


def work(model=None, values=(0.01, -0.02), **options):
    return (
        forecast_out_of_sample,
        model or Garch(),
        Returns.of(values),
        BacktestSpecification(**options),
    )


def test_a_name_depends_on_content_and_not_on_what_is_cached():
    used = work()
    assert used[2].losses[0] < 0
    assert name_of(used) == name_of(work()) == name_of(pickle.loads(pickle.dumps(used)))


def test_different_work_has_different_names():
    kinds = [work(), work(Fhs()), work(GarchEvt()), work(Garch(p=2)), work(values=(0.01, -0.03))]
    kinds += [work(seed=2), ("ab", "c"), ("a", "bc"), (("a",), "bc"), (1,), ("1",), (None,)]
    assert len(set(map(name_of, kinds))) == len(kinds)


def test_a_new_version_finds_none_of_the_old_results(monkeypatch):
    before = name_of(work())
    monkeypatch.setattr(names, "product_version", lambda: "next")
    assert name_of(work()) != before
