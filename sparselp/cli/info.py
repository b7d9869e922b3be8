"""Describe an LP: its sizes, the ranges of its numbers, and the factor that a solve would need."""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

from sparselp.arrays import Vector
from sparselp.cli.console import PROVEN, show_facts, show_json
from sparselp.cli.files import add_model_arguments, read_model
from sparselp.pipeline.forecast import forecast
from sparselp.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    record = _describe(read_model(args))
    if args.json:
        show_json(record)
    else:
        show_facts(_in_words(record))
    return PROVEN


def _describe(lp: Problem) -> dict[str, Any]:
    factor = forecast(lp)
    return {
        "name": lp.name,
        "sense": "maximize" if lp.maximize else "minimize",
        "offset": lp.offset,
        "rows": lp.shape[0],
        "cols": lp.shape[1],
        "nonzeros": lp.A.nnz,
        "integer_cols": 0 if lp.integer is None else lp.integer.sum(),
        "row_kinds": _kinds(lp.row_lower, lp.row_upper, "equality", "ranged"),
        "col_kinds": _kinds(lp.col_lower, lp.col_upper, "fixed", "boxed"),
        "ranges": {
            "matrix": _span(lp.A.data),
            "cost": _span(lp.c),
            "row_bound": _span(np.append(lp.row_lower, lp.row_upper)),
            "col_bound": _span(np.append(lp.col_lower, lp.col_upper)),
        },
        "system": factor.system,
        "dense_columns": factor.dense_columns,
        "factor_nonzeros": factor.factor_nonzeros,
        "factor_flops": factor.flops,
        "factor_bytes": factor.bytes,
    }


def _in_words(record: dict[str, Any]) -> dict[str, str]:
    def counted(total: int, kinds: dict[str, int]) -> str:
        parts = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
        return f"{total:,} ({parts})" if parts else "0"

    labels = ("Matrix range", "Cost range", "Row bound range", "Column bound range")
    spans = (f"{s[0]:.0e} to {s[1]:.0e}" if s else "" for s in record["ranges"].values())
    constant = f", with constant {record['offset']:.12g}" if record["offset"] else ""
    integers = record["integer_cols"]
    return {
        "Name": record["name"],
        "Objective": record["sense"] + constant,
        "Rows": counted(record["rows"], record["row_kinds"]),
        "Columns": counted(record["cols"], record["col_kinds"]),
        "Integer columns": f"{integers:,}, which a solve relaxes" if integers else "",
        "Nonzeros": f"{record['nonzeros']:,}",
        **dict(zip(labels, spans, strict=True)),
        "Newton system": record["system"],
        "Dense columns": f"{record['dense_columns']:,}",
        "Predicted factor": f"{record['factor_nonzeros']:,} nonzeros, "
        f"{record['factor_flops']:.1e} flops, {record['factor_bytes'] / 2**20:,.1f} MiB",
    }


def _kinds(lower: Vector, upper: Vector, equal: str, between: str) -> dict[str, int]:
    below, above = np.isfinite(lower), np.isfinite(upper)
    masks = {
        equal: below & (lower == upper),
        "bounded below": below & ~above,
        "bounded above": ~below & above,
        between: below & above & (lower != upper),
        "free": ~below & ~above,
    }
    return {kind: int(mask.sum()) for kind, mask in masks.items()}


def _span(values: Vector) -> tuple[float, float] | None:
    """The least and the greatest magnitude, apart from zero and infinity."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return (float(sizes.min()), float(sizes.max())) if sizes.size else None
