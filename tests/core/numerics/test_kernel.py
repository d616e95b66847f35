import os
import subprocess
import sys

from tests.reference import ROOT

KERNEL = "from core.numerics.kernel import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"


def test_a_cached_kernel_notices_a_change_in_one_that_it_calls(tmp_path):
    (tmp_path / "outer.py").write_text(KERNEL.format("from inner import inner", "outer", "inner()"))

    def answer(returned):
        (tmp_path / "inner.py").write_text(KERNEL.format("", "inner", returned))
        command = [sys.executable, "-c", "import outer; print(outer.outer())"]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        return int(subprocess.check_output(command, cwd=tmp_path, env=environment))

    assert [answer(1), answer(22)] == [1, 22]
