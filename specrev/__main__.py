from specrev.cli.main import main

main()
