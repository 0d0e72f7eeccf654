"""A group of commands, as all of ours are set up."""

import typer


def group(description: str) -> typer.Typer:
    return typer.Typer(
        help=description,
        no_args_is_help=True,
        context_settings={"max_content_width": 120},
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
