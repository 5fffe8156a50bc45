"""Looks for flow-shop orders that beat the listed values, and prints rows for instances/improved.csv."""

import argparse

from instances import hard


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "patterns", nargs="+", help="such as vrf/VFR800_20, setup/SDST or flowtime/ta11"
    )
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    for instance in (each for pattern in arguments.patterns for each in hard(pattern)):
        options = f"--seed 1 --threads 2 --time-limit {arguments.seconds:g}"
        result = instance.solve(options)
        if result["objective"] < instance.best:
            source = "/".join(instance.path.parts[-2:]) if instance.path else instance.name
            command = f"warpsearch run {source} --objective {result['criterion']} {options}"
            order = " ".join(str(job + 1) for job in result["solution"])
            print(
                source,
                result["criterion"],
                instance.best,
                result["objective"],
                f"{result['seconds']:.1f}",
                command,
                order,
                sep=",",
                flush=True,
            )


if __name__ == "__main__":
    main()
