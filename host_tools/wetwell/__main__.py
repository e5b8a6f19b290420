"""The `wetwell` command's process."""

import gc


def main() -> None:
    """The libraries make many lasting objects. Sweeping those took a fifth of a short run."""
    gc.set_threshold(200_000)
    from wetwell import cli

    try:
        cli.main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
