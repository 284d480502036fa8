"""Simulated tests, run until a rule stops them."""


def run_until_stopped(rule, mtbf, rng):
    """The decision, the operating time and the failure times of one test."""
    time, failure_times = 0.0, []
    while True:
        time += rng.exponential(mtbf)
        ending = rule.on_time(len(failure_times))
        if ending is not None and ending[0] <= time:
            return ending[1], ending[0], failure_times
        failure_times.append(time)
        decision = rule.on_failure(len(failure_times), time)
        if decision != "continue":
            return decision, time, failure_times
