"""`racetune list`: what there is to choose from."""

from typing import Annotated

from typer import Argument


def command(
    topic: Annotated[
        str | None,
        Argument(
            metavar="[suites|algorithms|samplers|papers|NAME]", help="What to show. [default: an overview]"
        ),
    ] = None,
) -> None:
    """Show suites, optimisers with their parameters, samplers and papers."""
    from ..stats.tables import render
    from ..studies.listing import listing

    print(render(listing(topic)), end="")
