"""The model's parameters, its presets, and the paths that a run takes through them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """The defaults are Table 9.1 of Sleigh et al. (2010), but for `noise`, which is not printed."""

    tau_s: float = 0.020
    q_max_e_per_s: float = 60.0
    q_max_i_per_s: float = 120.0
    theta_mv: float = -58.5
    sigma_e_mv: float = 4.0
    sigma_i_mv: float = 6.0
    rho_e_mv_s: float = 0.001
    rho_i_mv_s: float = -0.000863
    v_rev_e_mv: float = 0.0
    v_rev_i_mv: float = -70.0
    v_rest_mv: float = -64.0
    n_alpha: float = 3710.0
    n_beta_e: float = 410.0
    n_beta_i: float = 800.0
    subcortical_e_per_s: float = 50.0
    subcortical_i_per_s: float = 50.0
    gamma_e_per_s: float = 949.0
    gamma_i_per_s: float = 100.0
    axon_decay_per_mm: float = 0.4
    axon_speed_mm_per_s: float = 1400.0
    side_mm: float = 20.0
    adaptation_per_s: float = 2.0
    adaptation_aim: float = 0.2
    adaptation_switch_per_s: float = 10.0
    reference_fraction: float = 0.99
    noise: float = 1.0


@dataclass(frozen=True)
class Drive:
    """λ1 and ΔV move in a straight line from their first value to their second."""

    duration_s: float
    lambda1: tuple[float, float]
    delta_v_mv: tuple[float, float]


PRESETS = {"published": Parameters()}

SLEEP = Drive(240.0, lambda1=(1.05, 1.00), delta_v_mv=(-5.0, 5.0))
SLOW_OSCILLATION = Drive(90.0, lambda1=(1.05, 1.05), delta_v_mv=(-4.0, -4.0))

GRID = 16
STEP_S = 50e-6
