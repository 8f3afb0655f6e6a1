"""One time step of the sheet (Sleigh et al. 2010, eqs. 9.3–9.11), laid out to vectorise.

All state is one flat float32 array whose rows start at constant offsets, so the compiler can see
that they do not overlap. Voltages are kept relative to rest, where float32 is finest. Each
second-order equation updates its velocity first: plain Euler barely holds the wave at 50 µs.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from cortiflow.models.cortex.parameters import GRID, Parameters

f32, i32 = np.float32, np.int32
Floats = NDArray[np.float32]

POINTS = GRID * GRID
NOISE_PER_STEP = 4 * POINTS

# A second-order variable takes two rows: its value, then its velocity.
VE, VI, LAMBDA2 = 0, POINTS, 2 * POINTS
FLUX_EE, FLUX_EI, FLUX_IE, FLUX_II, AXON_EE, AXON_EI = (row * POINTS for row in range(3, 15, 2))
# Copies of the two axonal fields, with the torus's wrapped rows before and after.
_PADDED = POINTS + 2 * GRID
_WRAPPED_EE = 15 * POINTS + GRID
_WRAPPED_EI = _WRAPPED_EE + _PADDED
STATE_SIZE = 15 * POINTS + 2 * _PADDED


class Constants(NamedTuple):
    dt: np.float32
    dt_over_tau: np.float32
    theta: np.float32
    q_max_e: np.float32
    q_max_i: np.float32
    steepness_e: np.float32
    steepness_i: np.float32
    rho_e: np.float32
    rho_i: np.float32
    over_reversal_e: np.float32
    over_reversal_i: np.float32
    n_alpha: np.float32
    n_beta_e: np.float32
    n_beta_i: np.float32
    subcortical_e: np.float32
    subcortical_i: np.float32
    noise_e: np.float32
    noise_i: np.float32
    gamma_e: np.float32
    gamma_i: np.float32
    axon_rate: np.float32
    axon_spread: np.float32
    adaptation_step: np.float32
    adaptation_aim: np.float32
    adaptation_switch: np.float32


def constants(p: Parameters, step_s: float) -> Constants:
    values = {
        "dt": step_s,
        "dt_over_tau": step_s / p.tau_s,
        "theta": p.theta_mv - p.v_rest_mv,
        "q_max_e": p.q_max_e_per_s,
        "q_max_i": p.q_max_i_per_s,
        "steepness_e": math.pi / (math.sqrt(3) * p.sigma_e_mv),
        "steepness_i": math.pi / (math.sqrt(3) * p.sigma_i_mv),
        "rho_e": p.rho_e_mv_s,
        "rho_i": p.rho_i_mv_s,
        "over_reversal_e": 1 / (p.v_rev_e_mv - p.v_rest_mv),
        "over_reversal_i": 1 / (p.v_rev_i_mv - p.v_rest_mv),
        "n_alpha": p.n_alpha,
        "n_beta_e": p.n_beta_e,
        "n_beta_i": p.n_beta_i,
        "subcortical_e": p.subcortical_e_per_s,
        "subcortical_i": p.subcortical_i_per_s,
        "noise_e": p.noise * math.sqrt(p.subcortical_e_per_s / step_s),
        "noise_i": p.noise * math.sqrt(p.subcortical_i_per_s / step_s),
        "gamma_e": p.gamma_e_per_s,
        "gamma_i": p.gamma_i_per_s,
        "axon_rate": p.axon_speed_mm_per_s * p.axon_decay_per_mm,
        "axon_spread": (GRID / (p.side_mm * p.axon_decay_per_mm)) ** 2,
        "adaptation_step": p.adaptation_per_s * step_s,
        "adaptation_aim": p.adaptation_aim,
        "adaptation_switch": p.adaptation_switch_per_s,
    }
    return Constants(**{name: f32(value) for name, value in values.items()})


@njit(inline="always")
def _exp(x: np.float32) -> np.float32:
    """A power of two times a Taylor series, good to 2e-7; libm's would not vectorise."""
    x = min(max(x, f32(-80)), f32(80))
    whole = np.floor(x * f32(1.4426950408889634) + f32(0.5))
    r = x - whole * f32(0.6931471805599453)
    tail = f32(1 / 6) + r * (f32(1 / 24) + r * (f32(1 / 120) + r * f32(1 / 720)))
    series = f32(1) + r * (f32(1) + r * (f32(1 / 2) + r * tail))
    return series * i32((i32(whole) + 127) << 23).view(f32)


