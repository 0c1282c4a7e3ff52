"""job-shop.gps in SimPy, one process for each job.

Usage: python job_shop_simpy.py JOBS
"""

import random
import sys
from collections.abc import Generator

import simpy

MACHINES = [3, 3, 4, 4, 2]
ROUTES = [[2, 0, 1, 4], [3, 0, 2], [1, 4, 0, 3, 2]]
MEAN_WORK = [0.6, 0.8, 0.7]
MEAN_INTERARRIVAL = 0.3

Process = Generator[simpy.Event, None, None]


def mean_stay(jobs: int) -> float:
    env = simpy.Environment()
    groups = [simpy.Resource(env, count) for count in MACHINES]
    stream = random.Random(1)
    total_stay = 0.0

    def job() -> Process:
        nonlocal total_stay
        born, draw = env.now, stream.random()
        kind = (draw > 0.3) + (draw > 0.8)
        for group in ROUTES[kind]:
            with groups[group].request() as turn:
                yield turn
                yield env.timeout(stream.expovariate(1 / MEAN_WORK[kind]))
        total_stay += env.now - born

    def source() -> Process:
        for _ in range(jobs):
            yield env.timeout(stream.expovariate(1 / MEAN_INTERARRIVAL))
            env.process(job())

    env.process(source())
    env.run()
    return total_stay / jobs


if __name__ == "__main__":
    print(f"mean stay {mean_stay(int(sys.argv[1])):.4f}")
