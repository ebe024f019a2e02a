"""Fourier series and spin-weighted harmonics."""

from functools import lru_cache

import numpy as np

from .units import Complexes, Reals


def fourier_sum(amplitudes: Complexes, frequencies: Reals, times: Reals) -> Complexes:
    """The sum of a exp(-i w t) over the last axis of `amplitudes`, in bounded memory."""
    pieces = np.array_split(times.ravel(), 1 + times.size * len(frequencies) // 2**20)
    sums = [amplitudes @ np.exp(-1j * np.outer(frequencies, piece)) for piece in pieces]
    whole: Complexes = np.concatenate(sums, axis=-1)
    return whole.reshape(amplitudes.shape[:-1] + times.shape)


def periodic_interpolant(samples: Reals, phases: Reals) -> Reals:
    """The trigonometric polynomial through samples at equal steps over 2 pi, on the last axis."""
    n = samples.shape[-1]
    values: Reals = fourier_sum(np.fft.fft(samples) / n, -np.fft.fftfreq(n, 1 / n), phases).real
    return values


def interpolation_error(samples: Reals) -> Reals:
    """An estimate of the largest error of that polynomial, from its last two harmonics."""
    amplitudes = 2 * np.abs(np.fft.rfft(samples)) / samples.shape[-1]
    error: Reals = 2 * amplitudes[..., -2:].sum(axis=-1)
    return error


def local_interpolant(nodes: Reals, values: Complexes, points: Reals, count: int = 12) -> Complexes:
    """By the polynomial through the `count` nearest nodes, and constant beyond the two ends."""
    count = min(count, len(nodes))
    inside = np.clip(points, nodes[0], nodes[-1])
    first = np.clip(np.searchsorted(nodes, inside) - count // 2, 0, len(nodes) - count)
    # Newton's form: entry k of the differences of an order belongs to the nodes from k on.
    differences, product = values, np.ones(inside.shape)
    result: Complexes = values[first]
    for order in range(1, count):
        differences = np.diff(differences) / (nodes[order:] - nodes[:-order])
        product = product * (inside - nodes[first + order - 1])
        result = result + differences[first] * product
    return result


@lru_cache(maxsize=None)
def wigner_series(ell: int) -> Complexes:
    """Row l + m holds the amplitudes of exp(-i k theta), k = -l..l, in Wigner's d^l_m2(theta).

    They come from the eigenvectors of J_y, since the explicit sum cancels badly at high l.
    """
    m = np.arange(-ell, ell)
    raising = np.diag(np.sqrt((ell - m) * (ell + m + 1.)), -1)
    _, vectors = np.linalg.eigh((raising - raising.T) / 2j)
    series: Complexes = vectors * vectors[ell + 2].conj()
    return series


def spin_harmonic(ell: int, m: int, theta: Reals, phi: Reals) -> Complexes:
    """The harmonic of spin weight -2; that of (2, 2) is sqrt(5/4pi) cos^4(theta/2) exp(2i phi)."""
    wigner = fourier_sum(wigner_series(ell)[ell + m], np.arange(-ell, ell + 1.), theta).real
    values: Complexes = np.sqrt((2 * ell + 1) / (4 * np.pi)) * wigner * np.exp(1j * m * phi)
    return values
