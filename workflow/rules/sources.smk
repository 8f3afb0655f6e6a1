RUN = Path("results/models/{model}/{preset}/{run}-seed{seed}")


rule simulate:
    """Run a model. From here on it is a recording like any other."""
    output:
        RUN / "signal.h5",
        RUN / "hypnogram.tsv",
        RUN / "facts.json",
        RUN / "path.tsv",
    log:
        "logs/simulate/{model}-{preset}-{run}-seed{seed}.log",
    params:
        settings=settings_for("simulate"),
    shell:
        step("simulate")


rule synthesise:
    """Generate a recording with known truth, for the demo."""
    output:
        signal="results/synthetic/{name}.edf",
        truth="results/synthetic/{name}_truth.tsv",
    log:
        "logs/synthesise/{name}.log",
    params:
        settings=settings_for("synthesise"),
    shell:
        step("synthesise")
