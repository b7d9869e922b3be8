"""Make a published study or figure: python -m bench NAME [ARGUMENT ...]"""

import ast
import inspect
import sys
from importlib import import_module

from bench import studies
from bench.common import ROOT, literal

SCRIPTS = {
    path.stem.replace("_", "-"): path
    for path in (*sorted(ROOT.glob("bench/figures/*.py")), ROOT / "bench/differential.py")
}


def usage():
    lines = [__doc__, "", "Studies, which take further options of `sparselp bench`:"]
    lines += ["  " + " ".join(studies.RECIPES), "", "Figures, each with its own --help:"]
    for name, path in SCRIPTS.items():
        summary = ast.get_docstring(ast.parse(path.read_text(encoding="utf-8"))).splitlines()[0]
        lines.append(f"  {name:20}{summary}")
    return "\n".join(lines)


def run_figure(name, words):
    """The words are the arguments of the module's ``main``, with KEY=VALUE for a keyword."""
    module = import_module(f"bench.figures.{SCRIPTS[name].stem}")
    signature = inspect.signature(module.main)
    advice = f"{module.__doc__.strip()}\n\nArguments, in order or as KEY=VALUE: {signature}"
    if any(word.startswith("-") for word in words):
        print(advice)
        return 0 if words in (["-h"], ["--help"]) else 2
    pairs = [word.partition("=") for word in words]
    positional = [literal(key) for key, equals, _ in pairs if not equals]
    keywords = {key: literal(value) for key, equals, value in pairs if equals}
    try:
        signature.bind(*positional, **keywords)
    except TypeError as error:
        print(f"bench {name}: {error}\n\n{advice}", file=sys.stderr)
        return 2
    return module.main(*positional, **keywords)


def main(name="--help", *words):
    if name in studies.RECIPES:
        return studies.measure(name, words)
    if name == "differential":
        from bench import differential

        sys.argv = ["bench differential", *words]
        return differential.main()
    if name in SCRIPTS:
        return run_figure(name, list(words))
    print(usage())
    return 0 if name in ("-h", "--help") else 2


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except FileNotFoundError as error:
        sys.exit(f"bench: {error}")
