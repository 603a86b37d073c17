"""The XML parts of a zipped workbook, read without regard to their namespaces.

Strict Open XML differs from the usual kind chiefly in its namespaces, so this reads both.
"""

import zipfile
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, iterparse


def elements(archive: zipfile.ZipFile, part: str, *tags: str) -> Iterator[Element]:
    """Yield the elements with these tags as each ends. Tags lose their namespaces.

    An element is emptied once the next is asked for, so that a long sheet takes little memory.
    """
    from defusedxml.ElementTree import iterparse as guarded_iterparse

    # Entities are declared before the root. So the slow parser that refuses them stops there.
    with archive.open(part) as stream:
        next(guarded_iterparse(stream, ("start",)))
    with archive.open(part) as stream:
        for _, element in iterparse(stream):
            element.tag = tag = local_name(element.tag)
            if tag in tags:
                yield element
                element.clear()


@lru_cache(maxsize=1024)
def local_name(name: str) -> str:
    """Return a tag or an attribute's name without its namespace."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """Return an element's attributes under their names without namespaces."""
    return {local_name(name): value for name, value in element.attrib.items()}
