PRESET = Path("results/models/cortex/{preset}")


rule stability:
    """Steady states, folds, Hopf curves, dispersion and the linear spectrum."""
    output:
        PRESET / "steady_states.tsv",
        PRESET / "bifurcations.tsv",
        PRESET / "dispersion.tsv",
        PRESET / "linear_spectrum.tsv",
        PRESET / "manifold.npz",
        PRESET / "stability.json",
    log:
        "logs/stability/{preset}.log",
    params:
        settings=settings_for("stability"),
    shell:
        step("stability")


rule stability_figure:
    """The manifold with a run's path on it, and the stability map."""
    input:
        PRESET / "steady_states.tsv",
        PRESET / "bifurcations.tsv",
        PRESET / "dispersion.tsv",
        PRESET / "linear_spectrum.tsv",
        PRESET / "manifold.npz",
        plan.first_path,
    output:
        PRESET / "stability.png",
    log:
        "logs/stability_figure/{preset}.log",
    params:
        settings=settings_for("stability_figure"),
    shell:
        step("stability_figure")


rule dynamics:
    """The limit cycle, bursting, synchrony, and the unstable area against γi."""
    output:
        PRESET / "oscillations.tsv",
        PRESET / "unstable_area.tsv",
        PRESET / "dynamics.json",
        PRESET / "dynamics.png",
    log:
        "logs/dynamics/{preset}.log",
    params:
        settings=settings_for("dynamics"),
    shell:
        step("dynamics")
