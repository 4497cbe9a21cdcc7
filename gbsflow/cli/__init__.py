"""The `gbsflow` command."""

from gbsflow.cli.failures import reported


def main() -> None:
    with reported():
        # Imported here, so that Ctrl-C or a broken installation is reported like any other failure.
        from gbsflow.cli.app import build_app
        from gbsflow.cli.terminal import terminal

        with terminal():
            build_app()()
