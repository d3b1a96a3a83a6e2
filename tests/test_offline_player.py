"""An animation plays in a notebook with no network."""

import html
import re

import matplotlib
import matplotlib.pyplot as plt

import branchwave as bw

matplotlib.use("agg")


def test_the_player_fetches_nothing_and_each_button_has_its_own_sign():
    u = bw.solve(bw.Problem(phi="x"), *bw.grid([0, 1], t=[0, 1]), samples=64, seed=1)
    with matplotlib.rc_context({"figure.dpi": 30}):
        page = u.animate()._repr_html_()
    plt.close("all")
    assert not re.search(r"https?:|<link|<i\b", page)
    assert page.isascii()
    buttons = re.findall(r'<button title="([^"]*)"[^>]*>\s*([^<\s]+)</button>', page)
    signs = {title: html.unescape(sign) for title, sign in buttons}
    assert len(set(signs.values())) == page.count("<button")
    assert (signs["Play"], signs["Play backwards"]) == ("►", "◄")
