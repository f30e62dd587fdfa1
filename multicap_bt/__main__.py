"""`python -m multicap_bt` is the `multicap` command."""

from multicap_bt._cli import main

if __name__ == "__main__":
    main()
