from cortiflow.compare.fitting.target import published_target
from cortiflow.models.cortex.presets import FITS, PRESETS
from support.models import shift_in_sds, sleep_statistics

SEEDS = range(1, 5)


def test_halving_the_step_leaves_the_statistics_within_their_spread():
    """Two SDs, since means of four seeds themselves differ by 0.7."""
    assert (
        shift_in_sds(sleep_statistics({}, SEEDS), sleep_statistics({"step_s": 25e-6}, SEEDS)).max()
        < 2
    )


def test_on_unseen_seeds_the_fit_meets_every_target_but_rem_theta():
    target = published_target().set_index("quantity")
    missed = (
        sleep_statistics(PRESETS["calibrated"].values, SEEDS).mean() - target.target
    ).abs() > target.margin
    assert missed[missed].index.tolist() == ["REM theta"]


def test_the_fitted_preset_departs_only_where_its_fit_may():
    values, fit = dict(PRESETS["calibrated"].values), FITS["calibrated"]
    assert all(low <= values.pop(name) <= high for name, (low, high) in fit["bounds"].items())
    assert values == fit["values"]
