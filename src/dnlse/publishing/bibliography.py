"""The style of the bibliography. Citations give author and year, so entries begin with surnames."""

from pybtex.style.formatting.plain import Style


class SurnameFirst(Style):
    """pybtex's plain style, in the order of the first authors. The stylesheets hide its numbers."""

    default_name_style = "lastfirst"
