"""job-shop.gps in Cimba's fastest idiom: machines are processes, and jobs passive items.

Usage: python job_shop_cimba.py JOBS
The model is compiled at start-up: time two counts and use the difference.
"""

import sys

import cimba as cb

MACHINES = (3, 3, 4, 4, 2)
# A job's state is 6 times its kind, plus its step. This gives the group, or -1 at the end.
GROUP = (2, 0, 1, 4, -1, -1, 3, 0, 2, -1, -1, -1, 1, 4, 0, 3, 2, -1)
MEAN_WORK = (0.6, 0.8, 0.7)
MEAN_INTERARRIVAL = 0.3
# An item holds the state below this, and above it the time of birth in thousandths.
STATES = 32


class Line(cb.Model):
    jobs: cb.Store[int]


class Machine(cb.Model):
    shop: cb.Ref["Shop"]
    group: cb.Param[int]

    @cb.process
    def work(self) -> None:
        while True:
            job = self.shop.lines[self.group].jobs.get()
            cb.hold(cb.random.exponential(MEAN_WORK[job % STATES // 6]))
            onward = GROUP[job % STATES + 1]
            if onward < 0:
                self.shop.total_stay += cb.now() - job // STATES / 1000
            else:
                self.shop.lines[onward].jobs.put(job + 1)


class Shop(cb.Model):
    jobs: cb.Param[int]
    lines: list[Line]
    machines: list[Machine]
    total_stay: cb.Output[float]

    @cb.process
    def source(self) -> None:
        self.total_stay = 0.0
        for _ in range(self.jobs):
            cb.hold(cb.random.exponential(MEAN_INTERARRIVAL))
            draw = cb.random.uniform(0.0, 1.0)
            state = 0 if draw <= 0.3 else 6 if draw <= 0.8 else 12
            self.lines[GROUP[state]].jobs.put(int(cb.now() * 1000) * STATES + state)


if __name__ == "__main__":
    jobs = int(sys.argv[1])
    model = Shop()
    model.jobs = jobs
    model.lines = [Line() for _ in MACHINES]
    model.machines = [Machine() for _ in range(sum(MACHINES))]
    groups = [group for group, count in enumerate(MACHINES) for _ in range(count)]
    for machine, group in zip(model.machines, groups):
        machine.shop, machine.group = model, group
    results = cb.Experiment(model, seed=1).run(workers=1, on_failure="raise")
    print(f"mean stay {results[model].total_stay.values.item() / jobs:.4f}")
