from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cortiflow.models import stability
from cortiflow.models.cortex import dynamics, manifold
from cortiflow.models.cortex.equations import rates, steady_state
from cortiflow.models.cortex.parameters import Parameters
from cortiflow.models.cortex.presets import PRESETS
from cortiflow.models.cortex.sheet import Drive, run_sheet

RAT, HUMAN = Parameters(), Parameters(**PRESETS["human"].values)
SLOW = replace(HUMAN, gamma_i_per_s=15)


@pytest.mark.parametrize(
    ("p", "gain", "delta_v_mv", "q_per_mm", "expected"),
    [
        (RAT, 0.8, 0, 0, [(-56.99, 11.0, 10.4)]),
        (RAT, 0.8, 0, 0.314, [(-56.99, -6.6, 16.2)]),
        (RAT, 0.8, 5, 0, [(-55.87, -8.0, 14.0)]),
        (RAT, 1.0, 0, 0, [(-54.08, -42.9, 15.0)]),
        (RAT, 1.05, -5, 0, [(-67.96, -53.0, 0), (-62.43, 90.4, 0), (-54.03, -44.5, 14.5)]),
        (RAT, 0.85, -2.5, 0, [(-66.09, -31.4, 8.0), (-61.16, 88.2, 0), (-56.64, 5.5, 10.8)]),
        (HUMAN, 1.0, 1, 0, [(-57.35, -5.6, 4.9)]),
        (HUMAN, 0.88, 2, 0, [(-59.90, 1.3, 2.5)]),
        (SLOW, 1.2, -2, 0, [(-65.19, 0.3, 1.7), (-61.91, 37.2, 0), (-55.44, 0.6, 2.9)]),
    ],
)
def test_reference_steady_states_and_eigenvalues(p, gain, delta_v_mv, q_per_mm, expected):
    ve_mv = manifold.steady_states(p, gain, delta_v_mv).ve_mv.to_numpy()
    leading, (voltages, growths, frequencies) = (
        manifold.eigenvalue(ve_mv, gain, p, q_per_mm),
        np.array(expected).T,
    )
    assert ve_mv == pytest.approx(voltages, abs=0.006)
    assert leading.real == pytest.approx(growths, abs=0.06)
    assert leading.imag / (2 * np.pi) == pytest.approx(frequencies, abs=0.06)


@pytest.mark.parametrize(
    ("p", "folds"),
    [
        (RAT, {-5: (0.8483, 1.3226), -2: (0.7895, 0.9055), 0: (0.7402, 0.7498)}),
        (HUMAN, {-5: (1.1642, 1.8989), -2: (1.0669, 1.2819), 0: (0.9865, 1.0178)}),
    ],
)
def test_reference_folds_and_the_curves_own_conditions(p, folds):
    curves = manifold.bifurcations(p, manifold.surface(p, (-70, -48)))
    fold, hopf, cusp = (curves[curves.kind == kind] for kind in ("fold", "hopf", "cusp"))
    sides = [
        fold[(fold.ve_mv > cusp.ve_mv.item()) == upper].sort_values("delta_v_mv")
        for upper in (True, False)
    ]
    for delta_v_mv, gains in folds.items():
        assert [np.interp(delta_v_mv, s.delta_v_mv, s["lambda"]) for s in sides] == pytest.approx(
            gains, abs=2e-4
        )
    assert cusp.delta_v_mv.item() == pytest.approx(fold.delta_v_mv.max(), abs=0.02)
    values = np.linalg.eigvals(
        manifold.jacobian(hopf.ve_mv.to_numpy(), hopf["lambda"].to_numpy(), p)
    )
    assert (
        len(hopf) > 30
        and np.abs(values - 2j * np.pi * hopf.frequency_hz.to_numpy()[:, None]).min(axis=1).max()
        < 0.5
    )


def test_the_human_cusp_is_the_reference():
    curves = manifold.bifurcations(HUMAN, manifold.surface(HUMAN, (-70, -48))).set_index("kind")
    assert curves.delta_v_mv["cusp"] == pytest.approx(0.8, abs=0.05)
    assert curves["lambda"]["cusp"] == pytest.approx(0.946, abs=0.004)


@pytest.mark.parametrize("p", [RAT, HUMAN])
def test_the_kernel_integrates_the_equations_that_are_analysed(p):
    start = steady_state(-60, 0.9, p)[0] * np.random.default_rng(0).uniform(0.98, 1.02, 14)
    exact = solve_ivp(
        lambda _, y: rates(y, p, 0.95, 1.0),
        (0, 0.3),
        start,
        "LSODA",
        np.arange(300) / 1000,
        rtol=1e-9,
    ).y
    fine = replace(p, noise=0, adaptation_aim=0, step_s=1e-5)
    trace = run_sheet(fine, Drive.held(0.3, 0.95, 1.0), 1, 100, start)
    assert np.ptp(exact[0]) > 2
    assert np.abs([trace.mean_mv, trace.inhibitory_mv] - exact[:2]).max() < 0.01 * np.ptp(exact[0])


@pytest.mark.parametrize("p", [RAT, HUMAN, replace(RAT, grid=7, shared_noise=0.1)])
def test_the_simulated_spectrum_is_that_of_linear_theory(p):
    table = dynamics.spectrum_beside_theory(
        manifold.steady_states(p, 1.0, 4).iloc[-1], p, 100, seed=1
    )
    for name in ("point", "mean"):
        ratios = table[f"simulated_{name}_mv2_per_hz"] / table[f"linear_{name}_mv2_per_hz"]
        assert ratios.mean() == pytest.approx(1, abs=0.05) and ratios.between(0.7, 1.35).all()


def test_three_unstable_states_burst_at_the_reference_size_and_an_ode_solvers_rate():
    """The reference rate is 1.5 Hz. SciPy's solver and the kernel both give 1.30."""

    def bursts_hz(ve_mv):
        return 400 / np.diff(np.flatnonzero(np.diff((ve_mv[2000:] > -61).astype(int)) == 1)).mean()

    start, times_s = steady_state(-66, 1.2, SLOW)[0], np.arange(6000) / 400
    solved = solve_ivp(
        lambda _, y: rates(y, SLOW, 1.2, -2.0), (0, 15), start, "LSODA", times_s, rtol=1e-7
    )
    trace = run_sheet(replace(SLOW, noise=0, adaptation_aim=0), Drive.held(15, 1.2, -2), 1, 50)
    assert bursts_hz(trace.mean_mv) == pytest.approx(bursts_hz(solved.y[0]), rel=0.005)
    assert bursts_hz(trace.mean_mv) == pytest.approx(1.30, abs=0.01)
    assert np.ptp(trace.mean_mv[2000:]) == pytest.approx(26, abs=0.5)


@pytest.mark.parametrize(("cubic", "quadratic"), [(1, 0), (-1, 0), (-0.3, 1)])
def test_the_lyapunov_coefficient_of_a_planar_system_is_the_textbook_one(cubic, quadratic):
    def planar(state):
        x, y = state
        swell = cubic * (x**2 + y**2)
        return np.array([-y + swell * x + quadratic * (x**2 + x * y), x + swell * y])

    # Guckenheimer and Holmes' coefficient is cubic + quadratic² / 8; this mode has radius 2.
    expected = 4 * (cubic + quadratic**2 / 8)
    assert stability.first_lyapunov_coefficient(planar, np.zeros(2)) == pytest.approx(expected)
