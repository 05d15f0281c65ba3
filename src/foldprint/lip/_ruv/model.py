"""The two regressions: removal of unwanted variation (RUV), then the contrast model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from foldprint.stats._classical import two_sided_p
from foldprint.stats._linear import fit_linear
from foldprint.stats._profiles import quotient, row_means
from foldprint.study._covariates import Term

_NO_VARIANCE = 1e-18


class Terms(NamedTuple):
    unwanted: list[Term]
    wanted: list[Term]


class Removed(NamedTuple):
    residuals: np.ndarray
    slopes: np.ndarray
    """A column per control."""
    used_df: np.ndarray
    """The model's columns besides the intercept, counted even where a slope is 0."""


class Tests(NamedTuple):
    """A column per column of the design."""

    estimate: np.ndarray
    se: np.ndarray
    p: np.ndarray
    df: np.ndarray


def remove_unwanted(
    values: np.ndarray, controls: Sequence[np.ndarray], free: np.ndarray
) -> Removed:
    """Regress each row on `free` (intercept and covariates) and on its own rows of the controls.

    The controls' slopes may not be negative. A sample counts only where all have a value.
    """
    complete = ~np.isnan(sum(controls, values))

    def project_out(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        matrix = np.where(complete, matrix, np.nan)
        matrix -= row_means(matrix)[:, None]
        fit = fit_linear(matrix, free)
        return np.where(complete, matrix - fit.predicted, 0.0), fit.df

    y, df = project_out(values)
    xs = [project_out(control)[0] for control in controls]
    slopes = _non_negative_slopes(y, xs)
    residuals = y - sum(slopes[:, [i]] * x for i, x in enumerate(xs))
    used_df = complete.sum(axis=1) - df - 1 + len(controls)
    return Removed(np.where(complete, residuals, np.nan), slopes, used_df)


def _non_negative_slopes(y: np.ndarray, xs: Sequence[np.ndarray]) -> np.ndarray:
    """Exact for up to two columns: the free solution if allowed, else the better single one."""
    if not xs:
        return np.zeros((len(y), 0))
    xy = np.column_stack([np.einsum("ij,ij->i", x, y) for x in xs])
    xx = np.column_stack([np.einsum("ij,ij->i", x, x) for x in xs])
    alone = np.fmax(quotient(xy, np.where(xx > _NO_VARIANCE, xx, 0)), 0)
    alone *= np.arange(len(xs)) == (alone * xy).argmax(axis=1)[:, None]
    if len(xs) == 1:
        return alone
    cross = np.einsum("ij,ij->i", *xs)[:, None]
    determinant = xx.prod(axis=1, keepdims=True) - cross**2
    # A protein with one peptide has two identical controls.
    distinct = (determinant > 1e-12 * xx.prod(axis=1, keepdims=True)) & (xx > _NO_VARIANCE)
    both = quotient(xx[:, ::-1] * xy - cross * xy[:, ::-1], np.where(distinct, determinant, 0))
    return np.where((both >= 0).all(axis=1, keepdims=True), both, alone)


def contrast_model(removed: Removed, design: np.ndarray) -> Tests:
    """Ordinary t statistics, referred to the degrees of freedom that the RUV model left."""
    fit = fit_linear(removed.residuals, design)
    se = np.sqrt(
        fit.unscaled * np.where(fit.variance > _NO_VARIANCE, fit.variance, np.nan)[:, None]
    )
    df = fit.df - removed.used_df
    p = np.full(se.shape, np.nan)
    p[:, 1:] = two_sided_p((fit.coefficients / se)[:, 1:], np.where(df >= 1, df, np.nan)[:, None])
    return Tests(fit.coefficients, se, p, df)