@njit(inline="always")
def _relax(state: Floats, at: int, target: np.float32, rate: np.float32, dt: np.float32) -> None:
    """One step of (d/dt + rate)² y = rate² · target."""
    velocity = state[at + POINTS]
    velocity += dt * rate * (rate * (target - state[at]) - f32(2) * velocity)
    state[at + POINTS] = velocity
    state[at] += dt * velocity


@njit(inline="always")
def _wrap(state: Floats, source: int, copy: int) -> None:
    for point in range(POINTS):
        state[copy + point] = state[source + point]
    for column in range(GRID):
        state[copy - GRID + column] = state[source + POINTS - GRID + column]
        state[copy + POINTS + column] = state[source + column]


@njit(inline="always")
def _laplacian(state: Floats, copy: int, point: int) -> np.float32:
    at, column = copy + point, point % GRID
    # Blending, not choosing, the wrapped neighbour keeps every load at a fixed offset.
    is_first, is_last = f32(column == 0), f32(column == GRID - 1)
    left = is_first * state[at + GRID - 1] + (f32(1) - is_first) * state[at - 1]
    right = is_last * state[at - GRID + 1] + (f32(1) - is_last) * state[at + 1]
    return left + right + state[at - GRID] + state[at + GRID] - f32(4) * state[at]


@njit(cache=True, fastmath={"contract", "nnan", "nsz", "arcp"}, error_model="numpy")
def advance(
    state: Floats, c: Constants, noise: Floats, lambda1: Floats, delta_v: Floats, ve_out: Floats
) -> None:
    """Take one step per value of `lambda1`. Row k of `ve_out` gets Ve − Vrest before step k.

    `noise` holds N(0, 1) as step × flux (ee, ei, ie, ii) × point, flattened.
    """
    for step in range(len(lambda1)):
        draws, seen = noise[step * NOISE_PER_STEP :], ve_out[step]
        gain, offset = lambda1[step], delta_v[step]
        for point in range(POINTS):
            seen[point] = state[VE + point]
        _wrap(state, AXON_EE, _WRAPPED_EE)
        _wrap(state, AXON_EI, _WRAPPED_EI)
        for point in range(POINTS):
            ve, vi, lambda2 = state[VE + point], state[VI + point], state[LAMBDA2 + point]
            qe = c.q_max_e / (f32(1) + _exp(c.steepness_e * (c.theta - ve)))
            qi = c.q_max_i / (f32(1) + _exp(c.steepness_i * (c.theta - vi)))

            rho_e = (gain + lambda2) * c.rho_e
            onto_e = rho_e * (f32(1) - ve * c.over_reversal_e) * state[FLUX_EE + point]
            onto_e += c.rho_i * (f32(1) - ve * c.over_reversal_i) * state[FLUX_IE + point]
            onto_i = rho_e * (f32(1) - vi * c.over_reversal_e) * state[FLUX_EI + point]
            onto_i += c.rho_i * (f32(1) - vi * c.over_reversal_i) * state[FLUX_II + point]
            state[VE + point] = ve + c.dt_over_tau * (offset - ve + onto_e)
            state[VI + point] = vi + c.dt_over_tau * (onto_i - vi)

            aim = c.adaptation_aim if qe < c.adaptation_switch else -c.adaptation_aim
            state[LAMBDA2 + point] = lambda2 + c.adaptation_step * (aim - lambda2)

            local_e = c.n_beta_e * qe + c.subcortical_e
            local_i = c.n_beta_i * qi + c.subcortical_i
            ee = c.n_alpha * state[AXON_EE + point] + local_e + c.noise_e * draws[point]
            ei = c.n_alpha * state[AXON_EI + point] + local_e + c.noise_e * draws[POINTS + point]
            ie = local_i + c.noise_i * draws[2 * POINTS + point]
            ii = local_i + c.noise_i * draws[3 * POINTS + point]
            _relax(state, FLUX_EE + point, ee, c.gamma_e, c.dt)
            _relax(state, FLUX_EI + point, ei, c.gamma_e, c.dt)
            _relax(state, FLUX_IE + point, ie, c.gamma_i, c.dt)
            _relax(state, FLUX_II + point, ii, c.gamma_i, c.dt)

            spread_ee = c.axon_spread * _laplacian(state, _WRAPPED_EE, point)
            spread_ei = c.axon_spread * _laplacian(state, _WRAPPED_EI, point)
            _relax(state, AXON_EE + point, qe + spread_ee, c.axon_rate, c.dt)
            _relax(state, AXON_EI + point, qe + spread_ei, c.axon_rate, c.dt)
