"""`wearline draft`."""

from argparse import ArgumentParser, Namespace

from flows.commands import draft_sections, draft_source
from flows.commands.arguments import sub_commands

DRAFTS = {
    "sections": (draft_sections, "print a register of sections, as CSV, from the stored readings"),
    "source": (draft_source, "print a [[sources]] entry for a file"),
}


def add_arguments(parser: ArgumentParser) -> None:
    add = sub_commands(parser, "WHAT", required=True)
    for name, (module, summary) in DRAFTS.items():
        command = add(name, summary)
        module.add_arguments(command)
        command.set_defaults(draft=module.main)


def main(args: Namespace) -> int:
    return args.draft(args)
