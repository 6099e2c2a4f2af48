"""``python -m v2vmatch``."""

from v2vmatch.cli import main

if __name__ == "__main__":
    main()
