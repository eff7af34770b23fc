import logging
import threading
from concurrent.futures import ThreadPoolExecutor

from depotwise.config.messages import log, noting, remark, remarking


def test_two_runs_at_once_each_keep_their_own_warnings():
    both_inside = threading.Barrier(2)

    def run(name):
        with noting() as notices:
            both_inside.wait()
            log.warning("a fault in %s", name)
            both_inside.wait()
        return notices

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, "AB")) == [["a fault in A"], ["a fault in B"]]


def test_a_warning_is_noted_once_and_a_remark_is_no_warning():
    with noting() as notices, remarking() as remarks:
        log.warning("twice")
        log.warning("twice")
        remark("understood")
    assert (notices, remarks) == (["twice"], ["understood"])


def test_notices_do_not_depend_on_the_log_level(caplog):
    with caplog.at_level(logging.ERROR), noting() as notices:
        log.warning("%s is far from a road.", "Site a")
    assert (notices, caplog.text) == (["Site a is far from a road."], "")
