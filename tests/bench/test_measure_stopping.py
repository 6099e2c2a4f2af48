import signal
import time

from v2vmatch.bench.measure import stopping


def test_ctrl_c_is_measured_where_sigint_is_ignored(monkeypatch):
    def slow(*_):
        for _ in range(300):
            time.sleep(0.01)

    monkeypatch.setattr(stopping.pipeline, "run", slow)
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        assert stopping._after_ctrl_c("hungarian", None, 0.01) != "finished first"
        assert signal.getsignal(signal.SIGINT) is signal.SIG_IGN
    finally:
        signal.signal(signal.SIGINT, before)
