"""Prints the seconds of a call for a short model, and of a long one on one thread and on two.

Usage: calling.py SHORT_MODEL LONG_MODEL
"""

import json
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import puck

short, long = sys.argv[1:]


def call() -> float:
    start = time.perf_counter()
    assert puck.run(short)["queues.LINE.average_time"]
    return time.perf_counter() - start


def together(count: int) -> float:
    start = time.perf_counter()
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(puck.run, [long] * count))
    return time.perf_counter() - start


one, two = map(min, zip(*((together(1), together(2)) for _ in range(9))))
print(json.dumps([median(call() for _ in range(1000)), one, two]))
