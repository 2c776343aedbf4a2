"""The glossary as Markdown. To put it into the start page: python -m scripts.glossary_page"""

from pathlib import Path

import nbformat

from dipkit.lessons.glossary import sections

START_PAGE = Path(__file__).parents[1] / "notebooks" / "00-start.ipynb"
_TITLES = {
    "general": "Clustering",
    "modes": "Modes and the ECDF",
    "statistics": "Tests, models and scores",
    "dip": "The dip test",
    "dip-search": "The search for the dip",
    "unidip": "UniDip and TailoredDip",
    "uu": "The UU-test",
    "unisplit": "UniSplit and UDMM",
    "bayes": "Naive Bayes",
    "space": "Data with several features",
    "subspaces": "Code lengths and Nr-Kmeans",
    "autonr": "AutoNR",
    "deep": "Autoencoders",
    "dipencoder": "DipEncoder",
    "dipdeck": "DipDECK",
    "pursuit": "Dip pursuit and DipExt",
    "dipnsub": "Dip'n'Sub",
    "skinnydip": "SkinnyDip",
    "dipmeans": "Dip-means",
    "uniforce": "UniForCE",
    "smoothing": "Kernel densities",
    "excess": "The excess mass",
    "mode-test": "Testing the number of modes",
    "scan": "The scan",
    "sizer": "SiZer",
}
_LEAD = (
    "The widgets show these explanations when you point at a dotted word. They are grouped by "
    "topic, since a few words mean different things in different methods."
)


def glossary(level: int) -> str:
    """All terms, under a heading of this level."""
    parts = [f"{'#' * level} Glossary", _LEAD]
    for topic, terms in sections().items():
        entries = (
            f"- **{term.replace(' / ', ', ').rstrip('.')}.** {text}" for term, text in terms.items()
        )
        parts += [f"{'#' * (level + 1)} {_TITLES[topic]}", "\n".join(entries)]
    return "\n\n".join(parts)


if __name__ == "__main__":
    notebook = nbformat.read(START_PAGE, as_version=4)
    notebook.cells[-1].source = glossary(level=2)
    nbformat.write(notebook, START_PAGE)
