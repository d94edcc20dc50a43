from fixpit_gateway.cli.main import main

main()
