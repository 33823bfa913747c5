from clsc_core.cli.main import main

main()
