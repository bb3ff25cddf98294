import os
import subprocess
import sys

import pytest

# The CPU time of the other threads, while the main one sleeps between short parallel sums.
IDLE = """
x = torch.ones(200_000); torch.set_num_threads(2); x.add_(1)
before = time.process_time() - time.thread_time()
for _ in range(100):
    x.add_(1); time.sleep(0.005)
print(time.process_time() - time.thread_time() - before)
"""


def python(code, **variables):
    threading = ("OMP", "GOMP", "KMP", "MKL", "OPENBLAS")
    own = {name: value for name, value in os.environ.items() if not name.startswith(threading)}
    return subprocess.check_output([sys.executable, "-c", code], env=own | variables, text=True).strip()


@pytest.mark.parametrize(
    ("given", "policy"), [({}, "PASSIVE"), ({"OMP_WAIT_POLICY": "ACTIVE"}, "ACTIVE"), ({"GOMP_SPINCOUNT": "9"}, "None")]
)
def test_threads_sleep_unless_the_user_chose(given, policy):
    assert python("import os, pdeeg; print(os.environ.get('OMP_WAIT_POLICY'))", **given) == policy


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="This is about GNU OpenMP.")
def test_threads_sleep_though_torch_was_imported_first():
    if (spinning := float(python(f"import time, torch{IDLE}"))) < 0.1:
        pytest.skip("Threads do not spin on this machine.")
    assert float(python(f"import time, torch, pdeeg{IDLE}")) < spinning / 3
