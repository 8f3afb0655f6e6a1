# Every file of a recording that the tables and the report read.
RESULTS_OF = {
    "ecog": [
        *rules.decimate.output,
        *rules.stage.output,
        *rules.rem_transitions.output,
        *rules.spectra.output,
        *rules.coherence.output,
        *rules.export_fif.output,
        *rules.ecog_figure.output,
    ],
    "intracellular": [
        *rules.up_transitions.output,
        *rules.fluctuations.output,
        *rules.cell_figure.output,
    ],
}
SUMMARIES = expand(RECORDING / "summary.json", id=plan.study.reported)
SWEPT = list(rules.sweeps.output) if Path(rules.sweeps.output[0]).exists() else []
MODEL_RESULTS = plan.stability_results() + SWEPT


rule summarise:
    """One recording's status, and what its steps had to say."""
    input:
        plan.results(RESULTS_OF),
    output:
        RECORDING / "summary.json",
    log:
        "logs/summarise/{id}.log",
    params:
        settings=settings_for("summarise"),
    shell:
        step("summarise")


rule tables:
    """The study's groups, the model and the published values, side by side."""
    input:
        SUMMARIES,
        MODEL_RESULTS,
    output:
        TABLES / "recordings.tsv",
        TABLES / "coherence_whole.tsv",
        TABLES / "comparisons.tsv",
        TABLES / "controls.tsv",
        TABLES / "lead_spectra.tsv",
        TABLES / "slowing.tsv",
        TABLES / "agreement.tsv",
        TABLES / "spectra.tsv",
        TABLES / "claims.tsv",
        multiext("results/tables/coherence", ".tsv", ".md", ".tex"),
        multiext("results/tables/fluctuations", ".tsv", ".md", ".tex"),
        multiext("results/tables/sleep", ".tsv", ".md", ".tex"),
    log:
        "logs/tables.log",
    params:
        settings=settings_for("tables"),
    shell:
        step("tables")


rule report:
    """One HTML file with the tables and the figures."""
    input:
        SUMMARIES,
        MODEL_RESULTS,
        rules.tables.output,
    output:
        "results/report.html",
    log:
        "logs/report.log",
    params:
        settings=settings_for("report"),
    shell:
        step("report")


rule provenance:
    """The versions and settings behind the results."""
    input:
        "results/report.html",
    output:
        "results/provenance.json",
    log:
        "logs/provenance.log",
    params:
        settings=settings_for("provenance"),
    shell:
        step("provenance")


rule check:
    """Fail the run, last of all, if any recording failed."""
    input:
        TABLES / "recordings.tsv",
        "results/provenance.json",
    output:
        "results/.complete",
    log:
        "logs/check.log",
    params:
        settings=settings_for("check"),
    shell:
        step("check")
