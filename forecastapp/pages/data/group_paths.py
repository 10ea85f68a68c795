"""A group's place as people read and type it: Paint › Primers."""

from forecastapp.catalog.snapshot import Catalog

MARK = "›"
MOST_SUGGESTED = 1000


def path_of(catalog: Catalog, group: int) -> str:
    return f" {MARK} ".join(node.code for node in catalog.path(group)[1:])


def paths_of(catalog: Catalog, dimension: str) -> dict[int, str]:
    """Of every group in use."""
    groups = (node for node in catalog.nodes.values() if node.dimension == dimension and not node.is_leaf)
    return {node.id: path_of(catalog, node.id) for node in groups if node.is_listed}


def read_path(catalog: Catalog, dimension: str, text: str) -> tuple[str, ...]:
    """The name of a group that exists may itself hold the mark."""
    known = {path: node for node, path in paths_of(catalog, dimension).items()}
    if text in known:
        return tuple(node.code for node in catalog.path(known[text])[1:])
    return tuple(filter(None, map(str.strip, text.replace(">", MARK).split(MARK))))
