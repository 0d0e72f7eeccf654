from camara.cli.main import main

main()
