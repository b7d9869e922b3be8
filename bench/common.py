"""What the figures share: choosing benchmark LPs, HiGHS as a yardstick, and printing tables."""

import ast
from pathlib import Path
from typing import NamedTuple

import sparselp
from sparselp.study import datasets

ROOT = Path(__file__).parents[1]


class Listed(NamedTuple):
    """An LP such as ``netlib/afiro``, with its entry in the set's index."""

    reference: str
    entry: datasets.Instance

    @property
    def path(self):
        return datasets.instance_path(self.reference)

    def read(self):
        return sparselp.read(self.path)

    def solve(self, **options):
        return sparselp.solve(self.read(), **options)

    def is_solved_by(self, result, tol=1e-6):
        error = abs(result.objective - self.entry.optimum) / (1 + abs(self.entry.optimum))
        return result.status == "optimal" and error <= tol


def listed(set_name, *names):
    """These LPs of a set, or else all of them."""
    if not names:
        index = datasets.load_index(set_name)
        return [Listed(f"{set_name}/{name}", entry) for name, entry in index.items()]
    references = [f"{set_name}/{name}" for name in names]
    return [Listed(reference, datasets.find_instance(reference)) for reference in references]


def read_by_highs(path, **options):
    import highspy

    # The subclass Highs prints a banner before it can be told to be silent.
    highs = highspy._core._Highs()
    for key, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(key, value)
    highs.readModel(str(path))
    return highs


def print_table(heading, rows):
    """In Markdown, and each row as soon as it is known."""

    def line(cells):
        texts = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)
        print("|", " | ".join(texts), "|", flush=True)

    line(heading)
    line(["---", *["---:"] * (len(heading) - 1)])
    for row in rows:
        line(row)
    print()


def literal(text):
    """A number or a truth value if the text is one, and else the text."""
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text
