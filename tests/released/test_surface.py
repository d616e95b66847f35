"""Programs written against a release keep working."""

import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import core
import tailsight
from core.distributions.empirical import Empirical
from core.models.base import StaticFit
from tests.reference import ROOT

HERE = Path(__file__).parent
EXAMPLES = re.findall(
    r"^## (.*?)\n\n```python\n(.*?)```", (HERE / "examples.md").read_text(), re.S | re.M
)
MEMBERS = re.findall(r"^(\S.*)\n((?:    .*\n)+)", (HERE / "members.txt").read_text(), re.M)


@pytest.mark.parametrize("program", [pytest.param(text, id=name) for name, text in EXAMPLES])
def test_a_released_example_runs(program, capsys):
    exec(program, {"__name__": __name__})
    printed = capsys.readouterr().out
    assert printed and not re.search(r"\bnan\b", printed)


@pytest.fixture(scope="module")
def names():
    pair = core.Analysis("sample:sp500", "sample:wti", start="2008-01-01", split="2018-10-01")
    return {name: getattr(core, name) for name in core.__all__} | {
        "core": core,
        "single": core.Analysis("sample:sp500", start="2014-01-01"),
        "pair": pair,
        "portfolio": core.Portfolio(pair),
    }


@pytest.mark.parametrize(("owner", "members"), MEMBERS, ids=[owner for owner, _ in MEMBERS])
def test_released_members_stay_with_their_parameters(owner, members, names):
    found = eval(owner, names)
    for name, parameters in re.findall(r"(\w+)(?:\((.*?)\))?", members):
        member = getattr(found, name)
        if wanted := re.findall(r"\w+", parameters):
            assert [
                each for each in inspect.signature(member).parameters if each in wanted
            ] == wanted


@pytest.mark.parametrize(
    "path", ["cli:main", "app:server", "app:create_app", "core.distortion:WangTransform"]
)
def test_a_released_path_imports(path):
    module, name = path.split(":")
    assert callable(getattr(import_module(module), name))


def test_tailsight_offers_what_core_does():
    assert dir(tailsight) == dir(core) == sorted(tailsight.__all__)
    assert all(getattr(tailsight, name) is getattr(core, name) for name in core.__all__)


def test_the_api_loads_nothing_of_the_screen():
    program = (
        "import sys, tailsight; assert 'numpy' not in sys.modules; from tailsight import *; "
        "Analysis('sample:wti').risk('gaussian'); "
        "assert not {'dash', 'flask', 'plotly'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


def test_a_subclass_may_override_hooks_by_their_released_names():
    class Wary(Empirical):
        def caveats(self, confidence):
            return (*super().caveats(confidence), "Mind the gap.")

    class Sure(StaticFit):
        def _replicates(self, horizon, count, generator):
            return [self.law] * count

    class Own(core.Model):
        name, title, _minimum_returns = "own", "Own", 300

        def _fit(self, returns, seed, previous):
            return Sure(model=self, returns=returns, seed=seed, law=Wary.of(returns.losses))

    analysis = core.Analysis("sample:sp500")
    risk = analysis.risk(Own())
    assert risk.warnings == ("Mind the gap.",)
    assert analysis.interval(Own()).var == (risk.var, risk.var)
    with pytest.raises(core.FitError, match="at least 300"):
        Own().fit(analysis.returns[:200])


def test_an_error_may_set_a_code_of_its_own():
    error = core.FitError("No luck.")
    error.code = 7
    assert error.code == 7
