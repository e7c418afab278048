"""Reads matrices and trees with DendroPy, for the tests to compare with."""

import json
import sys

import dendropy


def schema_of(path):
    return "nexus" if path.endswith(".nex") else "newick"


def splits_of(tree):
    """By split, named by its side without the first taxon: its support or label, if it has one."""
    taxa = sorted(taxon.label for taxon in tree.taxon_namespace)
    splits = {}
    for node in tree.internal_nodes():
        side = {leaf.taxon.label for leaf in node.leaf_nodes()}
        if taxa[0] in side:
            side = set(taxa) - side
        if 2 <= len(side) <= len(taxa) - 2:
            support = node.annotations.get_value("support")
            label = float(node.label) if node.label else None
            splits["|".join(sorted(side))] = label if support is None else 100 * support
    return splits


def read_trees(path):
    return dendropy.TreeList.get(path=path, schema=schema_of(path), rooting="force-unrooted")


def consensus(path, min_frequency):
    return splits_of(read_trees(path).consensus(min_freq=float(min_frequency)))


def splits(path):
    return splits_of(read_trees(path)[0])


print(json.dumps({"consensus": consensus, "splits": splits}[sys.argv[1]](*sys.argv[2:])))
