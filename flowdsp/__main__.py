"""`python -m flowdsp`, which is the same as the `flowdsp` command."""

from flowdsp.cli.main import main

main()
