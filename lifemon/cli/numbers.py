"""Numbers as they are typed on the command line."""

from typer import BadParameter


def typed_number(text: str) -> float:
    """A comma is refused, since 1,000 is a thousand in one country and one in the next."""
    try:
        return float(text)
    except ValueError:
        raise BadParameter(
            f"`{text}` cannot be read. Write a number with no unit, commas or spaces, and a point "
            "for decimals: 1000 or 2.5."
        ) from None
