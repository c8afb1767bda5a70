from cropweave.cli.main import main

main()
