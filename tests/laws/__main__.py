"""Try the laws on many random cases: python -m tests.laws [--cases N] [--first SEED] [--law N]."""

import argparse
import os
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.laws.drawn import table_of_tests
from tests.laws.generator import draw
from tests.laws.laws import LAWS, laws_for, refusal_of

MOST_REFUSED = 0.2


def tried(only, seed):
    """For each law that the case is tried on: its number, its outcome, what was said, and the seconds taken."""
    drawn, found = draw(seed), []
    if only is not None and not LAWS[only].applies(drawn):
        return []
    for number in laws_for(drawn) if only is None else [only]:
        start = time.perf_counter()
        try:
            refusal = refusal_of(number, drawn)
            outcome = ("held", "") if refusal is None else ("refused", refusal)
        except (Exception, SystemExit):
            outcome = "broken", f"{drawn}\n{traceback.format_exc(limit=-2)}"
        found.append((number, *outcome, time.perf_counter() - start))
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--law", type=int, choices=LAWS, help="this law alone, on every case that it applies to")
    parser.add_argument("--verbose", action="store_true", help="also the reasons for refusals, and slow cases")
    given = parser.parse_args()
    seeds, counts, seconds, refused = range(given.first, given.first + given.cases), Counter(), Counter(), 0
    table_of_tests()  # Made here, so that it is removed at the end.
    with ProcessPoolExecutor(min(os.cpu_count(), 8)) as pool:
        for seed, found in zip(seeds, pool.map(partial(tried, given.law), seeds), strict=True):
            if seed > seeds.start and (seed - seeds.start) % 500 == 0:
                print(f"{seed - seeds.start} cases are done.", file=sys.stderr)
            refused += any(outcome == "refused" for _, outcome, _, _ in found)
            for number, outcome, said, taken in found:
                counts[number, outcome] += 1
                seconds[number] += taken
                if outcome == "broken" or (given.verbose and (said or taken > 10)):
                    print(f"Law {number}, seed {seed}, {taken:.0f} s: {outcome}. {said}", flush=True)
    for number, law in LAWS.items():
        outcomes = ", ".join(f"{counts[number, outcome]} {outcome}" for outcome in ("held", "refused", "broken"))
        print(f"Law {number}, {law.check.__name__.replace('_', ' ')}: {outcomes} ({seconds[number]:.0f} s)")
    print(f"{refused} of {len(seeds)} cases met a refusal ({refused / len(seeds):.1%}).")
    sys.exit(any(outcome == "broken" for _, outcome in +counts) or refused >= MOST_REFUSED * len(seeds))


if __name__ == "__main__":
    main()
