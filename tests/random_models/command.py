"""Compares coalesce with an independent solver on seeded random models.

COALESCE names the program. If COALESCE_LIBRARY names its libcoalesce.so, runs on one rank call that
instead, which saves 0.35 s each. Figures are relative to the size of the solution; +- gives the
error of the reference. A run that takes over COALESCE_TIME_OUT seconds, 120 by default, is wrong.
The exit status is 1 if a run was wrong or refused.
"""

import argparse
import collections
from pathlib import Path

from .comparison import OUTCOMES, Finding, compare
from .generator import draw_case
from .invariances import INVARIANCES, changed_case, differences, draw_invariance
from .method_of_lines import NoReference
from .prm import write_prm
from .program import Crash, Refusal, run
from .reference import reference_for

FAILURES = "refused", "wrong"


def examine(seed: int, invariance: str | None = None,
            cache: Path | None = None) -> dict[str, Finding]:
    """The findings for the "model", and if that is not wrong, for the invariance.

    The changed case must agree with the reference as well as with the first run.
    """
    case, findings, subject = draw_case(seed), {}, "model"
    try:
        reference = reference_for(case.model, cache)
        result = run(case)
        findings[subject] = compare(case, result, reference)
        if invariance and findings[subject].outcome in ("agreed", "unknown"):
            subject = draw_invariance(case, seed) if invariance == "any" else invariance
            if changed := changed_case(case, seed, subject):
                second = run(changed)
                faults = differences(subject, case, result, second, reference)
                findings[subject] = (Finding("wrong", faults) if faults
                                     else compare(changed, second, reference))
    except NoReference as error:
        findings[subject] = Finding("no reference", [str(error)])
    except Refusal as error:
        findings[subject] = Finding("refused", [str(error)])
    except Crash as error:
        findings[subject] = Finding("wrong", [str(error)])
    return findings


def describe(seed: int, subject: str, finding: Finding) -> str:
    return "\n    ".join([f"seed {seed}, {subject} {finding.outcome}: {draw_case(seed)}",
                          *finding.figures])


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/random_models/run", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1, help="the number of seeds")
    parser.add_argument("--seeds", type=int, nargs="+", help="these seeds instead")
    parser.add_argument("--invariance", choices=["any", *INVARIANCES],
                        help="also check this one; any draws one for each seed")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the references")
    parser.add_argument("--write", type=Path, metavar="FOLDER",
                        help="only write the parameter files, as SEED.prm and SEED-INVARIANCE.prm")
    parser.add_argument("--verbose", action="store_true", help="list the runs that agree too")
    return parser.parse_args()


def write_files(seed: int, invariance: str | None, folder: Path) -> None:
    case = draw_case(seed)
    folder.mkdir(parents=True, exist_ok=True)
    write_prm(case, folder / f"{seed}.prm")
    name = draw_invariance(case, seed) if invariance == "any" else invariance
    if name and (changed := changed_case(case, seed, name)):
        write_prm(changed, folder / f"{seed}-{name}.prm")


def main() -> int:
    arguments = parse_arguments()
    seeds = arguments.seeds or range(arguments.first, arguments.first + arguments.count)
    if arguments.write:
        for seed in seeds:
            write_files(seed, arguments.invariance, arguments.write)
        return 0

    counts: dict[str, collections.Counter[str]] = collections.defaultdict(collections.Counter)
    for seed in seeds:
        for subject, finding in examine(seed, arguments.invariance, arguments.cache).items():
            counts[subject][finding.outcome] += 1
            if arguments.verbose or finding.outcome != "agreed":
                print(describe(seed, subject, finding), flush=True)
    print(" " * 8, *(f"{outcome:>12}" for outcome in OUTCOMES))
    for subject in filter(counts.__contains__, ["model", *INVARIANCES]):
        print(f"{subject:8}", *(f"{counts[subject][outcome]:12}" for outcome in OUTCOMES))
    return int(any(count[outcome] for count in counts.values() for outcome in FAILURES))
