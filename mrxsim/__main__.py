from mrxsim.cli import main

main()
