"""The start that maximum likelihood aims at: the family's least false member (Section 3)."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import minimize, root
from scipy.special import softmax

from hjortglad._arrays import Floats, log_sum_exp
from hjortglad.estimation.inputs.names import EXACT_STARTS
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.starts.base import LineStart, Uniform
from hjortglad.estimation.paper.starts.choice import fixed_start
from hjortglad.estimation.paper.starts.mixture import Mixture, first_partitions
from hjortglad.estimation.paper.starts.normal import Normal
from hjortglad.estimation.paper.starts.positive import Gamma, fit_lognormal, gamma_shape
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.risk.errors import InapplicableError
from hjortglad.risk.known_density import KnownDensity

# A mixture fit replaces the best so far only if it raises the expected log-likelihood by this much.
# So of two mirror images, every processor picks the same one.
_LEAST_GAIN = 1e-10
_EM_STEPS = 30
# If f is a normal mixture, up to this many of its heaviest components each seed an initial guess.
_MOST_GUESSES = 12


def start_for(f: KnownDensity, start: Any, components: int) -> LineStart:
    """The fixed start that a name or a given density stands for."""
    if isinstance(start, str) and start in EXACT_STARTS:
        return replace(_least_false(f, start, components), fixed=True)
    found = fixed_start(start, Sample(f.curve.landmarks.copy()))
    if found is None:
        family = "; give a family its parameters" if hasattr(start, "fit") else ""
        raise ValueError(
            f"the start must be one of {', '.join(EXACT_STARTS)}, or one fixed density that "
            f"fit_density takes, got {getattr(start, 'name', start)!r}{family}"
        )
    _require_cover(f, found.name, found.support)
    return found


def _least_false(f: KnownDensity, name: str, components: int) -> LineStart:
    if name == "uniform":
        return Uniform()
    if name in ("normal", "mixture"):
        own = f.source if isinstance(f.source, NormalMixture) else None
        mean, sd = (own.mean, own.sd) if own else (f.moment(1), f.moment(2) ** 0.5)
        if not sd < np.inf:
            raise InapplicableError(
                f"a {name} start needs a density with a variance, and this has none"
            )
        return Normal(mean, sd) if name == "normal" else Mixture(_mixture(f, mean, sd, components))
    _require_cover(f, name, (0, np.inf))
    x, masses = f.rule
    if name == "lognormal":
        return fit_lognormal(Sample(x, masses / masses.sum()))
    if not (mean := f.moment(1)) < np.inf:
        raise InapplicableError("a gamma start needs a density with a mean, and this has none")
    shape = float(gamma_shape(-masses @ np.log(x / mean)))
    return Gamma(shape, mean / shape)


def _require_cover(f: KnownDensity, name: str, support: tuple[float, float]) -> None:
    low, high = f.bounds
    if low < support[0] or high > support[1]:
        raise InapplicableError(
            f"the {name} start does not cover the density: its support is {support[0]:g} to "
            f"{support[1]:g}, and the density's is {low:g} to {high:g}"
        )


def _mixture(f: KnownDensity, mean: float, sd: float, components: int) -> NormalMixture:
    """The normal mixture nearest f in Kullback–Leibler distance, from several initial guesses."""
    own = f.source if isinstance(f.source, NormalMixture) else None
    if own and own.weights.size <= components:
        return own
    x, masses = f.rule
    z = (x - mean) / sd
    guesses = [
        np.unique(labels)[:, None] == labels
        for labels in first_partitions(z, masses, components, f.length / sd / 4)
    ]
    best: Floats = np.zeros(3)
    best_loss = _loss(best, z, masses)[0]
    for size in range(2, components + 1):
        shares = [guess.astype(float) for guess in guesses if len(guess) == size]
        if own:
            # Guess one of f's own components, added to the best fit so far.
            rest = softmax(_log_terms(best, z), axis=0)
            logs = np.log(own.weights / own.sds) - ((x[:, None] - own.means) / own.sds) ** 2 / 2
            parts = softmax(logs, axis=1).T[np.argsort(-own.weights, kind="stable")]
            shares += [np.vstack([rest * (1 - part), part]) for part in parts[:_MOST_GUESSES]]
        for share in shares:
            theta = _climb(share, z, masses)
            if (loss := _loss(theta, z, masses)[0]) < best_loss - _LEAST_GAIN:
                best, best_loss = theta, loss
    # Minimising gives only half the digits; solving for a zero gradient gives the rest.
    polished = root(lambda theta: _loss(theta, z, masses)[1], best, method="lm", tol=1e-14).x
    best = polished if _loss(polished, z, masses)[0] < best_loss + _LEAST_GAIN else best
    log_p, mu, log_sd = best.reshape(3, -1)
    order = np.lexsort((log_sd, mu.round(6)))
    return NormalMixture(softmax(log_p)[order], mean + sd * mu[order], sd * np.exp(log_sd[order]))


def _climb(share: Floats, z: Floats, masses: Floats) -> Floats:
    """Maximise the likelihood by EM and then BFGS, from the membership probabilities `share`."""
    for _ in range(_EM_STEPS):
        p = share @ masses
        mu = share @ (masses * z) / p
        variance = (share * (z - mu[:, None]) ** 2) @ masses / p
        theta = np.concatenate([np.log(p), mu, np.log(variance) / 2])
        share = softmax(_log_terms(theta, z), axis=0)
    return minimize(_loss, theta, (z, masses), "BFGS", jac=True, options={"gtol": 1e-8}).x


def _log_terms(theta: Floats, z: Floats) -> Floats:
    """Each weighted component's log density at z. Theta has log weights, means and log sds."""
    log_p, mu, log_sd = theta.reshape(3, -1, 1)
    return log_p - log_sd - ((z - mu) * np.exp(-log_sd)) ** 2 / 2


def _loss(theta: Floats, z: Floats, masses: Floats) -> tuple[float, Floats]:
    """Minus the expected log-likelihood, and its gradient. A penalty makes the weights sum to 1."""
    log_p, mu, log_sd = theta.reshape(3, -1, 1)
    terms = _log_terms(theta, z)
    total = log_sum_exp(terms, axis=0)
    share, u = np.exp(terms - total) * masses, (z - mu) * np.exp(-log_sd)
    scores = np.array([share, share * u * np.exp(-log_sd), share * (u * u - 1)]).sum(axis=-1)
    scores[0] -= np.exp(log_p[:, 0])
    return float(np.exp(log_p).sum() - masses @ total), -scores.ravel()
