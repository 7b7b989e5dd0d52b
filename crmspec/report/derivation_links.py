"""Marking a figure, so that it opens its derivation in the HTML. The marks are attributes, and cost the PDF nothing."""

from typing import Self

from markupsafe import Markup, escape


def opens(term: str, location: str | None = None, case: str | None = None) -> Markup:
    """The attributes for the element that holds a term's value. With no location, it is the first one."""
    in_case = f' data-case="{escape(case)}"' if case else ""
    return Markup(f' data-term="{escape(term)}" data-location="{escape(location or "")}"{in_case}')


class TermText(str):
    """A printed value that knows its term, for tables whose templates see only cells."""

    opens: Markup

    @classmethod
    def of(cls, text: str, term: str, location: str) -> Self:
        marked = cls(text)
        marked.opens = opens(term, location)
        return marked
