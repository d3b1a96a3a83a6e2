"""`sample_tree` and its result. Older pickles look for `Node` and `Tree` here."""

from .data import Node
from .result import Tree
from .sample import sample_tree

__all__ = ["Node", "Tree", "sample_tree"]
