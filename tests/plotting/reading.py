"""Reading back what a plot drew."""

import io
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np

MARKUP = ["$a^$", "_first", r"\$b$", "50% & #1"]


def drawn(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def xs(ax, gid):
    return np.array([line.get_xdata() for line in drawn(ax, gid)], dtype=float)


def ys(ax, gid):
    return np.array([line.get_ydata()[0] for line in drawn(ax, gid)])


def ticks(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def remarks(ax):
    return [text.get_text() for text in ax.texts]


def corners(ax):
    (patch,) = drawn(ax, "region")
    return patch.get_patch_transform().transform(patch.get_path().vertices)


def saved_text(ax):
    """The lines of text in a saved file. Math markup would come out as separate glyphs."""
    file = io.StringIO()
    with mpl.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(file, format="svg")
    nodes = ElementTree.fromstring(file.getvalue()).iter("{http://www.w3.org/2000/svg}text")
    return [node.text for node in nodes]


def arrows_at(ax, points):
    """Whether the arrows of cut intervals put any ink within a few pixels of each point."""

    def picture():
        ax.figure.canvas.draw()
        return np.array(ax.figure.canvas.buffer_rgba())[::-1]

    picture()  # The layout settles.
    shown = picture()
    for arrows in drawn(ax, "cut"):
        arrows.remove()
    ink = (shown != picture()).any(axis=2)
    pixels = ax.transData.transform(np.reshape(points, (-1, 2))).astype(int)
    found = [ink[y - 8 : y + 9, x - 8 : x + 9].any() for x, y in pixels]
    return np.reshape(found, np.shape(points)[:-1]).astype(int)
