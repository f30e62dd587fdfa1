import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from multicap_bt import InputError
from multicap_bt._batch import Ledger, local_pool, run_batch


def squares(folder, count, batch=b"squares", overwrite=False, stop_after=None):
    """The ledger's results, and the keys of those that this call worked out."""
    fresh = []
    with Ledger(folder, batch, int, overwrite) as ledger, ThreadPoolExecutor(1) as executor:
        run_batch(
            {str(n): partial(pow, n, 2) for n in range(count)},
            ledger,
            executor,
            at_once=1,
            on_result=lambda key, _: fresh.append(key),
            should_stop=lambda: len(fresh) == stop_after,
        )
    return list(ledger.done.values()), fresh


def test_a_stopped_batch_goes_on_with_only_the_runs_that_it_lacks(tmp_path):
    assert squares(tmp_path, 4, stop_after=2) == ([0, 1], ["0", "1"])
    assert squares(tmp_path, 4) == ([0, 1, 4, 9], ["2", "3"])
    assert squares(tmp_path, 4) == ([0, 1, 4, 9], [])


def test_a_ledger_cut_off_at_any_byte_resumes_to_the_same_results(tmp_path):
    squares(tmp_path, 2)
    whole = (tmp_path / "runs.jsonl").read_bytes()
    for length in range(0, len(whole), 3):
        (tmp_path / "runs.jsonl").write_bytes(whole[:length])

        assert squares(tmp_path, 2)[0] == [0, 1]
        assert (tmp_path / "runs.jsonl").read_bytes() == whole


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b'"batch":"', b'"batch":"x', "another mission"),
        (b'"code":"', b'"code":"x', "another version"),
        (b'"result":1', b'"result":"', "line 3 is damaged"),
    ],
)
def test_results_that_do_not_belong_are_kept_unless_overwriting_is_asked_for(tmp_path, old, new, words):
    squares(tmp_path, 2)
    ledger = tmp_path / "runs.jsonl"
    ledger.write_bytes(changed := ledger.read_bytes().replace(old, new))

    with pytest.raises(InputError, match=words):
        squares(tmp_path, 2)
    assert ledger.read_bytes() == changed
    assert squares(tmp_path, 1, overwrite=True) == ([0], ["0"])


@pytest.mark.parametrize("name", ["notes.txt", "runs.jsonl"])
def test_a_users_own_files_are_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine\n")

    with pytest.raises(InputError, match="--out"):
        squares(tmp_path, 1, overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine\n"]


def test_two_commands_cannot_share_a_folder(tmp_path):
    with Ledger(tmp_path, b"squares", int), pytest.raises(InputError, match="another command"):
        squares(tmp_path, 1)


def test_a_worker_that_dies_is_reported_and_finished_runs_are_kept(tmp_path):
    runs = {"first": os.getpid, "fatal": partial(os._exit, 9)}
    with (
        Ledger(tmp_path, b"", int) as ledger,
        local_pool(1) as pool,
        pytest.raises(InputError, match="fatal"),
    ):
        run_batch(runs, ledger, pool, at_once=1)

    assert list(ledger.done) == ["first"] and ledger.done["first"] != os.getpid()
