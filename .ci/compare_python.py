"""Fails if the Python package has lost or changed a name or a signature. The arguments are two folders that hold it.

    python .ci/compare_python.py RELEASED TODAY
"""

import sys

import griffe

# A new value of a constant, such as the version, breaks no caller.
HARMLESS = griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE


def ancestors(package: griffe.Object | griffe.Alias) -> set[str]:
    """Return what each exported class derives from. Callers catch exceptions by these, and griffe only counts them."""
    found = set()
    for name in map(str, package.exports or []):
        if name in package.members and package[name].is_class:
            lineage = [package[name], *package[name].mro()]
            bases = [str(base).rpartition(".")[2] for member in lineage for base in member.bases]
            found |= {f"{name} derives from {base}" for base in bases}
    return found


def main(released: str, today: str) -> int:
    old, new = (
        griffe.load("undular", search_paths=[folder], try_relative_path=False, allow_inspection=False)
        for folder in (released, today)
    )
    problems = [found.explain() for found in griffe.find_breaking_changes(old, new) if found.kind is not HARMLESS]
    problems += [f"no longer true: {lost}" for lost in sorted(ancestors(old) - ancestors(new))]
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
