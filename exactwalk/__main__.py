"""``python -m exactwalk``."""

from exactwalk.cli import main

if __name__ == "__main__":
    main()
