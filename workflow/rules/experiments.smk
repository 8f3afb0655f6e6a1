FIT = Path("results/fits/{fit}")


rule sweeps:
    """Every sweep's points. Ask for it by name; from then on the study keeps it up to date."""
    input:
        lambda _: plan.sweep_results(),
    output:
        TABLES / "sweeps.tsv",
        TABLES / "sweeps.png",
    log:
        "logs/sweeps.log",
    params:
        settings=settings_for("sweeps"),
    shell:
        step("sweeps")


rule fit_target:
    """The values that a fit aims at."""
    input:
        plan.fit_targets,
    output:
        FIT / "target.tsv",
    log:
        "logs/fit_target/{fit}.log",
    params:
        settings=settings_for("fit_target"),
    shell:
        step("fit_target")


rule fit:
    """Fit a model's parameters. It resumes from its journal after an interruption."""
    input:
        FIT / "target.tsv",
    output:
        FIT / "parameters.tsv",
        FIT / "quantities.tsv",
        FIT / "trials.tsv",
        FIT / "preset.yaml",
        FIT / "fit.png",
    log:
        "logs/fit/{fit}.log",
    threads: 64
    params:
        settings=settings_for("fit"),
    shell:
        step("fit")


rule fits:
    """Every fit. Ask for it by name."""
    input:
        expand(FIT / "preset.yaml", fit=plan.study.models.fits),
