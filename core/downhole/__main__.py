"""`python -m downhole` is the `downhole` command."""

from downhole.cli import main

if __name__ == "__main__":
    main()
