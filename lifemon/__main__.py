from lifemon.cli.main import main

main()
