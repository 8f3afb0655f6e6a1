"""Tables of text as Markdown and LaTeX. Whatever a user typed stays text."""

import re

import pandas as pd

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
} | {mark: f"\\{mark}" for mark in "&%$#_{}"}


def markdown(cells: pd.DataFrame, caption: str) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*\[\]<>|&~$]|\b_|_\b)", r"\\\1", text)

    header, *rows = (f"| {' | '.join(map(escaped, row))} |" for row in _rows(cells))
    return "\n".join([caption, "", header, "|" + "---|" * cells.shape[1], *rows, ""])


def latex(cells: pd.DataFrame, caption: str) -> str:
    table = str.maketrans(_LATEX)
    header, *rows = (
        " & ".join(cell.translate(table) for cell in row) + r" \\" for row in _rows(cells)
    )
    lines = [r"\begin{table}", rf"\caption{{{caption.translate(table)}}}"]
    lines += [rf"\begin{{tabular}}{{{'l' * cells.shape[1]}}}", r"\hline", header, r"\hline", *rows]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", r"\end{table}", ""])


def _rows(cells: pd.DataFrame) -> list[list[str]]:
    return [
        [" ".join(str(cell).split()) for cell in row] for row in [cells.columns, *cells.to_numpy()]
    ]
