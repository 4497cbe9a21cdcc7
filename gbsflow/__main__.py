from gbsflow.cli import main

main()
