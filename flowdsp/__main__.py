from flowdsp.cli.main import main

main()
