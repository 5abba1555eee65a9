import os

from windrig.common.cores import WORTHWHILE_SECONDS, on_all_cores


def test_long_work_is_shared_and_comes_back_in_order():
    count = 8
    code = f"__import__('time').sleep({1.2 * WORTHWHILE_SECONDS / (count - 3)}) or ({{}}, __import__('os').getpid())"
    numbers, processes = zip(*on_all_cores(eval, [code.format(n) for n in range(count)]), strict=True)
    assert (numbers, len(set(processes)) > 1) == (tuple(range(count)), os.cpu_count() > 1)
