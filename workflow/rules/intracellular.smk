rule up_transitions:
    """Down-to-up transitions, and the paper's inclusion criteria."""
    input:
        plan.generated("path"),
    output:
        RECORDING / "up_transitions.tsv",
        RECORDING / "states.tsv",
        RECORDING / "inclusion.tsv",
        RECORDING / "quality.tsv",
        RECORDING / "signal.json",
        RECORDING / "detection.json",
    log:
        "logs/up_transitions/{id}.log",
    wildcard_constraints:
        id=plan.any_of("intracellular"),
    params:
        settings=settings_for("up_transitions"),
    shell:
        step("up_transitions")


rule fluctuations:
    """Power and centroid of Vm before each transition, beside their controls."""
    input:
        plan.generated("path"),
        RECORDING / "up_transitions.tsv",
        RECORDING / "states.tsv",
        RECORDING / "quality.tsv",
    output:
        RECORDING / "fluctuations.tsv",
        RECORDING / "controls.tsv",
        RECORDING / "lead_spectra.tsv",
        RECORDING / "slowing.tsv",
        RECORDING / "fluctuations.json",
    log:
        "logs/fluctuations/{id}.log",
    params:
        settings=settings_for("fluctuations"),
    shell:
        step("fluctuations")


rule cell_figure:
    """The trace with its events, and the curves beside the surrogate."""
    input:
        plan.generated("path"),
        RECORDING / "up_transitions.tsv",
        RECORDING / "detection.json",
        RECORDING / "fluctuations.tsv",
        RECORDING / "controls.tsv",
        RECORDING / "lead_spectra.tsv",
    output:
        RECORDING / "cell.png",
    log:
        "logs/cell_figure/{id}.log",
    params:
        settings=settings_for("cell_figure"),
    shell:
        step("cell_figure")
