"""Sparse nonnegative least squares that starts from its last answer."""

from sparselp.linalg.nearest_point.cone import NearestPoint
from sparselp.linalg.nearest_point.span import Span

__all__ = ["NearestPoint", "Span"]
