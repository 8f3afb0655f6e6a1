include: "workflow/rules/common.smk"
include: "workflow/rules/sources.smk"
include: "workflow/rules/ecog.smk"
include: "workflow/rules/intracellular.smk"
include: "workflow/rules/stability.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/study.smk"


rule all:
    default_target: True
    input:
        "results/.complete",
